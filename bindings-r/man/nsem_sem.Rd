\name{nsem_sem}
\alias{nsem_sem}
\alias{nsem_cfa}
\alias{nsem_growth}
\alias{nsem_lavaan}
\alias{update.nsem_fit}
\alias{nativesem}
\title{Fit a structural equation model to incomplete data}
\description{
Fits a lavaan model, by full-information maximum likelihood (FIML) unless told otherwise. The fit holds estimates,
standard errors, the test, and an RMSEA and CFI that estimate what the fit would have been with complete data.
}
\usage{
nsem_sem(model, data = NULL, ...)
nsem_cfa(model, data = NULL, ...)
nsem_growth(model, data = NULL, ...)
nsem_lavaan(model, data = NULL, ...)
\method{update}{nsem_fit}(object, model = NULL, add = NULL, data = NULL, ...)
}
\arguments{
\item{model}{lavaan syntax, a vector of its lines, a parameter table, or a fitted lavaan object. The data and options
of a lavaan object come along, including its \code{missing}, unless others are given.}
\item{data}{A data frame or a matrix with column names; or imputations to pool: a list of frames, the result of
\code{\link{nsem_impute}}, or a \code{mids} or \code{amelia} object.}
\item{...}{Options, with dots or underscores in their names. An unknown option is an error. In \code{update},
\code{NULL} removes one.}
\item{object}{A fit.}
\item{add}{Lines to add to the model.}
}
\section{Options}{
\describe{
\item{\code{missing}}{\code{"fiml"}, \code{"ml.x"}, \code{"two.stage"}, \code{"robust.two.stage"}, \code{"listwise"},
or \code{"pairwise"} for ordinal data.}
\item{\code{estimator}}{\code{"ML"}, \code{"MLR"}, \code{"MLM"}, \code{"GLS"}, \code{"ULS"} or \code{"FIGLS"}; for
ordinal data \code{"WLSMV"}, \code{"ULSMV"}, \code{"DWLS"}, \code{"ULS"} or \code{"WLS"}.}
\item{\code{aux}}{Auxiliary variables: columns that inform the missing values without being in the model.}
\item{\code{composites}}{A named list of scale scores or parcels whose items may be incomplete. Each is a vector of item
names, for their sum, or a named vector of weights.}
\item{\code{pool}, \code{pool.test}}{For imputations: \code{"estimates"} or \code{"moments"}; \code{"D4"}, \code{"D3"}
or \code{"D2"}.}
\item{\code{na.values}}{Numbers, texts or value labels that mean missing; a named list gives them by column.}
\item{\code{threads}, \code{seed}, \code{progress}}{The most threads to use; the bootstrap's seed, which leaves R's
random state alone; and \code{TRUE}, \code{FALSE} or a function of \code{step}, \code{done} and \code{total}.}
}
These have lavaan's meaning: \code{std.lv}, \code{orthogonal}, \code{fixed.x}, \code{meanstructure}, \code{ordered},
\code{group}, \code{group.label}, \code{group.equal}, \code{group.partial}, \code{se}, \code{test}, \code{bootstrap},
\code{information}, \code{h1.information}, \code{sample.cov}, \code{sample.mean} and \code{sample.nobs}.
}
\value{
An \code{nsem_fit}: an ordinary list that \code{saveRDS} keeps whole, with the flags \code{converged} and
\code{admissible}. Refused input is an error of class \code{nsem_error}; warnings have the class \code{nsem_warning}.
}
\seealso{\code{\link{nsem_estimates}}, \code{\link{summary.nsem_fit}}}
\examples{
fit <- nsem_sem("Ozone ~ Solar.R + Temp; Temp ~ Wind", airquality)
summary(fit)
update(fit, add = "Ozone ~ Wind", missing = "two.stage", aux = "Month")
}
