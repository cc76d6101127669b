# Measures the tables of "The rest of a paper" in docs/coverage.md.
#   Rscript scripts/paper.R COMMAND [RUNS] [PART] [NHANES.csv]
# PART is one of across, curves, centiles, quartiles and growth. Without it, all but growth are run.

arguments <- commandArgs(TRUE)
command <- arguments[1]
runs <- if (length(arguments) > 1) as.integer(arguments[2]) else 400
parts <- if (length(arguments) > 2) arguments[3] else c("across", "curves", "centiles", "quartiles")

fedquant <- function(...) {
  words <- shQuote(c(...))
  suppressWarnings(system2(command, words, stdout = TRUE, stderr = FALSE, env = "RAYON_NUM_THREADS=1"))
}

# NULL if the command refuses.
records <- function(...) {
  text <- fedquant(..., "--format", "csv")
  if (length(text) > 0) read.csv(text = text)
}

written <- function(table, folder, name) {
  path <- file.path(folder, paste0(name, ".csv"))
  data.table::fwrite(table, path, nThread = 1)
  path
}

# The mean of what `judge` gives for the saved result, over the runs in which it gives anything.
study <- function(title, sites, draw, flags, judge) {
  one <- function(run) {
    set.seed(run)
    dir.create(folder <- tempfile())
    on.exit(unlink(folder, TRUE))
    tables <- lapply(seq_len(sites), draw)
    files <- vapply(seq_len(sites), function(site) written(tables[[site]], folder, paste0("site", site)), "")
    result <- file.path(folder, "result.json")
    fedquant("analyze", files, "--response", "y", flags, "--format", "json", "--output", result)
    judge(result, do.call(rbind, tables), folder)
  }
  found <- do.call(rbind, parallel::mclapply(seq_len(runs), one))
  figures <- sprintf("%s %.1f (%d)", colnames(found), 100 * colMeans(found, TRUE), colSums(!is.na(found)))
  cat(title, ": ", paste(figures, collapse = ", "), "\n", sep = "")
}

holds <- function(table, truth) if (NROW(table) == 0) NA else table$lower <= truth & truth <= table$upper

rejects <- function(tests, term, test) c(tests$p_value[tests$term == term & tests$test == test] < 0.1, NA)[1]

# Twenty columns, of which neighbours have a correlation of a half.
columns <- function(rows) {
  x <- matrix(rnorm(rows * 20), rows)
  for (j in 2:20) x[, j] <- 0.5 * x[, j - 1] + sqrt(0.75) * x[, j]
  setNames(as.data.frame(round(x, 4)), paste0("x", 1:20))
}

across <- function(title, sites, rows, skewed = FALSE, size = 1, flags = NULL) {
  taus <- c(0.25, 0.5, 0.75, 0.9)
  errors <- if (skewed) function(p) qexp(p) - log(2) else qnorm
  draw <- function(site) {
    table <- columns(rows)
    shared <- function(values) rep(values[seq_len(rows / size)], each = size)
    table$arm <- shared(rbinom(rows, 1, plogis(0.6 * table$x1)))
    table$sex <- shared(rbinom(rows, 1, 0.5))
    error <- errors(pnorm(if (size > 1) (shared(rnorm(rows)) + rnorm(rows)) / sqrt(2) else rnorm(rows)))
    signal <- site / 4 + 0.5 * table$x1 - 0.4 * table$x5 + 0.13 * table$x10 + 0.3 * table$arm +
      0.2 * table$sex
    table$y <- signal + (1 + 0.5 * table$arm) * error
    if (size > 1) table$id <- shared(seq_len(rows))
    table
  }
  judge <- function(result, ...) {
    band <- records("show", result, "--table", "quantiles")
    c(
      exposure = holds(records("contrast", result, "arm@0.9 - arm@0.5"), 0.5 * errors(0.9)),
      selected = holds(records("contrast", result, "x10@0.75 - x10@0.5"), 0),
      band = all(holds(band[band$term == "arm", ], 0.3 + 0.5 * errors(taus))),
      `false alarms` = rejects(records("show", result, "--table", "tests"), "sex", "equal_slopes")
    )
  }
  study(title, sites, draw, c("--exposure", "arm,sex", "--tau", paste(taus, collapse = ","), flags), judge)
}

