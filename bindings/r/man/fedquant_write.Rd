\name{fedquant_write}
\alias{fedquant_write}
\alias{fedquant_read_fit}
\alias{fedquant_read_message}
\title{Files of fits and messages}
\description{
These functions write and read the same files as the command and the web page. A file is written completely or not at
all. An existing file is replaced only if it is of the same kind.
}
\usage{
fedquant_write(x, path)
fedquant_read_fit(path)
fedquant_read_message(path)
}
\arguments{
\item{x}{A fit or a message.}
\item{path}{The file. For a fit, the extension chooses the format: \file{.json}, \file{.csv}, \file{.txt}, \file{.svg} for a
  forest plot, or \file{.html} for a report. Only \file{.json} can be read again.}
}
\value{\code{fedquant_write} returns \code{x} invisibly. The other functions return the fit or message that they read.}
\examples{
sites <- split(quakes, rep_len(c("east", "north", "west"), nrow(quakes)))
path <- tempfile(fileext = ".json")
fedquant_write(fedquant(stations ~ ., data = sites, seed = 1), path)
coef(fedquant_read_fit(path))
}
