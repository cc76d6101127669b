# A fit's further tables and figures, and its predictions.

# Records as a table. A field that is empty throughout still has its type.
from_records <- function(records) {
  numbers <- c("tau", "value", "estimate", "std_error", "lower", "upper", "p_value", "denominator_df")
  column <- function(name) {
    cells <- unlist(lapply(records, function(record) record[[name]] %||% NA))
    if (name %in% numbers) as.double(cells) else if (is.logical(cells)) as.character(cells) else cells
  }
  as_table(sapply(names(records[[1]]), column, simplify = FALSE))
}

fedquant_table <- function(fit, table, level = NULL, against = NULL, at = NULL, site = NULL, plot = NULL) {
  table <- match.arg(table, c("characteristics", "curves", "subgroups", "quantiles", "centiles", "tests"))
  framing <- list(against = against, at = as_object(lapply(as.list(at), as.character)), site = site)
  if (!is.null(plot)) plot <- path.expand(plot)
  result <- json_of(at_level(fit, level))
  found <- ask("exhibit", result = result, topic = table, framing = framing, plot = plot)
  structure(from_records(found$rows), text = found$text)
}

predict.fedquant <- function(object, newdata, site = NULL, level = NULL, ...) {
  if (missing(newdata)) refuse("a fit holds no rows, so give the rows to predict for as newdata")
  rows <- pointers(list(newdata = newdata), as_arguments(list(..., are_new_rows = TRUE)), is_study = FALSE)
  from_records(ask("predict", result = json_of(at_level(object, level)), site = site, .sites = rows))
}
