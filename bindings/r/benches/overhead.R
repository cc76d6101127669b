# Prints the median milliseconds of a fit, for the Python package's benchmark: overhead.R SITE CENTRE.
library(fedquant)
paths <- commandArgs(TRUE)

milliseconds <- function(data) {
  fit <- function() suppressWarnings(fedquant(y ~ ., list(site = data[[1]]), central = data[[2]]))
  1e3 * median(replicate(9, system.time(fit(), gcFirst = FALSE)[["elapsed"]]))
}

times <- list(`R, paths` = milliseconds(paths), `R, data frames` = milliseconds(lapply(paths, read.csv)))
cat(jsonlite::toJSON(times, auto_unbox = TRUE))
