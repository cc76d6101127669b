# Writes the benchmark's data into target/bench, and times R's packages on it, on one thread.
suppressMessages({ library(quantreg); library(conquer); library(glmnet); library(data.table); library(jsonlite) })
setDTthreads(1)
dir.create("target/bench", recursive = TRUE, showWarnings = FALSE)

# AR(1) columns, five signals, t3 errors.
draw <- function(rows, columns) {
  x <- matrix(rnorm(rows * columns), rows, dimnames = list(NULL, paste0("x", 1:columns)))
  for (j in 2:columns) x[, j] <- 0.5 * x[, j - 1] + sqrt(0.75) * x[, j]
  list(x = x, y = 2.5 * rowSums(x[, round(seq(1, columns, length.out = 5))]) + rt(rows, 3) / sqrt(3))
}
save_as <- function(data, name, digits = 15) {
  file <- sprintf("target/bench/%s.csv", name)
  fwrite(as.data.table(round(cbind(y = data$y, data$x), digits)), file)
  file
}
milliseconds <- function(work, times) median(replicate(times, {
  start <- Sys.time()
  work()
  1000 * as.numeric(Sys.time() - start, units = "secs")
}))

set.seed(1)
timed <- lapply(list(c(4000, 100), c(1000, 500), c(50000, 100)), function(size) {
  data <- draw(size[1], size[2])
  file <- save_as(data, sprintf("%dx%d", size[1], size[2]))
  centre <- save_as(draw(100, size[2]), sprintf("centre-%dx%d", size[1], size[2]))
  x <- scale(data$x) * sqrt(size[1] / (size[1] - 1))
  y <- data$y
  lambda <- sqrt(0.25 * 2 * log(size[2]) / size[1])
  exact <- function() rq.fit.lasso(cbind(1, x), y, 0.5, lambda = c(0, rep(2 * size[1] * lambda, size[2])))
  b <- exact()$coefficients
  list(file = file, centre = centre, response = "y", unit = 1, columns = colnames(x), penalty = size[1] * lambda,
       objective = sum(abs(y - cbind(1, x) %*% b)) / 2 + size[1] * lambda * sum(abs(b[-1])),
       quantreg = milliseconds(exact, 3),
       conquer = milliseconds(function() conquer.reg(x, y, lambda = lambda, tau = 0.5), 9),
       glmnet = milliseconds(function() glmnet(x, y, lambda = lambda), 9),
       fread = milliseconds(function() fread(file), 9))
})
write_json(timed, "target/bench/peers.json", digits = I(15), auto_unbox = TRUE)
cat("BLAS:", extSoftVersion()[["BLAS"]], "\n")

for (rows in c(1e5, 1e6)) {
  name <- sprintf("%dx100", rows)
  if (!file.exists(sprintf("target/bench/%s.csv", name))) save_as(draw(rows, 100), name, 5)
}
for (site in 1:64) save_as(draw(1000, 100), paste0("site-", site), 5)
