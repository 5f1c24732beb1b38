\name{nsem_build_info}
\alias{nsem_build_info}
\title{The native core in use}
\description{
The package picks the fastest core that the CPU can run. To force one, set the environment variable
\code{NATIVESEM_CPU} to \code{baseline}, \code{v3} or \code{v4} before the first call.
}
\usage{nsem_build_info()}
\value{A named character vector: \code{version}, \code{vector.bits} and \code{fma}.}
\examples{nsem_build_info()}
