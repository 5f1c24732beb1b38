\name{nsem_saturated}
\alias{nsem_saturated}
\alias{nsem_missingness}
\alias{plot.nsem_missingness}
\title{What incomplete data say before any model}
\description{
\code{nsem_saturated} estimates the means and covariances by EM. \code{nsem_missingness} finds the patterns and the
coverage, runs Little's MCAR test, and ranks candidate auxiliary variables.
}
\usage{
nsem_saturated(data, ...)
nsem_missingness(data, ...)
\method{plot}{nsem_missingness}(x, type = c("patterns", "coverage"), most = 30, ..., file = NULL)
}
\arguments{
\item{data}{A data frame, or a matrix with column names.}
\item{file}{A PDF, PNG or SVG file to draw into.}
\item{...}{\code{variables} (by default every column), \code{aux}, \code{na.values} and \code{threads}. For
\code{nsem_saturated} also \code{composites}, \code{group}, \code{fmi = TRUE}, and \code{acov = TRUE} with
\code{information} and \code{robust}.}
\item{x}{The result of \code{nsem_missingness}.}
\item{type}{What to draw.}
\item{most}{The most patterns to draw.}
}
\value{
\code{nsem_saturated} gives \code{mean}, \code{cov} (which divides by N), \code{nobs}, \code{loglik} and
\code{converged}. On request it adds \code{acov}, N times the covariance of the moments in the order of lavaan's
\code{NACOV}, and \code{fmi.mean} and \code{fmi.cov}. \code{nsem_missingness} gives \code{patterns} (1 where observed),
their \code{counts}, \code{coverage}, \code{mcar} and \code{auxiliaries}.
}
\examples{
nsem_saturated(airquality[1:4])$cov
missingness <- nsem_missingness(airquality, variables = c("Ozone", "Solar.R"))
missingness
plot(missingness)
}
