sites_of <- function(frames, ...) Map(fedquant_site, frames, names(frames), MoreArgs = list(...))

model_of <- function(sites, ...) {
  plan <- central_plan(stay ~ . + log(crp), lapply(sites, site_describe), seed = 1, ...)
  central_merge(plan, lapply(sites, site_select, plan))
}

test_that("the steps give the result of one call", {
  sites <- sites_of(hospitals)
  model <- model_of(sites, central = centre)
  summaries <- lapply(sites, site_summarize, model)
  expect_identical(
    quietly(central_infer(model, summaries, centre))$json,
    fit_of(stay ~ . + log(crp), central = centre, rounds = 3)$json
  )
  estimate <- central_refine(model, summaries, centre)
  fit <- quietly(central_infer(estimate, c(summaries, lapply(sites, site_refine, estimate)), centre))
  expect_identical(fit$json, fit_of(stay ~ . + log(crp), central = centre)$json)
  expect_output(print(summaries$north), "summary from north")
})

test_that("the messages are the command's", {
  paths <- write_all(hospitals)
  sites <- lapply(paths, fedquant_site)
  descriptions <- vapply(paths, function(path) command("site", "describe", path), "")
  expect_identical(site_describe(sites[[1]])$json, text_of(descriptions[1]))
  plan <- central_plan(stay ~ ., descriptions, seed = 1)
  expected <- command("central", "plan", "--response=stay", "--seed=1", descriptions)
  expect_identical(plan$json, text_of(expected))
  path <- tempfile()
  fedquant_write(plan, path)
  expect_identical(site_select(sites[[2]], path)$json, text_of(command("site", "select", paths[2], path)))
})

test_that("a site's exclusions and its ledger hold", {
  ledger <- tempfile()
  north <- quietly(fedquant_site(hospitals$north, "north", exclude = "bmi", ledger = ledger))
  expect_false(grepl("bmi", site_describe(north)$json))
  site_summarize(north, model_of(list(north)))
  nearly <- fedquant_site(hospitals$north[-1, ], "north", exclude = "bmi", ledger = ledger)
  expect_error(site_summarize(nearly, model_of(list(nearly))), class = "fedquant_disclosure_error")
  expect_refusal(fedquant_site(centre, "west", exclude = "bim"), "unknown_excluded_column")
})

test_that("a missing site is named, and can be gone on without", {
  sites <- sites_of(hospitals)
  model <- model_of(sites)
  summary <- site_summarize(sites$north, model)
  expect_error(central_infer(model, summary), "\\(without =\\)", class = "fedquant_awaited_error")
  expect_equal(glance(quietly(central_infer(model, summary, without = "south")))$n.sites, 1)
  expect_error(site_select(sites$north, model), class = "fedquant_message_error")
  expect_refusal(site_describe(unserialize(serialize(sites$north, NULL))), "site_not_saved")
})
