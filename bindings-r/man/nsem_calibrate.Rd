\name{nsem_calibrate}
\alias{nsem_calibrate}
\alias{nsem_sensitivity}
\alias{print.nsem_sensitivity}
\alias{plot.nsem_sensitivity}
\title{Small samples, and values that are missing not at random}
\description{
\code{nsem_calibrate} finds a p value, RMSEA and CFI by simulation from the fitted model. \code{nsem_sensitivity} shifts
the imputed values of some columns, and finds the shift at which each conclusion tips.
}
\usage{
nsem_calibrate(fit, draws = NULL, seed = NULL, ...)
nsem_sensitivity(model, data, shift = NULL, m = NULL, ...)
\method{print}{nsem_sensitivity}(x, ...)
\method{plot}{nsem_sensitivity}(x, terms = NULL, ..., file = NULL)
}
\arguments{
\item{fit}{A fit from \code{\link{nsem_sem}}.}
\item{draws, seed}{The number of draws, 1000 by default, and their seed.}
\item{model, data}{lavaan syntax, and an incomplete data frame.}
\item{shift}{A named list with each column's shifts, in standard deviations.}
\item{m}{The number of imputations.}
\item{x}{A result of \code{nsem_sensitivity}.}
\item{terms}{The labels or terms to draw, such as \code{"y ~ x"}.}
\item{file}{A PDF, PNG or SVG file to draw into.}
\item{...}{For \code{nsem_sensitivity}: \code{shift.variables}, \code{shift.group}, \code{level}, and the options of
\code{\link{nsem_impute}} and \code{\link{nsem_sem}}. Both take \code{threads} and \code{progress}.}
}
\value{
\code{nsem_calibrate} gives \code{chisq}, \code{df}, \code{pvalue}, \code{rmsea}, \code{cfi}, \code{draws}, \code{failed}
and \code{seed}. \code{nsem_sensitivity} gives a list with the frames \code{estimates} and \code{tipping}.
}
\examples{
model <- "Temp ~ Wind; Ozone ~ Temp"
nsem_calibrate(nsem_sem(model, airquality), draws = 200, seed = 1, threads = 2)
nsem_sensitivity(model, airquality[1:4], shift = list(Ozone = -2:2), seed = 1, threads = 2)
}
