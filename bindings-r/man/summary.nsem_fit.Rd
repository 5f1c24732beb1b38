\name{summary.nsem_fit}
\alias{summary.nsem_fit}
\alias{confint.nsem_fit}
\alias{residuals.nsem_fit}
\alias{predict.nsem_fit}
\title{Summaries, residuals and factor scores of a fit}
\description{
A fit also has methods for \code{coef}, \code{vcov}, \code{logLik}, \code{nobs} and \code{fitted}, and for broom's
\code{tidy} and \code{glance}. For pictures, see \code{\link{plot.nsem_fit}}.
}
\usage{
\method{summary}{nsem_fit}(object, ...)
\method{confint}{nsem_fit}(object, parm, level = 0.95, ...)
\method{residuals}{nsem_fit}(object, type = "raw", ...)
\method{predict}{nsem_fit}(object, newdata = NULL, method = "regression", ...)
}
\arguments{
\item{object}{A fit from \code{\link{nsem_sem}}.}
\item{...}{For \code{summary}, the flags \code{standardized}, \code{fmi}, \code{ci}, \code{rsquare} and
\code{fit.measures}.}
\item{parm}{Names or numbers of parameters; by default all, with the defined ones last.}
\item{level}{The coverage of the intervals.}
\item{type}{\code{"raw"}, \code{"cor"}, \code{"normalized"} or \code{"standardized"}.}
\item{newdata}{Rows to score; by default those that were given.}
\item{method}{\code{"regression"} or \code{"bartlett"}.}
}
\value{
\code{summary} gives lines of text that print as such.
\code{residuals} gives \code{cov} and \code{mean}, for each group if there are several. \code{predict} gives a row of
factor scores for each input row, \code{NA} where a row observes nothing.
}
\examples{
fit <- nsem_cfa("weather =~ Ozone + Temp + Wind + Solar.R", airquality)
summary(fit, standardized = TRUE)
head(predict(fit))
}
