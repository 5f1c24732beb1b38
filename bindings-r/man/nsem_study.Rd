\name{nsem_study}
\alias{nsem_study}
\alias{summary.nsem_study}
\title{Simulation studies}
\description{
Runs conditions by replications. Each replication has its own random stream, so the results depend on the seed alone,
not on threads, workers or order.
}
\usage{
nsem_study(conditions, replications, ..., seed = NULL, checkpoint = NULL,
           future = FALSE, chunk = 50, threads = NULL, progress = NULL)
\method{summary}{nsem_study}(object, alpha = 0.05, admissible = FALSE, ...)
}
\arguments{
\item{conditions}{A list of conditions. Each is a list with \code{population} and the other options of
\code{\link{nsem_simulate}}, \code{n}, the rules \code{ampute}, the \code{model}, \code{analyses} (a named list of the
options of a fit), and \code{labels} to copy into the results.}
\item{replications}{The number for each condition.}
\item{...}{What the conditions have in common.}
\item{seed}{By default the checkpoint's, or a fresh one.}
\item{checkpoint}{A file that keeps finished replications. Run the same call again to resume.}
\item{future}{Whether to use the workers of the current \code{future::plan()} rather than the core's threads.}
\item{chunk}{The replications in each future.}
\item{threads, progress}{As in \code{\link{nsem_sem}}.}
\item{object}{A study's results, or some of their rows.}
\item{alpha}{The level at which a test rejects.}
\item{admissible}{Whether to leave out replications with a negative variance or the like.}
}
\value{
A data frame with a row for each term of each analysis, and one for an analysis that failed. Its summary has bias, RMSE,
coverage and rejection rate (or power), each with its Monte Carlo error.
}
\examples{
results <- nsem_study(list(list(n = 100), list(n = 400)), 20,
  population = "y ~ 0.3 * x", model = "y ~ x", ampute = list(variables = "y", rate = 0.3),
  analyses = list(fiml = list(), listwise = list(missing = "listwise")), seed = 1, threads = 2
)
subset(summary(results), term == "y~x", c(n, analysis, bias, coverage, rejection))
}
