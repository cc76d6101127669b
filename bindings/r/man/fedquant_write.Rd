\name{fedquant_write}
\alias{fedquant_write}
\alias{fedquant_read_fit}
\alias{fedquant_read_message}
\title{Files of fits and messages}
\description{
Writes and reads the files that the command and the page do. A file is written whole or not at all, and replaces only
one of the same kind.
}
\usage{
fedquant_write(x, path)
fedquant_read_fit(path)
fedquant_read_message(path)
}
\arguments{
\item{x}{A fit or a message.}
\item{path}{The file. A fit is written as \file{.json}, which can be read again, \file{.csv}, \file{.txt}, a forest plot
  in \file{.svg} or a report in \file{.html}.}
}
\value{\code{x}, invisibly, or what was read.}
\examples{
sites <- split(quakes, rep_len(c("east", "north", "west"), nrow(quakes)))
path <- tempfile(fileext = ".json")
fedquant_write(fedquant(stations ~ ., data = sites, seed = 1), path)
coef(fedquant_read_fit(path))
}
