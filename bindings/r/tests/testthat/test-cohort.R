halves <- split(quakes, c("north", "south"))
by_hand <- lapply(halves, function(own) subset(transform(own, deep = depth / 100), mag >= 4.3))
exported <- halves
names(exported$south)[names(exported$south) == "mag"] <- "richter"
# Three rounds, since the fourth depends on the described numbers of rows, which a cohort rounds.
expected <- confint(fedquant(stations ~ mag + deep, by_hand, keep = "deep", seed = 1, rounds = 3))

test_that("a formula can use defined columns, and the result is that of frames made in R", {
  fit <- fedquant(
    stations ~ mag + deep, exported,
    rounds = 3,
    define = c("south: mag = richter", "deep = depth / 100"), where = "mag >= 4.3", keep = "deep", seed = 1
  )
  expect_equal(confint(fit), expected)
  diagram <- tempfile(fileext = ".svg")
  flow <- fedquant_flow(fit, diagram)
  expect_equal(flow$rows[is.na(flow$site)], c(1000, sum(quakes$mag < 4.3), 0, sum(quakes$mag >= 4.3)))
  expect_match(paste(readLines(diagram), collapse = ""), "mag is at least 4.3")
})

test_that("a site maps its own columns, and is checked against a drafted dictionary", {
  dictionary <- tempfile(fileext = ".csv")
  north <- fedquant_site(halves$north, "north")
  writeLines(central_dictionary(list(site_describe(north))), dictionary)
  unmapped <- fedquant_site(exported$south, "south", dictionary = dictionary)
  expect_equal(tryCatch(site_describe(unmapped), warning = function(own) own$code), "variables_at_no_site")
  sites <- list(north, fedquant_site(exported$south, "south", define = "mag = richter"))
  plan <- central_plan(
    stations ~ mag + deep, lapply(sites, site_describe),
    define = "deep = depth / 100", where = "mag >= 4.3", keep = "deep", dictionary = dictionary, seed = 1
  )
  model <- central_merge(plan, lapply(sites, site_select, plan))
  summaries <- lapply(sites, site_summarize, model)
  expect_equal(confint(central_infer(model, summaries)), expected)
})
