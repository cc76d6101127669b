# Prints the median milliseconds that R's packages take on one file, on one thread: `peers.R FILE REPEATS [fread]`.
suppressMessages({ library(data.table); library(jsonlite) })
setDTthreads(1)
arguments <- commandArgs(trailingOnly = TRUE)
file <- arguments[1]
repeats <- as.integer(arguments[2])

since <- function(start) 1000 * as.numeric(Sys.time() - start, units = "secs")
milliseconds <- function(work, times = repeats) {
  warming <- Sys.time()
  while (since(warming) < 700) work()
  median(replicate(times, {
    start <- Sys.time()
    work()
    since(start)
  }))
}

times <- list()
if (length(arguments) == 2) {
  suppressMessages({ library(quantreg); library(conquer); library(glmnet) })
  if (!grepl("openblas", extSoftVersion()[["BLAS"]])) message("R is not using OpenBLAS, so the ratios flatter fedquant.")
  data <- as.matrix(fread(file))
  y <- data[, 1]
  x <- scale(data[, -1]) * sqrt(length(y) / (length(y) - 1))
  lambda <- sqrt(0.25 * 2 * log(ncol(x)) / nrow(x))
  exact <- function() rq.fit.lasso(cbind(1, x), y, 0.5, lambda = c(0, rep(2 * nrow(x) * lambda, ncol(x))))
  times <- list(quantreg = milliseconds(exact, ceiling(repeats / 7)),
                conquer = milliseconds(function() conquer.reg(x, y, lambda = lambda, tau = 0.5)),
                glmnet = milliseconds(function() glmnet(x, y, lambda = lambda)))
}
times$fread <- milliseconds(function() fread(file))
cat(toJSON(times, auto_unbox = TRUE))
