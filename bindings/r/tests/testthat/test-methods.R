fit <- fit_of(stay ~ . + log(crp))
both <- fit_of(stay ~ . + log(crp), tau = c(1 / 3, 0.9))

test_that("the intervals follow from coef and vcov, at any level", {
  error <- sqrt(diag(vcov(fit)))
  expect_equal(confint(fit, level = 0.99), confint.default(fit, level = 0.99))
  expect_equal(confint(fit)[, "95 %"], coef(fit) + qnorm(0.95) * error)
  expect_equal(confint(fit, "age"), confint(fit)["age", , drop = FALSE])
  expect_equal(confint(fit, 1:2), confint(fit)[1:2, ])
  expect_equal(coef(summary(fit))[, "Std. Error"], error)
  # The 20 rows that lack bmi are used, since it is not in the model.
  expect_equal(nobs(fit), 1300)
  expect_equal(nobs(fit_of(stay ~ . + log(crp), keep = "bmi")), 1280)
})

test_that("car's test of a hypothesis agrees with a contrast", {
  skip_if_not_installed("car")
  weights <- (names(coef(fit)) == "ward=C") - (names(coef(fit)) == "ward=B")
  test <- car::linearHypothesis(fit, weights, test = "Chisq")
  expect_equal(fedquant_contrast(fit, "ward=C - ward=B")$statistic^2, test$Chisq[2])
})

test_that("several quantile levels give a matrix and lists", {
  expect_identical(glance(both)$tau, c(1 / 3, 0.9))
  expect_equal(coef(both)["age", 2], coef(both, tau = 0.9)[["age"]])
  expect_equal(vcov(both)[["tau= 0.9"]], vcov(both, tau = 0.9))
  expect_error(confint(both, tau = 0.5), "no fit at that tau")
})

test_that("broom tidies it", {
  skip_if_not_installed("broom")
  table <- broom::tidy(fit, conf.level = 0.95)
  expect_equal(table$term, names(coef(fit)))
  expect_equal(cbind(table$conf.low, table$conf.high), unname(confint(fit, level = 0.95)))
  expect_equal(table$p.value, 2 * pnorm(-abs(table$statistic)))
  expect_false("conf.low" %in% names(broom::tidy(fit, conf.int = FALSE)))
  expect_equal(broom::glance(fit)$n.terms, nrow(table))
  random <- broom::tidy(fit_of(stay ~ ., c(hospitals, list(west = centre)), slopes = "random"))
  expect_true(all(random$pred.low <= random$conf.low))
})

test_that("it prints and plots", {
  expect_output(print(fit), "log\\(crp\\)")
  expect_output(print(summary(both, level = 0.8)), "80% intervals for stay")
  pdf(NULL)
  on.exit(dev.off())
  expect_equal(plot(both)$conf.low, tidy(both)$conf.low)
  expect_equal(plot(fit_of(stay ~ ., loss = "huber"), parm = "age")$term, "age")
  expect_equal(par("mfrow"), c(1, 1))
})

test_that("an empty model is no error", {
  empty <- fit_of(stay ~ bmi, penalty = 100)
  expect_length(coef(empty), 0)
  expect_equal(c(dim(vcov(empty)), nrow(confint(empty)), nrow(tidy(empty))), c(0, 0, 0, 0))
  expect_output(print(empty), "No column was selected")
  expect_output(print(summary(empty)), "No column was selected")
})

test_that("a saved fit works, and holds no row", {
  analyse <- function(rows) quietly(do.call(fedquant, list(stay ~ ., rows, seed = 1)))
  saved <- serialize(analyse(hospitals), NULL)
  expect_length(grepRaw(writeBin(hospitals$north$stay[1:2], raw(), endian = "big"), saved, fixed = TRUE), 0)
  expect_equal(confint(unserialize(saved), level = 0.8), confint(fit_of(stay ~ .), level = 0.8))
})

test_that("update() refits", {
  first <- quietly(fedquant(stay ~ age + bmi, hospitals, seed = 1))
  expect_equal(coef(quietly(update(first, . ~ . + ward))), coef(fit_of(stay ~ age + bmi + ward)))
})

test_that("writing replaces no other kind of file", {
  path <- write_all(hospitals)[1]
  expect_refusal(fedquant_write(fit, path), "output_exists")
  expect_equal(nrow(read.csv(path)), 700)
  path <- tempfile(fileext = ".json")
  fedquant_write(fit, path)
  expect_identical(fedquant_read_fit(path)$json, fit$json)
})
