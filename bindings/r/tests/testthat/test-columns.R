test_that("a factor's first level is the reference, as --reference would make it", {
  data <- changed(function(rows) transform(rows, ward = factor(ward, c("unused", "C", "A", "B"))))
  expected <- analyzed(write_all(hospitals), "--response=stay", "--reference=ward=C")
  expect_identical(fit_of(stay ~ ., data)$result$fits, expected$result$fits)
  expect_true("ward=C" %in% names(coef(fit_of(stay ~ ., data, reference = c(ward = "B")))))
})

test_that("factor() makes a category of numbers, from the least", {
  data <- changed(function(rows) transform(rows, ward = c(A = 10, B = 9, C = 2.5)[ward]))
  expected <- analyzed(write_all(data), "--response=stay", "--categorical=ward", "--reference=ward=2.5")
  expect_identical(coef(fit_of(stay ~ . - ward + factor(ward), data)), coef(expected))
})

test_that("haven's columns are read as the command reads their file", {
  skip_if_not_installed("haven")
  data <- changed(function(rows) {
    rows$ward <- haven::labelled(match(rows$ward, LETTERS), c(Medical = 1, Surgical = 2, Geriatric = 3))
    ages <- replace(rows$age, 1:20, 999)
    rows$age <- haven::labelled_spss(ages, c(Refused = 999), na_values = 999, label = "Age in years")
    rows
  })
  paths <- write_all(data, haven::write_sav, ".sav")
  expected <- analyzed(paths, "--response=stay")
  for (user_na in c(TRUE, FALSE)) {
    fit <- fit_of(stay ~ ., setNames(lapply(paths, haven::read_sav, user_na = user_na), names(data)))
    expect_identical(fit$result$fits, expected$result$fits)
    expect_equal(fit$result$labels$age, "Age in years")
  }
  expect_true("ward=Geriatric" %in% names(coef(fit)))
})

test_that("a code for missing is warned of in R's own words, which mend it", {
  data <- changed(function(rows) transform(rows, age = replace(age, 1:30, 999)))
  said <- capture_warnings(fedquant(stay ~ ., data, seed = 1))
  expect_match(said, '(missing = "age=999")', fixed = TRUE, all = FALSE)
  expected <- coef(fit_of(stay ~ ., changed(function(rows) transform(rows, age = replace(age, 1:30, NA)))))
  expect_identical(coef(fit_of(stay ~ ., data, missing = "age=999")), expected)
  expect_identical(coef(fit_of(stay ~ ., data, missing = c(age = 999))), expected)
})

test_that("dates, durations and lists do not pass for plain numbers", {
  data <- changed(function(rows) {
    rows$seen <- as.Date("2020-01-01") + seq_len(nrow(rows))
    rows$stay <- as.difftime(rows$stay, units = "days")
    rows$notes <- as.list(rows$age)
    rows
  })
  fit <- fit_of(stay ~ . - notes, data)
  expect_equal(coef(fit), 24 * coef(fit_of(stay ~ .)), tolerance = 1e-6)
  expect_match(summary(fit)$notes, "seen", all = FALSE)
  expect_refusal(fit_of(stay ~ ., data), "unreadable_column", class = "fedquant_column_error")
})

test_that("an error has its kind and its place", {
  data <- hospitals
  data$south$bmi[7] <- Inf
  error <- expect_error(fit_of(stay ~ ., data), class = "fedquant_column_error")
  expect_equal(error[c("site", "column", "line")], list(site = "south", column = "bmi", line = 7))
  expect_error(fit_of(stay ~ ., tau = 2), class = "fedquant_settings_error")
  expect_error(fit_of(stay ~ ., tau = NA_real_), "tau", class = "fedquant_settings_error")
  expect_refusal(fit_of(stay ~ ., levl = 0.9), "unknown_argument")
  expect_error(fit_of(stay ~ ., "absent.csv"), class = "fedquant_io_error")
  expect_error(fit_of(stay ~ ., centre), "a list with a data frame for each site")
  expect_error(fit_of(stay ~ ., list(a = 1:3)), "must be a data frame")
})

test_that("64-bit integers are numbers, whether or not bit64 is loaded", {
  skip_if_not_installed("bit64")
  numbers <- c(0, 1, -1, 2^31, -2^31, 2^32 + 5, -2^53, 2^60, NA)
  expect_identical(from_integer64(bit64::as.integer64(numbers)), numbers)
  data <- changed(function(rows) transform(rows, age = bit64::as.integer64(age)))
  expect_identical(coef(fit_of(stay ~ ., data)), coef(fit_of(stay ~ .)))
})

test_that("a date or a duration with Hmisc's label stays a date or a duration", {
  with_label <- function(column) structure(column, label = "As noted", class = c("labelled", class(column)))
  data <- changed(function(rows) {
    rows$seen <- with_label(as.Date("2020-01-01") + round(rows$stay * 10))
    rows$stay <- with_label(as.difftime(rows$stay, units = "days"))
    rows
  })
  expect_equal(coef(fit_of(stay ~ ., data)), 24 * coef(fit_of(stay ~ .)), tolerance = 1e-6)
})
