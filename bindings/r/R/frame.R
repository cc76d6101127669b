# A data frame's columns, each as a vector of numbers and a few words on its type.

coded <- function(type, values) {
  words <- unique(values[!is.na(values)])
  list(type = type, words = words, cells = match(values, words) - 1)
}

# haven's columns, which need no haven to be read.
labelled_series <- function(column) {
  values <- as.vector(unclass(column))
  labels <- attr(column, "labels", exact = TRUE)
  labels <- labels[!is.na(labels)]
  range <- attr(column, "na_range", exact = TRUE)
  values[values %in% attr(column, "na_values", exact = TRUE)] <- NA
  if (!is.null(range)) values[which(values >= range[1] & values <= range[2])] <- NA
  if (is.character(values)) {
    return(coded("category", ifelse(values %in% labels, names(labels)[match(values, labels)], values)))
  }
  list(type = "number", cells = values, value_labels = unname(Map(list, unname(labels), names(labels))))
}

# bit64 keeps a whole number in the bytes of a double. These are read without it, as it may not be loaded.
from_integer64 <- function(column) {
  bytes <- writeBin(as.vector(unclass(column)), raw(), endian = "little")
  parts <- readBin(bytes, "integer", 4 * length(column), size = 2, signed = FALSE, endian = "little")
  dim(parts) <- c(4, length(column))
  high <- (parts[4, ] - 2^16 * (parts[4, ] >= 2^15)) * 2^16 + parts[3, ]
  low <- parts[2, ] * 2^16 + parts[1, ]
  ifelse(high == -2^31 & low == 0, NA, high * 2^32 + low)
}

# Hmisc spells a unit as "Day", where R has "days".
in_hours <- function(column) {
  seconds <- c(sec = 1, min = 60, hou = 3600, day = 86400, wee = 604800)
  unit <- seconds[tolower(substr(paste(attr(column, "units", exact = TRUE), collapse = ""), 1, 3))]
  if (is.na(unit)) {
    return(list(type = "number", cells = as.vector(unclass(column))))
  }
  list(type = "hours", cells = as.vector(unclass(column)) * (unit[[1]] / 3600))
}

series <- function(column) {
  # Hmisc calls any column with a label "labelled", whatever else it is.
  if (inherits(column, c("Date", "POSIXt"))) class(column) <- setdiff(class(column), "labelled")
  if (is.factor(column)) {
    list(type = "category", words = paste(levels(column)), cells = as.integer(column) - 1)
  } else if (inherits(column, "integer64")) {
    list(type = "number", cells = from_integer64(column))
  } else if (inherits(column, c("Date", "POSIXt"))) {
    coded("text", format(column, "%Y-%m-%d %H:%M:%S"))
  } else if (inherits(column, "difftime")) {
    in_hours(column)
  } else if (inherits(column, c("haven_labelled", "labelled")) && !is.logical(column)) {
    labelled_series(column)
  } else {
    plain_series(column)
  }
}

plain_series <- function(column) {
  type <- if (NCOL(column) == 1) typeof(column) else "matrix"
  switch(type,
    double = ,
    integer = list(type = "number", cells = column),
    logical = list(type = "truth", cells = column),
    character = coded("text", as.vector(column)),
    list(type = "other", cells = numeric(NROW(column)))
  )
}

# `about` is a data frame, as jsonlite takes far longer over a list.
read_frame <- function(frame) {
  columns <- lapply(frame, series)
  as_json <- function(field) {
    of_column <- function(own) if (length(own[[field]]) > 0) encode(I(own[[field]])) else "[]"
    structure(vapply(columns, of_column, "", USE.NAMES = FALSE), class = "json")
  }
  label <- function(column) paste(attr(column, "label", exact = TRUE), collapse = " ")
  about <- list2DF(list(
    name = names(frame),
    type = vapply(columns, `[[`, "", "type", USE.NAMES = FALSE),
    label = vapply(frame, label, "", USE.NAMES = FALSE),
    words = as_json("words"),
    value_labels = as_json("value_labels")
  ))
  list(about = about, arrays = lapply(unname(columns), function(own) as.double(own$cells)))
}

# For each factor, its levels in their order. The first frame that has a column decides.
level_orders <- function(frames, made_factors = character()) {
  orders <- list()
  for (frame in Filter(is.data.frame, frames)) {
    for (name in names(frame)[vapply(frame, is.factor, NA)]) {
      orders[[name]] <- union(orders[[name]], paste(levels(frame[[name]])))
    }
  }
  for (name in setdiff(made_factors, names(orders))) {
    values <- unlist(lapply(Filter(is.data.frame, frames), function(frame) unique(frame[[name]])))
    if (is.numeric(values)) values <- sprintf("%.15g", sort(values)) else values <- sort(values)
    if (length(values) > 0) orders[[name]] <- as.character(unique(values))
  }
  as_object(lapply(orders, I))
}
