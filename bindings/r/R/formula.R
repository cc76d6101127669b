# A formula as the library's settings: a response, derived terms, categories and columns left out.

differing_by_site <- c(
  "scale", "poly", "polym", "ns", "bs", "rcs", "s", "cut", "ntile", "rank", "ecdf",
  "mean", "median", "quantile", "sd", "var", "min", "max", "sum", "range", "IQR", "mad"
)

refuse_term <- function(term) {
  called <- intersect(setdiff(all.names(term), all.vars(term)), differing_by_site)
  why <- if (length(called) > 0) {
    paste0(
      called[1], "() would be worked out from each site's own rows, so the term would differ between sites. ",
      "Write a curve as spline(x) and powers as I(x^2), show a slope for other units with per = c(x = 10), ",
      "or make a column from fixed numbers with define ="
    )
  } else {
    paste(
      "sites derive only log(x), log2(x), log10(x), log1p(x), sqrt(x), factor(x), spline(x), powers such",
      "as I(x^2), and products of two of these. Make it a column with define =, or choose a reference with",
      "reference ="
    )
  }
  refuse(deparse1(term), " cannot be a term: ", why)
}

# `text` is as the library spells it, and `columns` are those that enter the model as they are.
spelt <- function(text, columns = character(), factors = character()) {
  list(text = text, columns = columns, factors = factors)
}

product <- function(left, right) {
  spelt(paste0(left$text, ":", right$text), c(left$columns, right$columns), c(left$factors, right$factors))
}

# The x of x + 1 or 1 + x.
plus_one <- function(sum) {
  sides <- if (is.call(sum) && identical(sum[[1]], quote(`+`))) as.list(sum[-1])
  column <- Filter(is.name, sides)
  if (length(column) == 1 && any(vapply(sides, identical, NA, 1))) column[[1]]
}

spell_function <- function(name, inside) {
  if (name == "log" && !is.null(plus_one(inside))) {
    return(spell_function("log1p", plus_one(inside)))
  }
  column <- if (is.name(inside)) as.character(inside) else return(NULL)
  switch(name,
    log = ,
    log2 = ,
    log10 = ,
    sqrt = spelt(paste0(name, "(", column, ")")),
    log1p = spelt(paste0("log(", column, "+1)")),
    factor = ,
    as.factor = ,
    as_factor = spelt(column, column, column)
  )
}

spell_operation <- function(name, left, right, whole) {
  is_constant <- all(all.names(right) %in% c("-", "/", "("))
  if (name == "^" && is_constant) {
    base <- spell(left, whole)
    # Its text would put the exponent on the last part alone.
    if (any(c("*", "^") %in% setdiff(all.names(left), all.vars(left)))) refuse_term(whole)
    spelt(paste0(base$text, "^", eval(right, baseenv())), base$columns, base$factors)
  } else if (name == "*") {
    product(spell(left, whole), spell(right, whole))
  }
}

# After the column comes the number of knots, or the knots themselves.
spell_spline <- function(arguments, whole) {
  is_constant <- function(own) all(all.names(own) %in% c("c", "-", "/", "(", ":"))
  if (length(arguments) == 0 || !is.name(arguments[[1]]) || !all(vapply(arguments[-1], is_constant, NA))) {
    refuse(deparse1(whole), " cannot be a term: write spline(x), spline(x, 5) or spline(x, c(30, 50, 70))")
  }
  column <- as.character(arguments[[1]])
  knots <- unlist(lapply(arguments[-1], eval, baseenv()))
  spelt(paste0("spline(", paste(c(column, knots), collapse = ","), ")"), column)
}

spell <- function(term, whole = term) {
  if (is.name(term)) {
    return(spelt(as.character(term), as.character(term)))
  }
  if (!is.call(term)) refuse_term(whole)
  name <- sub("^.*::", "", deparse1(term[[1]]))
  if (name == "spline") {
    return(spell_spline(as.list(term)[-1], whole))
  }
  found <- switch(as.character(length(term) - 1),
    "1" = if (name %in% c("I", "(")) spell(term[[2]], whole) else spell_function(name, term[[2]]),
    "2" = spell_operation(name, term[[2]], term[[3]], whole)
  )
  found %||% refuse_term(whole)
}

# A dot stands for the `candidates`.
laid_out <- function(formula, candidates) {
  template <- list2DF(structure(rep(list(numeric()), length(candidates)), names = candidates))
  # terms() warns of a variable that is not among them, which is no fault here.
  suppressWarnings(stats::terms(formula, data = template))
}

# Each term of the right side.
spell_terms <- function(formula, candidates) {
  layout <- laid_out(formula, candidates)
  variables <- as.list(attr(layout, "variables"))[-1]
  if (attr(layout, "intercept") == 0) refuse("each site has its own intercept, which cannot be removed")
  for (offset in attr(layout, "offset")) refuse_term(variables[[offset]])
  lapply(seq_along(attr(layout, "order")), function(k) {
    sides <- lapply(variables[attr(layout, "factors")[, k] > 0], spell)
    if (length(sides) > 2) refuse(labels(layout)[k], " cannot be a term: a product has two parts")
    Reduce(product, sides)
  })
}

gathered <- function(terms, field) unique(as.character(unlist(lapply(terms, `[[`, field))))

# The library does not tell names apart by their case.
except <- function(names, others) names[!tolower(names) %in% tolower(others)]

# The arguments that take terms, as names or as a formula.
always_in_model <- c("exposure", "keep")

# The `arguments`, with what the formula says. `factors` are the columns that it makes factors of.
translate <- function(formula, columns, arguments) {
  if (!inherits(formula, "formula") || length(formula) != 3) {
    refuse("the model must be a formula with a response, such as stay ~ .")
  }
  columns <- columns[!duplicated(tolower(columns))]
  response <- spell(formula[[2]])
  taken <- c(all.vars(formula[[2]]), arguments[["cluster"]], arguments[["weights"]])
  candidates <- except(columns, c(taken, arguments[["exclude"]]))
  terms <- spell_terms(formula[-2], candidates)
  for (unknown in except(all.vars(formula), c(columns, "."))) {
    where <- list(column = unknown)
    refuse("no site has a column ", unknown, kind = "column", code = "unknown_column", fields = where)
  }
  for (role in Filter(function(role) inherits(arguments[[role]], "formula"), always_in_model)) {
    kept <- spell_terms(arguments[[role]], columns)
    terms <- c(terms, kept)
    arguments[[role]] <- gathered(kept, "text")
  }
  offered <- c(gathered(terms, "columns"), taken, unlist(arguments[c(always_in_model, "include")]))
  arguments$response <- response$text
  arguments$derive <- c(except(gathered(terms, "text"), columns), arguments[["derive"]])
  arguments$categorical <- union(gathered(terms, "factors"), arguments[["categorical"]])
  arguments$exclude <- union(except(columns, offered), arguments[["exclude"]])
  # update() needs a formula without a dot.
  formula[[3]] <- laid_out(formula[-2], candidates)[[2]]
  list(arguments = as_arguments(arguments), factors = gathered(terms, "factors"), formula = formula)
}

# The column that an argument of the `caller` gives: by its bare name, as text, or as ~name.
column_name <- function(argument, caller, columns) {
  written <- do.call(substitute, list(as.name(argument), caller))
  if (is.name(written) && as.character(written) %in% columns) {
    return(as.character(written))
  }
  value <- caller[[argument]]
  if (inherits(value, "formula")) value <- all.vars(value)
  if (!is.null(value) && !is_path(value)) refuse(argument, " must name one column, which every site has")
  value
}
