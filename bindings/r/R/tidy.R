# Tables under broom's names.

as_table <- function(columns) {
  table <- list2DF(columns)
  if (requireNamespace("tibble", quietly = TRUE)) tibble::as_tibble(table) else table
}

# `number` gives a column by the library's name for it.
interval_columns <- function(number) {
  list(
    estimate = number("estimate"),
    std.error = number("std_error"),
    statistic = number("estimate") / number("std_error"),
    p.value = number("p_value"),
    conf.low = number("lower"),
    conf.high = number("upper")
  )
}

# Such as "3 of 4 sites" for each estimate that rests on fewer sites than the study has, and otherwise "".
rests_on <- function(estimates) {
  words <- function(own) if (is.null(own)) "" else sprintf("%d of %d sites", own$sites, own$of)
  vapply(lapply(estimates, `[[`, "rests_on"), words, "")
}

where_given <- function(...) Filter(function(column) any(nzchar(column)), list(...))

# The library's columns under broom's names, each with its value for an empty cell.
tidy_columns <- list(
  tau = list("tau", NA_real_), compared_with = list("compared.with", NA_character_),
  selected_by = list("selected.by", ""), kept = list("kept", FALSE), doubtful = list("doubtful", FALSE),
  spread = list("spread", NA_real_), prediction_lower = list("pred.low", NA_real_),
  prediction_upper = list("pred.high", NA_real_),
  reasons = list("reasons", ""), rests_on = list("rests.on", ""),
  missing_information = list("fmi", NA_real_)
)

tidy.fedquant <- function(x, conf.int = TRUE, conf.level = NULL, # nolint: object_name_linter.
                          kind = c("selective", "splitting", "naive", "barrier"), ...) {
  table <- ask("tidy", result = json_of(at_level(x, conf.level)), kind = match.arg(kind))
  column <- function(name, absent) vapply(table[[name]], function(cell) cell %||% absent, absent)
  columns <- c(list(term = column("term", "")), interval_columns(function(name) column(name, NA_real_)))
  for (name in intersect(names(tidy_columns), names(table))) {
    columns[[tidy_columns[[name]][[1]]]] <- column(name, tidy_columns[[name]][[2]])
  }
  as_table(columns[conf.int | !startsWith(names(columns), "conf.")])
}

glance.fedquant <- function(x, ...) {
  fits <- x$result$fits
  agreement <- lapply(fits, `[[`, "agreement")
  each <- function(value) rep(value, length(fits))
  as_table(list(
    tau = field(fits, "tau", NA_real_),
    n.terms = lengths(lapply(fits, `[[`, "coefficients")),
    n.sites = each(sum(!field(x$result$sites, "dropped_out", FALSE))),
    nobs = each(nobs(x)),
    conf.level = each(x$result$settings$level),
    statistic.agreement = field(agreement, "statistic", NA_real_),
    df.agreement = field(agreement, "degrees_of_freedom", NA_real_),
    p.value.agreement = field(agreement, "p_value", NA_real_),
    seed = each(x$result$seed)
  ))
}

fedquant_contrast <- function(fit, combinations, level = NULL) {
  found <- ask("contrast", result = json_of(at_level(fit, level)), combinations = I(unname(combinations)))
  as_table(c(
    list(contrast = field(found, "name", "")),
    interval_columns(function(name) field(lapply(found, `[[`, "selective"), name, NA_real_)),
    list(
      tau = field(found, "tau", NA_real_),
      condition = field(found, "condition", NA_character_),
      problem = field(found, "problem", NA_character_)
    ),
    where_given(rests.on = rests_on(found))
  ))
}

fedquant_flow <- function(fit, diagram = NULL) {
  json <- json_of(fit)
  if (!is.null(diagram)) writeLines(ask("render", result = json, form = "diagram"), diagram, useBytes = TRUE)
  jsonlite::fromJSON(ask("render", result = json, form = "flow"))$flow
}
