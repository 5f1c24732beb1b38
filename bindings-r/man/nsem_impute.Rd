\name{nsem_impute}
\alias{nsem_impute}
\alias{nsem_as_mids}
\alias{plot.nsem_imputations}
\title{Multiple imputation}
\description{
Fills each missing value \code{m} times with draws that include the uncertainty of the parameters. Observed values
never change. One seed gives the same imputations for any number of threads.
}
\usage{
nsem_impute(data, m = NULL, method = NULL, seed = NULL, ...)
nsem_as_mids(imputations)
\method{plot}{nsem_imputations}(x, type = c("trace", "density"), variables = NULL, ..., file = NULL)
}
\arguments{
\item{data}{A data frame, or a matrix with column names.}
\item{m}{The number of imputations; by default 20.}
\item{method}{\code{"norm"}, \code{"pmm"}, \code{"probit"} or \code{"joint"}, or a named vector of them by column,
which may also hold \code{"polyreg"}. By default it follows each column's type.}
\item{seed}{By default a fresh one, which is reported. R's random state is left alone.}
\item{file}{A PDF, PNG or SVG file to draw into.}
\item{...}{\code{variables}, \code{aux}, \code{group}, \code{ordered}, \code{iterations}, \code{donors},
\code{na.values}, \code{threads} and \code{progress}.}
\item{x, imputations}{Imputations.}
\item{type}{Each chain's trace, or the density of the imputed against the observed values.}
\item{variables}{The columns to draw; by default the first six that were imputed.}
}
\value{
A list of completed frames, which \code{\link{nsem_sem}} takes as its data, with the attributes \code{methods},
\code{trace}, \code{rhat} and \code{seed}. It has methods for \code{summary} and \code{with}, whose result
\code{mice::pool} takes. \code{nsem_as_mids} gives mice's own class.
}
\examples{
imputed <- nsem_impute(airquality, m = 5, seed = 1, threads = 2)
imputed
plot(imputed)
nsem_estimates(nsem_sem("Ozone ~ Solar.R + Temp", imputed, threads = 2))
}
