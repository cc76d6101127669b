# Prints fedquant's estimates for smokers.csv at 4 sites, beside those of mice and quantreg on the pooled rows:
# `mice.R FEDQUANT FILE`.
suppressMessages({ library(mice); library(quantreg); library(jsonlite) })
arguments <- commandArgs(trailingOnly = TRUE)
set.seed(1)
smokers <- read.csv(arguments[2])
imputed <- complete(mice(smokers, m = 50, printFlag = FALSE), "all")
terms <- c("qsmk", "income", "cholesterol", "sbp", "dbp")

for (tau in c(0.5, 0.9)) {
  fits <- lapply(imputed, function(rows) {
    coef(summary(suppressWarnings(rq(wt82_71 ~ ., tau, rows)), se = "boot", R = 200))[terms, 1:2]
  })
  pooled <- lapply(terms, function(term) pool.scalar(sapply(fits, `[`, term, 1), sapply(fits, `[`, term, 2)^2))
  flags <- c("analyze", arguments[2], "--split 4 --response wt82_71 --exposure qsmk --adjust all --impute 20",
             "--format json --tau", tau)
  own <- fromJSON(system2(arguments[1], flags, stdout = TRUE, stderr = FALSE))$fits$coefficients[[1]]
  own <- own[match(terms, own$name), ]
  of_mice <- function(field) sapply(pooled, `[[`, field)
  print(data.frame(
    tau, terms, mice = of_mice("qbar"), error = sqrt(of_mice("t")), fmi = of_mice("fmi"),
    fedquant = own$selective$estimate, its_error = own$selective$std_error, its_fmi = own$missing_information,
    gap_in_errors = (own$selective$estimate - of_mice("qbar")) / sqrt(of_mice("t"))
  ), digits = 3, row.names = FALSE)
}
