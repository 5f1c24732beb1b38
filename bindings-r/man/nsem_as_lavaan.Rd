\name{nsem_as_lavaan}
\alias{nsem_as_lavaan}
\title{A lavaan object at our estimates}
\description{
Makes a real lavaan object without estimating the model again, so that semTools and plotting packages work on it.
lavaan computes its own standard errors and tests, at its own speed.
}
\usage{nsem_as_lavaan(fit)}
\arguments{\item{fit}{A fit from \code{\link{nsem_sem}}.}}
\details{
A fit with auxiliaries becomes the joint model in which they are saturated correlates, with its own baseline, as semTools
would leave it. If it was fitted in two stages, lavaan estimates that joint model, starting from our estimates.

Fits that lavaan has no equivalent of are refused: those with imputations, composites, a second stage other than ML, or
bootstrap errors. So are those with clusters, strata or weights.
}
\value{An object of class \code{lavaan}.}
\examples{
if (requireNamespace("lavaan", quietly = TRUE)) {
  fit <- nsem_cfa("rating =~ mpg + wt + drat + qsec", scale(mtcars))
  lavaan::standardizedSolution(nsem_as_lavaan(fit))
}
}
