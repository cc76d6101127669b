taus <- c(0.1, 0.5, 0.9)
fit <- fit_of(
  stay ~ spline(age) + log(crp) + sex * ward,
  exposure = ~sex, keep = ~ spline(age) + sex:ward, tau = taus, characteristics = TRUE, centiles = TRUE
)

test_that("each table is the command's", {
  saved <- tempfile(fileext = ".json")
  fedquant_write(fit, saved)
  for (table in c("characteristics", "curves", "subgroups", "quantiles", "centiles", "tests")) {
    expected <- jsonlite::fromJSON(command("show", saved, "--table", table, "--format=json"))$rows
    numbers <- intersect(names(expected), c("value", "estimate", "lower", "p_value"))
    expect_gt(length(numbers), 0)
    expect_equal(as.list(fedquant_table(fit, table))[numbers], as.list(expected)[numbers])
  }
})

test_that("Table 1 is R's summary of the pooled rows", {
  pooled <- do.call(rbind, hospitals)
  table <- subset(fedquant_table(fit, "characteristics"), is.na(site) & group == "M")
  ages <- pooled$age[pooled$sex == "M"]
  of_age <- function(wanted) subset(table, column == "age" & statistic == wanted)$value
  expect_lt(abs(of_age("mean") - mean(ages)), 0.2)
  expect_lte(abs(of_age("median") - median(ages)), 1)
  wards <- subset(table, column == "ward" & statistic == "count")
  expect_equal(wards$value, as.vector(table(pooled$ward[pooled$sex == "M"])[wards$level]))
})

test_that("the predicted quantiles have their share of new rows below them", {
  new <- patients(4000, 9)
  predicted <- quietly(predict(fit, new))
  below <- tapply(new$stay[predicted$row] <= predicted$estimate, predicted$tau, mean)
  expect_lt(max(abs(below - taus)), 0.04)
  by_age <- fit_of(stay ~ spline(age, c(30, 50, 70)), keep = ~ spline(age, c(30, 50, 70)), centiles = TRUE)
  warning <- tryCatch(predict(by_age, data.frame(age = 150), site = "north"), warning = identity)
  expect_equal(warning$code, "outside_the_data")
  expect_refusal(predict(fit_of(stay ~ age), new), "no_centiles")
})

test_that("a chart is drawn, and a contrast can span two quantiles", {
  chart <- tempfile(fileext = ".svg")
  fedquant_table(fit, "centiles", against = "age", at = list(sex = "M"), plot = chart)
  expect_match(text_of(chart), "sex is M")
  slopes <- coef(fit)["sex=M", ]
  expect_equal(fedquant_contrast(fit, "sex@0.9 - sex@0.5")$estimate, unname(slopes[3] - slopes[2]))
})