counts <- function(title, flags) {
  draw <- function(site) {
    table <- cbind(columns(1000), arm = rbinom(1000, 1, 0.5))
    cbind(table, y = rpois(1000, 3 + 0.6 * table$arm))
  }
  median_of <- function(mean) {
    count <- qpois(0.5, mean)
    count - 0.5 + (0.5 - ppois(count - 1, mean)) / dpois(count, mean)
  }
  truth <- median_of(3.6) - median_of(3)
  judge <- function(result, ...) c(exposure = holds(records("contrast", result, "arm"), truth))
  study(title, 4, draw, c("--exposure", "arm", flags), judge)
}

curves <- function(title, sites, rows, height, apart, flags) {
  # A natural spline with its knots near those that are chosen, so that the model can hold it.
  knots <- qnorm(c(0.05, 0.35, 0.65, 0.95), 0, sqrt(1 + apart^2 * (sites + 1) / (sites - 1) / 3))
  truth <- splinefun(knots, height * c(1, 0, 0, 1), "natural")
  draw <- function(site) {
    table <- columns(rows)
    table$age <- round(rnorm(rows, apart * (2 * (site - 1) / (sites - 1) - 1)), 4)
    cbind(table, y = site / 4 + 0.5 * table$x1 - 0.4 * table$x5 + truth(table$age) + rnorm(rows))
  }
  judge <- function(result, ...) {
    line <- records("show", result, "--table", "curves")
    if (is.null(line)) {
      return(c(selected = 0, band = NA, whole = NA, bends = NA))
    }
    covers <- function(line) holds(line, truth(line$value) - truth(line$reference))[line$std_error > 0]
    c(
      selected = 1, band = mean(covers(line)),
      whole = all(covers(records("show", result, "--table", "curves", "--simultaneous"))),
      bends = rejects(records("show", result, "--table", "tests"), "spline(age)", "nonlinearity")
    )
  }
  study(title, sites, draw, c(flags, "spline(age)"), judge)
}

centiles <- function(title, sites, rows, shift, apart = 0) {
  usual_age <- 1 + apart * (seq_len(sites) - (sites + 1) / 2)
  draw <- function(site) {
    table <- cbind(columns(rows), age = round(rnorm(rows, usual_age[site], 0.5), 3))
    cbind(table, y = shift * site + table$age + 0.5 * table$x1 + (1 + 0.25 * table$age) * rnorm(rows))
  }
  of_all <- function(age, tau) {
    shares <- dnorm(age, usual_age, 0.5)
    below <- function(y) weighted.mean(pnorm(y, shift * seq_len(sites) + age, 1 + 0.25 * age), shares)
    uniroot(function(y) below(y) - tau, c(-50, 50), tol = 1e-8)$root
  }
  judge <- function(result, pooled, folder) {
    new <- cbind(columns(3) * 0, age = c(0.4, 1, 1.6))
    file <- written(new, folder, "new")
    at_site <- records("predict", result, file, "--site", "site1")
    age <- new$age[at_site$row]
    c(
      site = mean(holds(at_site, shift + age + (1 + 0.25 * age) * qnorm(at_site$tau))),
      together = mean(holds(records("predict", result, file), mapply(of_all, age, at_site$tau)))
    )
  }
  study(title, sites, draw, c("--centiles", "--tau", "0.1,0.5,0.9"), judge)
}

quartiles <- function(title, sites, rows) {
  draw <- function(site) {
    data.frame(
      y = rnorm(rows), arm = rbinom(rows, 1, 0.4), apart = rnorm(rows, 6 * site, site),
      skewed = rlnorm(rows, site %% 4, 1), years = sample(20 * (site %% 4) + 20:39, rows, TRUE),
      days = rpois(rows, 2 * (1 + site %% 3))
    )
  }
  judge <- function(result, pooled, ...) {
    table <- records("show", result, "--table", "characteristics")
    shares <- c(q25 = 0.25, median = 0.5, q75 = 0.75)
    table <- table[table$statistic %in% names(shares) & table$site == "" & is.na(table$group), ]
    miss <- function(column, value, share) {
      max(0, mean(pooled[[column]] < value) - share, share - mean(pooled[[column]] <= value))
    }
    misses <- mapply(miss, table$column, table$value, shares[table$statistic])
    c(`within one percentile` = mean(misses <= 0.01), `worst miss` = max(misses))
  }
  study(title, sites, draw, c("--characteristics", "--exposure", "arm"), judge)
}

