\name{nsem_estimates}
\alias{nsem_estimates}
\alias{nsem_measures}
\alias{nsem_corrections}
\alias{nsem_standardized}
\alias{nsem_rsquare}
\alias{nsem_partable}
\alias{nsem_table}
\alias{nsem_inspect}
\title{Estimates and fit measures}
\description{The numbers of a fit, under lavaan's names.}
\usage{
nsem_estimates(fit, standardized = FALSE, fmi = FALSE, level = 0.95, ...)
nsem_measures(fit, which = NULL, baseline.model = NULL)
nsem_corrections(fit, ...)
nsem_standardized(fit, type = "std.all", ...)
nsem_rsquare(fit, ...)
nsem_partable(fit)
nsem_table(fit, name)
nsem_inspect(fit, what = "est")
}
\arguments{
\item{fit}{A fit from \code{\link{nsem_sem}}.}
\item{standardized}{Whether to add the columns \code{std.lv} and \code{std.all}.}
\item{fmi}{Whether to add the fraction of missing information. Pooled fits always have it.}
\item{level}{The coverage of the intervals.}
\item{which}{Names of measures; by default all.}
\item{baseline.model}{A fit to the same data, against which CFI and TLI are then taken.}
\item{what}{As in \code{lavInspect}: \code{"est"}, \code{"se"}, \code{"std"}, \code{"cov.lv"}, \code{"cor.lv"},
\code{"r2"}, \code{"sampstat"}, \code{"implied"}, \code{"coverage"} or \code{"patterns"}.}
\item{type}{\code{"std.all"}, \code{"std.lv"} or \code{"std.nox"}.}
\item{name}{A table of the fit, such as \code{"settings"}, \code{"sample.cov"} or \code{"bootstrap"}.}
\item{...}{\code{threads} and \code{progress}; for \code{nsem_standardized} also \code{level}.}
}
\value{
\code{nsem_measures} gives a named vector. Report \code{rmsea.corrected}, \code{cfi.corrected} and
\code{tli.corrected}: they are FIML-C V3, or TS V2 after two-stage estimation. \code{nsem_corrections} gives a row for
each version of those indices. \code{nsem_table} gives a list if each group has the table. The others give data frames.
}
\references{Zhang, X. (2020). Examining how missing data affect approximate fit indices in structural equation
modelling under different estimation methods. Doctoral thesis, University of British Columbia.}
\examples{
fit <- nsem_sem("Ozone ~ Solar.R + Temp; Temp ~ Wind", airquality)
nsem_estimates(fit, standardized = TRUE, fmi = TRUE)
nsem_measures(fit, c("rmsea", "rmsea.corrected"))
nsem_corrections(fit)
}
