# Tables under broom's names.

as_table <- function(columns) {
  table <- list2DF(columns)
  if (requireNamespace("tibble", quietly = TRUE)) tibble::as_tibble(table) else table
}

interval_columns <- function(intervals) {
  number <- function(name) field(intervals, name, NA_real_)
  list(
    estimate = number("estimate"),
    std.error = number("std_error"),
    statistic = number("estimate") / number("std_error"),
    p.value = number("p_value"),
    conf.low = number("lower"),
    conf.high = number("upper")
  )
}

between_sites_columns <- function(coefficients) {
  between <- lapply(coefficients, `[[`, "between_sites")
  prediction <- lapply(between, `[[`, "prediction")
  list(
    spread = field(between, "spread", NA_real_),
    pred.low = field(prediction, 1, NA_real_),
    pred.high = field(prediction, 2, NA_real_)
  )
}

# Such as "3 of 4 sites" for each estimate that rests on fewer sites than the study has, and otherwise "".
rests_on <- function(estimates) {
  words <- function(own) if (is.null(own)) "" else sprintf("%d of %d sites", own$sites, own$of)
  vapply(lapply(estimates, `[[`, "rests_on"), words, "")
}

where_given <- function(...) Filter(function(column) any(nzchar(column)), list(...))

tidy.fedquant <- function(x, conf.int = TRUE, conf.level = NULL, # nolint: object_name_linter.
                          kind = c("selective", "splitting", "naive"), ...) {
  fits <- at_level(x, conf.level)$result$fits
  by_fit <- lapply(fits, `[[`, "coefficients")
  all <- unlist(by_fit, recursive = FALSE)
  columns <- c(
    list(term = field(all, "name", "")),
    interval_columns(lapply(all, `[[`, match.arg(kind))),
    list(
      tau = rep(field(fits, "tau", NA_real_), lengths(by_fit)),
      compared.with = field(all, "compared_with", NA_character_),
      selected.by = vapply(all, function(own) toString(own$selected_by), ""),
      kept = field(all, "kept", FALSE),
      doubtful = field(all, "doubtful", FALSE)
    ),
    if (identical(x$result$settings$slopes, "random")) between_sites_columns(all),
    where_given(reasons = vapply(all, function(own) toString(own$reasons), ""), rests.on = rests_on(all))
  )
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
    interval_columns(lapply(found, `[[`, "selective")),
    list(
      tau = field(found, "tau", NA_real_),
      condition = field(found, "condition", NA_character_),
      problem = field(found, "problem", NA_character_)
    ),
    where_given(rests.on = rests_on(found))
  ))
}
