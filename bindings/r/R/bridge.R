# To and from the Rust library, which takes and gives JSON.

refuse <- function(..., kind = "settings", code = "invalid_argument", fields = list()) {
  class <- c(paste0("fedquant_", kind, "_error"), "fedquant_error")
  stop(do.call(errorCondition, c(list(paste0(...), class = class, kind = kind, code = code), fields)))
}

# jsonlite writes 15 digits at most. What is not a finite number becomes text, for the library to refuse.
exact <- function(value) {
  if (!is.double(value)) {
    return(value)
  }
  digits <- sprintf(ifelse(is.finite(value), "%.17g", '"%g"'), value)
  structure(if (length(value) == 1) digits else paste0("[", toString(digits), "]"), class = "json")
}

encode <- function(request) {
  if (is.list(request)) request <- rapply(request, exact, how = "replace")
  text <- jsonlite::toJSON(request, auto_unbox = TRUE, null = "null", na = "string", json_verbatim = TRUE)
  if (!validUTF8(text)) refuse("some names or words are not valid text; set their Encoding(), or use iconv()")
  as.character(text)
}

is_interrupted <- function() {
  tryCatch(!is.null(Sys.sleep(0)), interrupt = function(condition) TRUE)
}

# Passes on the interrupt that is_interrupted() caught.
unless_interrupted <- function(reply) {
  if (is.null(reply)) {
    signalCondition(structure(list(), class = c("interrupt", "condition")))
    invokeRestart("abort")
  }
  reply
}

# The value of a reply, after its warnings. Signals its error.
unpack <- function(text) {
  reply <- jsonlite::parse_json(text)
  if (!is.null(error <- reply$error)) {
    fields <- c(error[c("site", "column", "line")], list(controls = as.character(error$controls)))
    refuse(error$message, kind = error$kind, code = error$code, fields = fields)
  }
  for (own in reply$warnings) {
    warning(warningCondition(own$message, code = own$code, class = "fedquant_warning"))
  }
  reply$value
}

# An empty list is a JSON object only if it has names.
as_object <- function(fields) {
  structure(as.list(fields), names = as.character(names(fields)))
}

ask <- function(.call, ..., .sites = list()) {
  request <- encode(structure(list(as_object(list(...))), names = .call))
  unpack(unless_interrupted(.Call(wrap__call, request, unname(.sites), is_interrupted)))
}

# Named vectors are JSON objects, where jsonlite would drop their names.
as_arguments <- function(arguments) {
  if (length(arguments) > 0 && (is.null(names(arguments)) || !all(nzchar(names(arguments))))) {
    refuse("every further argument needs its name")
  }
  if (is_path(arguments[["dictionary"]])) arguments$dictionary <- path.expand(arguments$dictionary)
  as_mapping <- function(value) if (is.atomic(value) && !is.null(names(value))) as.list(value) else value
  as_object(lapply(arguments, as_mapping))
}

`%||%` <- function(value, otherwise) if (is.null(value)) otherwise else value
