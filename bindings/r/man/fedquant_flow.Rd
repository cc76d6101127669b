\name{fedquant_flow}
\alias{fedquant_flow}
\title{The flow of rows into an analysis}
\description{
Counts the rows that were read, removed by each criterion, lost to gaps, and used.
}
\usage{
fedquant_flow(fit, diagram = NULL)
}
\arguments{
\item{fit}{A fit from \code{\link{fedquant}}.}
\item{diagram}{A file in which to save the diagram, as SVG.}
}
\value{
A data frame with a row for each step at each site, and one for all the sites, in which \code{site} is \code{NA}. A small
count is protected. It has no \code{rows}, and lies between \code{least} and \code{most}.
}
\examples{
sites <- split(quakes, c("north", "south"))
fit <- fedquant(stations ~ mag + km, sites, define = "km = depth", where = "mag >= 4.2", seed = 1)
fedquant_flow(fit)
}
