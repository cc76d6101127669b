# A whole study on this computer.

as_sources <- function(data) {
  if (is.data.frame(data) || is_site(data)) {
    refuse("data must be a list with a data frame for each site, such as split(patients, patients$hospital)")
  }
  sources <- as.list(data)
  names <- names(sources) %||% character(length(sources))
  is_unnamed <- !nzchar(names) & vapply(sources, is.data.frame, NA)
  structure(sources, names = ifelse(is_unnamed, paste("site", seq_along(sources)), names))
}

# Reads the sources and the formula. `caller` is the frame that has the arguments cluster and weights.
prepare <- function(formula, sources, arguments, caller, descriptions = list()) {
  # The formula can only be read once the columns are known. Until then any response will do.
  early <- c(arguments[!names(arguments) %in% always_in_model], response = ".")
  sites <- pointers(sources, as_arguments(early), is_study = TRUE)
  cohort <- as_arguments(arguments[names(arguments) %in% c("define", "dictionary")])
  columns <- as.character(ask("columns", arguments = cohort, descriptions = descriptions, .sites = sites))
  for (role in c("cluster", "weights")) arguments[[role]] <- column_name(role, caller, columns)
  model <- translate(formula, columns, arguments)
  levels <- level_orders(lapply(sources, function(own) if (is_site(own)) own$factors else own), model$factors)
  list(sites = sites, arguments = model$arguments, levels = levels, formula = model$formula)
}

fedquant <- function(formula, data, central = NULL, tau = NULL, ..., cluster = NULL, weights = NULL,
                     without = character()) {
  study <- prepare(formula, c(as_central(central), as_sources(data)), list(tau = tau, ...), environment())
  json <- ask(
    "analyze",
    arguments = study$arguments, has_central = !is.null(central), levels = study$levels,
    without = I(without), .sites = study$sites
  )
  new_fit(json, match.call(), study$formula)
}
