test_that("a formula gives the command's result, to the last digit", {
  paths <- write_all(c(list(central = centre), hospitals))
  flags <- c("--response=stay", "--central", paths[1], "--derive=log(crp),age:sex", "--tau=0.5,0.9")
  expected <- analyzed(paths[-1], flags)
  fit <- fit_of(stay ~ . + log(crp) + age:sex, central = centre, tau = c(0.5, 0.9))
  expect_identical(fit$result$fits, expected$result$fits)
  expect_true(all(c("log(crp)", "age:sex=M", "smoker", "ward=C") %in% rownames(coef(fit))))
  expect_identical(fit_of(stay ~ ., paths[-1])$json, analyzed(paths[-1], "--response=stay")$json)
})

test_that("only what a formula names is offered, in the library's spelling", {
  settings <- function(formula, ...) {
    own <- fit_of(formula, ...)$result$settings
    lapply(own[c("response", "derive", "exclude", "keep", "categorical")], as.character)
  }
  expect_equal(
    unname(settings(log(stay) ~ age * sex + log(crp + 1) + I(bmi^-0.5), keep = ~smoker)),
    list("log(stay)", c("log(crp+1)", "bmi^-0.5", "age:sex"), c("crp", "ward"), "smoker", character())
  )
  expect_equal(settings(stay ~ . - bmi - ward)[[3]], c("bmi", "ward"))
  expect_equal(settings(stay ~ I(age * bmi) + sqrt(crp))[[2]], c("age:bmi", "sqrt(crp)"))
})

test_that("a name may hold any character", {
  renamed <- changed(function(rows) setNames(rows, sub("age", "\u00e2ge (y)", names(rows))))
  skip_if_not(l10n_info()[["UTF-8"]])
  fit <- fit_of(as.formula("stay ~ `\u00e2ge (y)` + log(crp)"), renamed)
  expect_equal(unname(coef(fit)["\u00e2ge (y)"]), unname(coef(fit_of(stay ~ age + log(crp)))["age"]))
})

test_that("a term that would differ between sites is refused by name", {
  terms <- c("scale(age)", "poly(age, 2)", "splines::ns(age, 3)", "I(age - mean(age))", "cut(age, 3):bmi")
  for (term in terms) {
    expect_error(fit_of(reformulate(term, "stay")), "differ between sites", class = "fedquant_settings_error")
  }
  expect_error(fit_of(scale(stay) ~ age), "scale\\(stay\\) cannot be a term")
})

test_that("whatever else a site cannot derive is refused", {
  expect_error(fit_of(stay ~ exp(age)), "exp\\(age\\) cannot be a term: sites derive only")
  expect_error(fit_of(stay ~ log(crp, 2)), "sites derive only")
  expect_error(fit_of(stay ~ log(crp + 2)), "sites derive only")
  expect_error(fit_of(stay ~ age + offset(bmi)), "offset")
  expect_error(fit_of(stay ~ age + (1 | ward)), "sites derive only")
  expect_error(fit_of(stay ~ age:bmi:crp), "two parts")
  expect_refusal(fit_of(stay ~ I(age^7)), "unknown_power")
  expect_error(fit_of(stay ~ 0 + age), "intercept")
  expect_error(fit_of(~age), "with a response")
  expect_refusal(fit_of(stay ~ . - agge), "unknown_column", class = "fedquant_column_error")
})

test_that("clusters and weights are named as text, bare or by a formula", {
  sampled <- changed(function(rows) cbind(rows, patient = seq_len(nrow(rows)) %/% 2, w = 1 + rows$smoker))
  expected <- analyzed(write_all(sampled), "--response=stay", "--cluster=patient", "--weights=w")$result$fits
  fit <- quietly(fedquant(stay ~ ., sampled, cluster = patient, weights = ~w, seed = 1))
  expect_identical(fit$result$fits, expected)
  expect_identical(fit_of(stay ~ ., sampled, cluster = "patient", weights = "w")$result$fits, expected)
  expect_error(fit_of(stay ~ ., weights = rep(1, 5)), "must name one column")
})

test_that("a power of a product or of a power is refused, and not taken for another term", {
  expect_error(fit_of(stay ~ I((age * bmi)^2)), "sites derive only")
  expect_error(fit_of(stay ~ I((age^2)^2)), "sites derive only")
})

test_that("a fit whose formula had a dot can be updated", {
  fit <- quietly(fedquant(stay ~ . + log(crp), hospitals, seed = 1))
  expect_identical(quietly(update(fit, . ~ . - ward))$json, fit_of(stay ~ . + log(crp) - ward)$json)
})

test_that("a site keeps its factors' first levels", {
  ordered <- changed(function(rows) transform(rows, ward = factor(ward, c("B", "A", "C"))))
  sites <- unname(Map(fedquant_site, ordered, names(ordered)))
  expect_identical(fit_of(stay ~ ., sites)$json, fit_of(stay ~ ., ordered)$json)
  expect_refusal(fit_of(stay ~ ., sites, min_rows = 9), "argument_for_a_site")
})

test_that("an exposure is adjusted for what predicts it, as by the command", {
  dosed <- changed(function(rows) transform(rows, dose = round(bmi + 4 * sin(seq_along(bmi)), 1)))
  fit <- quietly(fedquant(stay ~ ., dosed, exposure = ~dose))
  expected <- analyzed(write_all(dosed), "--response=stay", "--exposure=dose")
  expect_identical(fit$result$fits, expected$result$fits)
  reasons <- setNames(tidy(fit)$reasons, tidy(fit)$term)
  expect_equal(reasons[c("dose", "bmi")], c(dose = "exposure", bmi = "predicts_exposure"))
})

test_that("an estimate says when a site was left out", {
  fit <- fit_of(stay ~ age + crp, c(hospitals, list(tiny = centre[1:6, ])), exposure = "age")
  expect_equal(unique(tidy(fit)$rests.on), "2 of 3 sites")
  expect_output(print(fit), "age rests on 2 of 3 sites")
})
