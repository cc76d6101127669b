# Rows that the library holds.

is_site <- function(data) inherits(data, "fedquant_site")

is_path <- function(data) is.character(data) && length(data) == 1 && !is.na(data)

read_sites <- function(sources, names, ...) {
  arrays <- list()
  described <- vector("list", length(sources))
  for (k in seq_along(sources)) {
    name <- if (nzchar(names[k])) names[k]
    if (is.data.frame(sources[[k]])) {
      frame <- read_frame(sources[[k]])
      described[[k]] <- list(name = name, frame = frame$about)
      arrays <- c(arrays, frame$arrays)
    } else if (is_path(sources[[k]])) {
      described[[k]] <- list(name = name, path = path.expand(sources[[k]]))
    } else {
      refuse("a site's data must be a data frame or a file's path, and not ", class(sources[[k]])[1])
    }
  }
  request <- encode(list(sources = described, ...))
  reply <- unless_interrupted(.Call(wrap__read_sites, request, arrays, is_interrupted))
  site <- function(name, pointer) structure(list(name = name, pointer = pointer), class = "fedquant_site")
  unname(Map(site, unpack(reply[[1]]), reply[-1]))
}

# A pointer for each source. Those that are not sites yet are read under the `arguments`.
pointers <- function(sources, arguments, is_study) {
  names <- names(sources) %||% character(length(sources))
  is_read <- vapply(sources, is_site, NA)
  for (k in which(is_read & nzchar(names))) {
    own <- sources[[k]]$name
    if (own != names[k]) refuse("the site given as ", names[k], " is named ", own, "; give it one name")
  }
  unread <- !is_read
  sources[unread] <- read_sites(sources[unread], names[unread], arguments = arguments, is_study = is_study)
  lapply(sources, `[[`, "pointer")
}

as_central <- function(central) {
  if (is.data.frame(central)) list(central = central) else if (!is.null(central)) list(central) else list()
}

fedquant_site <- function(data, name = NULL, ..., cluster = NULL, ledger = NULL) {
  if (!is.null(ledger)) ledger <- path.expand(ledger)
  if (is.null(name) && !is_path(data)) refuse("a site that is not read from a file needs a name")
  site <- read_sites(
    list(data), name %||% "",
    arguments = as_arguments(list(...)), is_study = FALSE, cluster = cluster, ledger = ledger
  )[[1]]
  # Without their rows, for the order of their levels.
  if (is.data.frame(data)) site$factors <- list2DF(lapply(Filter(is.factor, as.list(data)), `[`, 0))
  site
}

print.fedquant_site <- function(x, ...) {
  cat("fedquant site ", x$name, "\n", sep = "")
  invisible(x)
}
