\name{summary.nsem_fit}
\alias{summary.nsem_fit}
\alias{confint.nsem_fit}
\alias{residuals.nsem_fit}
\alias{predict.nsem_fit}
\alias{plot.nsem_fit}
\alias{nsem_diagram}
\title{Summaries, residuals, factor scores and pictures of a fit}
\description{
A fit also has methods for \code{coef}, \code{vcov}, \code{logLik}, \code{nobs} and \code{fitted}, and for broom's
\code{tidy} and \code{glance}. \code{plot} draws the usual against the corrected indices.
}
\usage{
\method{summary}{nsem_fit}(object, ...)
\method{confint}{nsem_fit}(object, parm, level = 0.95, ...)
\method{residuals}{nsem_fit}(object, type = "raw", ...)
\method{predict}{nsem_fit}(object, newdata = NULL, method = "regression", ...)
\method{plot}{nsem_fit}(x, ...)
nsem_diagram(fit, standardized = FALSE)
}
\arguments{
\item{object, x, fit}{A fit from \code{\link{nsem_sem}}.}
\item{...}{For \code{summary}, the flags \code{standardized}, \code{fmi}, \code{ci}, \code{rsquare} and
\code{fit.measures}.}
\item{parm}{Names or numbers of parameters; by default all, with the defined ones last.}
\item{level}{The coverage of the intervals.}
\item{type}{\code{"raw"}, \code{"cor"}, \code{"normalized"} or \code{"standardized"}.}
\item{newdata}{Rows to score; by default those that were given.}
\item{method}{\code{"regression"} or \code{"bartlett"}.}
\item{standardized}{Whether the paths show standardised estimates.}
}
\value{
\code{summary} and \code{nsem_diagram} give lines of text that print as such; the latter are in Graphviz's DOT language.
\code{residuals} gives \code{cov} and \code{mean}, for each group if there are several. \code{predict} gives a row of
factor scores for each input row, \code{NA} where a row observes nothing.
}
\examples{
fit <- nsem_cfa("weather =~ Ozone + Temp + Wind + Solar.R", airquality)
summary(fit, standardized = TRUE)
head(predict(fit))
plot(fit)
nsem_diagram(fit)
}
