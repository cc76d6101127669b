# The steps of an exchange between computers, and its files.

new_message <- function(json, answered = NULL) {
  outline <- ask("outline", message = json, answered = answered$json)
  outline$explanation <- as.character(outline$explanation)
  structure(c(outline, json = json), class = "fedquant_message")
}

fedquant_read_message <- function(path) {
  if (!is_path(path)) refuse("a message must be one that a step made, or the path of its file")
  new_message(ask("read_message", path = path.expand(path)))
}

opened <- function(message) {
  if (inherits(message, "fedquant_message")) message else fedquant_read_message(message)
}

texts <- function(messages) {
  if (inherits(messages, "fedquant_message")) messages <- list(messages)
  lapply(unname(as.list(messages)), function(message) opened(message)$json)
}

fedquant_write <- function(x, path) {
  if (inherits(x, "fedquant_message")) {
    ask("save_message", message = x$json, path = path.expand(path))
  } else {
    ask("save_result", result = json_of(x), path = path.expand(path))
  }
  invisible(x)
}

print.fedquant_message <- function(x, ...) {
  cat("fedquant ", x$kind, " from ", x$sender %||% "the coordinator", ". It tells:\n", sep = "")
  writeLines(strwrap(paste("*", x$explanation), exdent = 2))
  invisible(x)
}

pointer_of <- function(site) {
  if (!is_site(site)) refuse("the site must be one that fedquant_site() made")
  list(site$pointer)
}

site_describe <- function(site, categorical = character()) {
  new_message(ask("describe", categorical = I(categorical), .sites = pointer_of(site)))
}

answer <- function(site, message, kind) {
  message <- opened(message)
  new_message(ask("answer", message = message$json, kind = kind, .sites = pointer_of(site)), message)
}

site_select <- function(site, plan) answer(site, plan, "plan")

site_summarize <- function(site, model) answer(site, model, "model")

site_refine <- function(site, estimate) answer(site, estimate, "estimate")

central_dictionary <- function(descriptions) ask("draft_dictionary", descriptions = texts(descriptions))

central_plan <- function(formula, descriptions, central = NULL, tau = NULL, ...,
                         cluster = NULL, weights = NULL, without = character()) {
  descriptions <- texts(descriptions)
  study <- prepare(formula, as_central(central), list(tau = tau, ...), environment(), descriptions)
  new_message(ask(
    "plan",
    arguments = study$arguments, descriptions = descriptions, levels = study$levels,
    without = I(without), .sites = study$sites
  ))
}

central_step <- function(step, sent, answers, central, without, options) {
  own <- pointers(as_central(central), as_arguments(options), is_study = FALSE)
  ask(step, sent = opened(sent)$json, answers = texts(answers), without = I(without), .sites = own)
}

central_merge <- function(plan, selections, without = character()) {
  new_message(central_step("merge", plan, selections, NULL, without, list()))
}

central_refine <- function(model, summaries, central = NULL, without = character(), ...) {
  new_message(central_step("refine", model, summaries, central, without, list(...)))
}

central_infer <- function(sent, answers, central = NULL, without = character(), ...) {
  new_fit(central_step("infer", sent, answers, central, without, list(...)))
}
