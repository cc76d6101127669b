#!/usr/bin/env bash
# Checks the lints and types of the Python and R packages.
set -euo pipefail
source "$(dirname "$0")/tools.sh"
need_linker
need_rust
need_linters
need_python
need_r

say "clippy"
bash scripts/clippy.sh

say "ruff and mypy"
(cd bindings/python && ruff format --check && ruff check && mypy)
fixtures=(--config bindings/python/pyproject.toml tests/fixtures)
ruff format --check "${fixtures[@]}"
ruff check "${fixtures[@]}"

say "lintr"
# lintr looks up a function's free names in the session, so the package's own are put there.
cd bindings/r
Rscript -e 'library(testthat); library(generics)
for (file in c(dir("R", full.names = TRUE), "tests/testthat/helper.R")) source(file)
wrap__call <- wrap__read_sites <- NULL
linters <- lintr::linters_with_defaults(lintr::line_length_linter(110))
others <- c(file.path("tests/fixtures", c("declared/make.R", "expressions.R", "pooled.R")), "scripts/paper.R")
fixtures <- unlist(lapply(file.path("../..", others), lintr::lint, linters), FALSE)
lints <- c(lintr::lint_dir(), fixtures)
print(lints)
quit(status = length(lints) > 0)'
