\name{nsem_report}
\alias{nsem_report}
\alias{plot.nsem_fit}
\alias{nsem_diagram}
\title{A fit for the paper}
\description{
\code{nsem_report} writes a methods paragraph, the table of estimates and the references. \code{plot} draws the fit
indices or the path diagram. \code{nsem_diagram} gives the diagram in Graphviz's DOT language instead.
}
\usage{
nsem_report(fit, format = "markdown", ..., file = NULL)
\method{plot}{nsem_fit}(x, type = c("indices", "diagram"), ..., file = NULL)
nsem_diagram(fit, standardized = FALSE)
}
\arguments{
\item{fit, x}{A fit from \code{\link{nsem_sem}}.}
\item{format}{\code{"markdown"}, \code{"html"} or \code{"latex"}.}
\item{type}{What to draw. Giving an option of the diagram also chooses it.}
\item{...}{For \code{nsem_report}: \code{standardized}, \code{level} and \code{digits}. For the diagram:
\code{standardized}, \code{stars}, \code{residuals}, \code{direction} (\code{"down"} or \code{"right"}), \code{groups}
and \code{digits}.}
\item{file}{A file to write. A picture is saved at its natural size, as PDF, PNG or SVG by the ending of the name.}
\item{standardized}{Whether the paths show standardised estimates.}
}
\value{\code{nsem_report} and \code{nsem_diagram} give lines of text that print as such.}
\examples{
fit <- nsem_cfa("weather =~ Ozone + Temp + Wind + Solar.R", airquality)
nsem_report(fit)
plot(fit)
plot(fit, "diagram")
nsem_diagram(fit)
}
