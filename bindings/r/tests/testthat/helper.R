patients <- function(n, seed) {
  set.seed(seed)
  rows <- data.frame(
    age = round(runif(n, 20, 90)),
    crp = round(rlnorm(n, 2) + 0.1, 2),
    bmi = round(rnorm(n, 26, 4), 1),
    sex = sample(c("F", "M"), n, TRUE, c(0.6, 0.4)),
    ward = sample(c("A", "B", "C"), n, TRUE, c(0.5, 0.3, 0.2)),
    smoker = runif(n) < 0.3
  )
  effects <- 0.05 * rows$age + log(rows$crp) + 2 * (rows$ward == "C") + 0.04 * rows$age * (rows$sex == "M")
  rows$stay <- round(3 + effects + rows$smoker + rexp(n, 0.5), 2)
  rows$bmi[sample(n, 10)] <- NA
  rows
}

hospitals <- list(north = patients(700, 1), south = patients(600, 2))
centre <- patients(400, 3)

quietly <- function(value) suppressWarnings(value, classes = "fedquant_warning")

fit_of <- function(formula, data = hospitals, ...) quietly(fedquant(formula, data, seed = 1, ...))

expect_refusal <- function(value, code, ...) {
  testthat::expect_equal(testthat::expect_error(value, ...)$code, code)
}

changed <- function(change) lapply(hospitals, change)

write_csv <- function(frame, path) write.csv(frame, path, row.names = FALSE)

write_all <- function(frames, write = write_csv, ending = ".csv") {
  folder <- tempfile()
  dir.create(folder)
  paths <- file.path(folder, paste0(names(frames), ending))
  Map(write, frames, paths)
  paths
}

# What the command writes. The repository's own test script says where it is.
command <- function(...) {
  program <- Sys.getenv("FEDQUANT_COMMAND")
  testthat::skip_if(program == "", "FEDQUANT_COMMAND does not name the command")
  output <- tempfile(fileext = ".json")
  testthat::expect_equal(system2(program, shQuote(c(..., "--output", output)), stderr = FALSE), 0)
  output
}

text_of <- function(path) {
  text <- readChar(path, file.size(path), useBytes = TRUE)
  Encoding(text) <- "UTF-8"
  text
}

analyzed <- function(paths, ...) {
  fedquant_read_fit(command("analyze", "--seed=1", "--format=json", ..., paths))
}
