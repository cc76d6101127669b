# Prints the milliseconds that mice takes for 20 imputations of one file, on one thread: `mice.R FILE`.
# Its imputations are made one after another, so two are timed, and that is multiplied by ten.
suppressMessages({ library(mice); library(jsonlite) })
data <- read.csv(commandArgs(trailingOnly = TRUE)[1])
milliseconds <- function(...) 10 * 1000 * system.time(mice(data, m = 2, printFlag = FALSE, ...))[["elapsed"]]
quick <- quickpred(data, include = "y")
cat(toJSON(list(usual = milliseconds(), quick = milliseconds(predictorMatrix = quick)), auto_unbox = TRUE))