# The largest gap between τ and the share of unseen rows below a centile, in any third of the ages.
growth <- function(path) {
  all <- read.csv(path)
  taus <- c(0.03, 0.1, 0.25, 0.5, 0.75, 0.9, 0.97)
  one <- function(run) {
    set.seed(run)
    dir.create(folder <- tempfile())
    site <- sample(rep(c(1:3, 0), c(2000, 2000, 2000, nrow(all) - 6000)))
    files <- vapply(1:3, function(own) written(all[site == own, ], folder, paste0("site", own)), "")
    result <- file.path(folder, "result.json")
    fedquant(
      "analyze", files, "--response", "log(bmi)", "--keep", "spline(age,5):sex", "--candidates", "age,sex",
      "--centiles", "--tau", paste(taus, collapse = ","), "--format", "json", "--output", result
    )
    new <- all[site == 0, ]
    third <- cut(new$age, quantile(all$age, 0:3 / 3), include.lowest = TRUE)
    predicted <- records("predict", result, written(new, folder, "new"))
    own <- matrix(predicted$estimate, ncol = length(taus), byrow = TRUE)
    knots <- Hmisc::rcspline.eval(all$age[site > 0], nk = 5, knots.only = TRUE)
    formula <- as.formula(sprintf("log(bmi) ~ rms::rcs(age, c(%s)) * sex", toString(knots)))
    fit <- suppressWarnings(quantreg::rq(formula, taus, all[site > 0, ]))
    gaps <- function(centiles) t(apply(new$bmi <= centiles, 2, tapply, third, mean)) - taus
    list(fedquant = gaps(own), quantreg = gaps(exp(predict(fit, new))))
  }
  found <- parallel::mclapply(seq_len(runs), one)
  for (name in c("fedquant", "quantreg")) {
    gaps <- simplify2array(lapply(found, `[[`, name))
    cat(sprintf(
      "%s: worst gap over the splits %.4f; in one split, median worst gap %.4f, and %.1f%% within 0.025\n",
      name,
      max(abs(apply(gaps, 1:2, mean))), median(apply(abs(gaps), 3, max)), 100 * mean(abs(gaps) <= 0.025)
    ))
  }
}

if ("across" %in% parts) {
  across("4 x 1,000", 4, 1000)
  across("16 x 250", 16, 250)
  across("4 x 1,000, skewed", 4, 1000, skewed = TRUE)
  across("4 x 1,000, three rounds", 4, 1000, flags = c("--rounds", "3"))
  across("4 x 1,000, clusters of 5", 4, 1000, size = 5, flags = c("--cluster", "id"))
  counts("Counts", NULL)
  counts("Counts, jittered", "--jitter")
}
if ("curves" %in% parts) {
  curves("Kept, flat", 4, 1000, 0, 0, "--keep")
  curves("Offered, weak", 4, 1000, 0.25, 0, "--derive")
  curves("Offered, weak, sites apart", 4, 1000, 0.4, 1.5, "--derive")
  curves("Offered, weak, 16 x 250", 16, 250, 0.15, 0, "--derive")
}
if ("centiles" %in% parts) {
  centiles("4 x 1,000", 4, 1000, 0)
  centiles("4 x 1,000, shifted", 4, 1000, 1)
  centiles("4 x 1,000, shifted and apart", 4, 1000, 1, 0.3)
  centiles("16 x 250", 16, 250, 0)
}
if ("quartiles" %in% parts) {
  quartiles("4 x 1,000", 4, 1000)
  quartiles("3 x 150", 3, 150)
  quartiles("20 x 50", 20, 50)
}
if ("growth" %in% parts) growth(arguments[4])
