\name{nsem_simulate}
\alias{nsem_simulate}
\alias{nsem_ampute}
\alias{nsem_population}
\title{Populations and missing data by design}
\description{
\code{nsem_simulate} draws data from a population, and \code{nsem_ampute} removes values. \code{nsem_population} tells
how far a missing-data design would distort RMSEA and CFI, without sampling where it can.
}
\usage{
nsem_simulate(population = NULL, n = NULL, seed = NULL, ...)
nsem_ampute(data, rules = NULL, seed = NULL, ...)
nsem_population(population = NULL, model = NULL, ampute = NULL, estimates = FALSE, ...)
}
\arguments{
\item{population}{lavaan syntax with a value for each parameter that it names. Other variances are 1, and other
covariances and means 0. \code{nsem_simulate} also takes a fitted parameter table.}
\item{n}{The number of rows, or one for each group.}
\item{seed}{By default a fresh one, kept in the attribute \code{seed}. R's random state is left alone.}
\item{data}{A data frame, or a matrix with column names.}
\item{rules, ampute}{A rule or a list of rules; see Details.}
\item{model}{The model that is fitted.}
\item{estimates}{Whether to give the limits of the parameters instead of the indices'.}
\item{...}{For a population: \code{cov} and \code{mean} in place of a model; \code{standardized} for unit variances;
\code{skewness} and \code{kurtosis}, or \code{t.df}; \code{thresholds} or \code{categories}. Names give them by
variable. For \code{nsem_ampute}: the parts of one rule.}
}
\details{
A rule is a list with \code{variables} and a \code{rate}. For MAR it adds a \code{mechanism} (\code{"weak"},
\code{"strong"}, \code{"linear"} or \code{"nonlinear"}) and the conditioning variables \code{on}, or \code{on} with
\code{probabilities} for quantile bins. \code{jointly = TRUE} removes its variables together. For planned missingness a
rule has \code{forms}: a list of the variables that each form omits.
}
\value{Data frames. That of \code{nsem_population} has a row each for complete data, FIML, FIML-C and two-stage.}
\examples{
truth <- "f =~ 0.7 * x1 + 0.7 * x2 + 0.7 * x3 + 0.7 * x4 + 0.7 * x5; x1 ~~ 0.3 * x2"
rule <- list(variables = "x1", rate = 0.5, mechanism = "strong", on = "x5")
head(nsem_ampute(nsem_simulate(truth, 200, standardized = TRUE), rule))
nsem_population(truth, "f =~ x1 + x2 + x3 + x4 + x5", rule, standardized = TRUE)
}
