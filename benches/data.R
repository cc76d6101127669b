# Writes the benchmark's data into target/bench, with the optimum that quantreg finds on the three main files.
suppressMessages({ library(quantreg); library(data.table); library(jsonlite) })
dir.create("target/bench", recursive = TRUE, showWarnings = FALSE)
path <- function(name) sprintf("target/bench/%s.csv", name)

# AR(1) columns, five signals, t3 errors.
draw <- function(rows, columns) {
  x <- matrix(rnorm(rows * columns), rows, dimnames = list(NULL, paste0("x", 1:columns)))
  for (j in 2:columns) x[, j] <- 0.5 * x[, j - 1] + sqrt(0.75) * x[, j]
  list(x = x, y = 2.5 * rowSums(x[, round(seq(1, columns, length.out = 5))]) + rt(rows, 3) / sqrt(3))
}
save_as <- function(data, name, digits = 15) {
  fwrite(as.data.table(round(cbind(y = data$y, data$x), digits)), path(name))
  path(name)
}

set.seed(1)
optima <- lapply(list(c(4000, 100), c(1000, 500), c(50000, 100)), function(size) {
  data <- draw(size[1], size[2])
  file <- save_as(data, sprintf("%dx%d", size[1], size[2]))
  save_as(draw(100, size[2]), sprintf("centre-%dx%d", size[1], size[2]))
  x <- cbind(1, scale(data$x) * sqrt(size[1] / (size[1] - 1)))
  penalty <- sqrt(0.25 * 2 * log(size[2]) * size[1])
  b <- rq.fit.lasso(x, data$y, 0.5, lambda = c(0, rep(2 * penalty, size[2])))$coefficients
  list(file = file, response = "y", unit = 1, columns = colnames(data$x), penalty = penalty,
       objective = sum(abs(data$y - x %*% b)) / 2 + penalty * sum(abs(b[-1])))
})
write_json(optima, "target/bench/optima.json", digits = I(15), auto_unbox = TRUE)

for (site in 1:63) save_as(draw(1000, 100), paste0("site-", site), 5)

invisible(save_as(draw(40000, 100), "40000x100"))
invisible(save_as(draw(10000, 500), "10000x500"))

# Cells such as 1.234, none of which shows whether its point is a decimal or a thousands mark.
cells <- matrix(sprintf("%.3f", runif(2e6, 1, 999)), ncol = 100, dimnames = list(NULL, c("y", paste0("x", 1:99))))
fwrite(as.data.table(cells), path("ambiguous"))

# Ten categories of 100 levels each, of which one level each matters.
for (rows in c(1e5, 2000)) {
  levels <- matrix(sample(100, rows * 10, replace = TRUE), rows, dimnames = list(NULL, paste0("group", 1:10)))
  words <- as.data.table(apply(levels, 2, function(level) paste0("level", level)))
  fwrite(cbind(y = round(rowSums(levels == 7) + rt(rows, 3), 5), words), path(sprintf("categories-%d", rows)))
}

for (rows in c(1e5, 1e6)) {
  name <- sprintf("%dx100", rows)
  set.seed(rows)
  if (!file.exists(path(name))) save_as(draw(rows, 100), name, 5)
}

# 8% of the cells are missing.
set.seed(8)
holed <- draw(4000, 100)
holed$x[runif(length(holed$x)) < 0.08] <- NA
invisible(save_as(holed, "gaps"))
