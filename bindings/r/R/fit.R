# The fitted object, and R's usual functions on it. Its JSON is the command's, and it holds no row.

new_fit <- function(json, call = NULL, formula = NULL) {
  # A formula's environment, or a call from do.call(), could hold the rows, which would be saved with the fit.
  if (!is.null(formula)) environment(formula) <- globalenv()
  if (!is.null(call)) call <- without_data(call)
  result <- jsonlite::parse_json(json)
  structure(list(call = call, formula = formula, result = result, json = json), class = "fedquant")
}

without_data <- function(call) {
  if (is.function(call[[1]])) call[[1]] <- quote(fedquant)
  for (name in c("data", "central")) if (is.list(call[[name]])) call[[name]] <- as.name(name)
  for (name in names(call)[-1]) if (inherits(call[[name]], "formula")) attributes(call[[name]]) <- NULL
  call
}

json_of <- function(fit) {
  if (!inherits(fit, "fedquant")) refuse("this needs a fit from fedquant()")
  fit$json
}

fedquant_read_fit <- function(path) new_fit(ask("read_result", path = path.expand(path)))

fedquant_at <- function(fit, level = NULL, simultaneous = NULL, per = NULL, label = NULL, unit = NULL) {
  by_column <- function(values) if (!is.null(values)) as_object(values)
  changes <- list(
    level = level, simultaneous = simultaneous,
    per = by_column(per), label = by_column(label), unit = by_column(unit)
  )
  json <- ask("show", result = json_of(fit), changes = changes)
  new_fit(json, fit$call, fit$formula)
}

at_level <- function(fit, level) if (is.null(level)) fit else fedquant_at(fit, level)

# The fits at `tau`, or all of them, named as quantreg names its own.
fits_at <- function(fit, tau = NULL) {
  fits <- fit$result$fits
  taus <- field(fits, "tau", NA_real_)
  names(fits) <- ifelse(is.na(taus), fit$result$settings$loss, paste("tau=", taus))
  chosen <- vapply(tau, function(wanted) which(abs(taus - wanted) < 1e-9)[1], 0L)
  if (anyNA(chosen)) refuse("there is no fit at that tau; the fits are ", toString(names(fits)))
  if (is.null(tau)) fits else fits[chosen]
}

# One field of each item, with `absent` where it has none.
field <- function(items, name, absent) {
  vapply(items, function(item) item[[name]] %||% absent, absent, USE.NAMES = FALSE)
}

terms_of <- function(own) field(own$coefficients, "name", "")

selective <- function(own, name) {
  structure(field(lapply(own$coefficients, `[[`, "selective"), name, NA_real_), names = terms_of(own))
}

# What `of_fit` gives for the one fit, or a list if there are several.
for_each_fit <- function(fit, tau, of_fit) {
  values <- lapply(fits_at(fit, tau), of_fit)
  if (length(values) == 1) values[[1]] else values
}

coef.fedquant <- function(object, tau = NULL, ...) {
  estimates <- for_each_fit(object, tau, function(own) selective(own, "estimate"))
  if (!is.list(estimates)) {
    return(estimates)
  }
  terms <- unique(unlist(lapply(estimates, names)))
  values <- unlist(lapply(estimates, `[`, terms))
  matrix(values, length(terms), length(estimates), dimnames = list(terms, names(estimates)))
}

confint.fedquant <- function(object, parm, level = NULL, tau = NULL, ...) {
  object <- at_level(object, level)
  ends <- paste(format(50 + c(-50, 50) * object$result$settings$level, trim = TRUE), "%")
  chosen <- if (!missing(parm)) parm
  for_each_fit(object, tau, function(own) {
    terms <- if (is.character(chosen)) chosen else terms_of(own)[chosen %||% seq_along(own$coefficients)]
    values <- c(selective(own, "lower")[terms], selective(own, "upper")[terms])
    matrix(values, ncol = 2, dimnames = list(terms, ends))
  })
}

vcov.fedquant <- function(object, tau = NULL, ...) {
  for_each_fit(object, tau, function(own) {
    if (is.null(own$covariance)) {
      why <- "This result was saved without its covariance. Repeat the analysis."
      refuse(why, kind = "saved_result", code = "no_covariance")
    }
    terms <- terms_of(own)
    matrix(as.double(unlist(own$covariance)), length(terms), length(terms), TRUE, list(terms, terms))
  })
}

nobs.fedquant <- function(object, ...) sum(field(object$result$sites, "rows_used", 0))

# The messages of the warnings and notes whose field `name` has that `value`.
messages <- function(remarks, name, value) field(remarks, "message", "")[field(remarks, name, "") == value]

print_remarks <- function(label, remarks) {
  for (text in remarks) writeLines(strwrap(paste0(label, ": ", text), exdent = 2))
}

print.fedquant <- function(x, digits = max(3, getOption("digits") - 3), ...) {
  if (!is.null(x$call)) cat("Call:\n", paste0(deparse(x$call), "\n"), "\n", sep = "")
  estimates <- coef(x)
  cat(sprintf("Estimates that allow for selection, from %.0f rows (seed %.0f):\n", nobs(x), x$result$seed))
  curves <- unique(field(unlist(lapply(x$result$fits, `[[`, "curves"), recursive = FALSE), "column", ""))
  if (length(estimates) > 0) {
    print(estimates, digits = digits, na.print = "")
  } else if (length(curves) == 0) {
    cat("No column was selected.\n")
  }
  print_remarks("Note", sprintf("%s enters as a curve, which summary() and fedquant_table() show.", curves))
  all <- unlist(lapply(x$result$fits, `[[`, "coefficients"), recursive = FALSE)
  fewer <- sprintf("%s rests on %s.", field(all, "name", ""), rests_on(all))[nzchar(rests_on(all))]
  print_remarks("Note", unique(fewer))
  remarks <- ask("remarks", result = x$json)
  print_remarks("Note", messages(remarks, "code", "column_left_out"))
  print_remarks("Warning", messages(remarks, "severity", "warning"))
  invisible(x)
}

summary.fedquant <- function(object, level = NULL, ...) {
  object <- at_level(object, level)
  remarks <- ask("remarks", result = object$json)
  numbers <- c("estimate", "std_error", "lower", "upper", "p_value")
  names(numbers) <- c("Estimate", "Std. Error", "Lower", "Upper", "p-value")
  as_matrix <- function(own) do.call(cbind, lapply(numbers, selective, own = own))
  structure(
    list(
      call = object$call,
      coefficients = for_each_fit(object, NULL, as_matrix),
      table = ask("render", result = object$json, form = "txt"),
      methods = ask("render", result = object$json, form = "methods"),
      notes = messages(remarks, "severity", "note"),
      warnings = messages(remarks, "severity", "warning")
    ),
    class = "summary.fedquant"
  )
}

print.summary.fedquant <- function(x, ...) {
  cat(x$table, "\n", sep = "")
  print_remarks("Note", x$notes)
  print_remarks("Warning", x$warnings)
  invisible(x)
}
