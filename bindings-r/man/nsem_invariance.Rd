\name{nsem_invariance}
\alias{nsem_invariance}
\alias{print.nsem_invariance}
\alias{nsem_score}
\alias{nsem_reliability}
\title{Measurement invariance and reliability}
\description{
\code{nsem_invariance} makes loadings, intercepts and residual variances equal across groups in turn, and tests each
step against the one before. Ordinal items add a step for their thresholds. \code{nsem_score} says which equality to
release. \code{nsem_reliability} describes the sum of each factor's items.
}
\usage{
nsem_invariance(model, data = NULL, group = NULL, ..., method = NULL)
\method{print}{nsem_invariance}(x, digits = 3, ...)
nsem_score(fit, ...)
nsem_reliability(fit, reverse = FALSE, ...)
}
\arguments{
\item{model, data}{lavaan syntax, and a data frame or imputations, as for \code{\link{nsem_cfa}}.}
\item{group}{The column that holds the groups.}
\item{...}{For \code{nsem_invariance}, the options of \code{\link{nsem_cfa}}; \code{group.partial} names parameters that
stay free. Each function also takes \code{threads} and \code{progress}.}
\item{method}{The difference test, as in \code{\link{anova.nsem_fit}}.}
\item{x, digits}{A result of \code{nsem_invariance}, and the decimals to print.}
\item{fit}{A fit from \code{\link{nsem_cfa}}.}
\item{reverse}{Whether items that load against the others are reversed before they are summed.}
}
\value{
Data frames. That of \code{nsem_invariance} has a row for each step, with the difference tests and the changes in RMSEA
and CFI; \code{$fits} gives the fits by name. \code{nsem_score} gives \code{lhs op rhs chisq df pvalue difference}, and
\code{nsem_reliability} gives \code{factor group alpha omega ave}.
}
\examples{
air <- transform(airquality, Late = Month > 7, Calm = -Wind)
steps <- nsem_invariance("smog =~ Temp + Ozone + Calm + Solar.R", air, group = "Late")
steps
nsem_score(steps$fits$loadings)
nsem_reliability(steps$fits$loadings)
}
