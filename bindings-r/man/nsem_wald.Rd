\name{nsem_wald}
\alias{nsem_wald}
\alias{nsem_modindices}
\alias{nsem_intervals}
\alias{anova.nsem_fit}
\title{Tests and intervals that follow a fit}
\description{Wald tests, modification indices, percentile intervals, and tests of nested models.}
\usage{
nsem_wald(fit, constraints, ...)
nsem_modindices(fit, ...)
nsem_intervals(fit, method = "monte.carlo", ...)
\method{anova}{nsem_fit}(object, ...)
}
\arguments{
\item{fit, object}{A fit from \code{\link{nsem_sem}}.}
\item{constraints}{Equalities between labels, such as \code{"a == b"}.}
\item{method}{\code{"monte.carlo"} or \code{"bootstrap"}.}
\item{...}{For \code{nsem_modindices}: \code{sort}, \code{minimum.value} and \code{maximum.number}. For
\code{nsem_intervals}: \code{draws}, \code{level}, \code{standardized} and \code{seed}. For \code{anova}: further fits of
the same data, and \code{method}. Each also takes \code{threads} and \code{progress}.}
}
\value{
\code{nsem_wald} gives \code{chisq}, \code{df} and \code{pvalue}; for imputations \code{F} and \code{df2}. The others
give data frames. That of \code{nsem_intervals} has the attributes \code{requested}, \code{failed} and \code{seed}.
That of \code{anova} ends with the changes in RMSEA and CFI, and \code{test} says whether a difference is scaled.
}
\examples{
fit <- nsem_sem("Temp ~ a * Wind; Ozone ~ b * Temp; indirect := a * b", airquality)
nsem_wald(fit, "a == 0")
nsem_modindices(fit, sort = TRUE)
nsem_intervals(fit, "bootstrap", draws = 200, seed = 1, threads = 2)
anova(fit, update(fit, add = "Ozone ~ Wind"))
}
