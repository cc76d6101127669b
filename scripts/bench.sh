#!/usr/bin/env bash
# Times Chromium, the native build and R's packages on the same data, and prints ratios.
# An argument sets the number of rounds.
set -euo pipefail
source "$(dirname "$0")/tools.sh"
need_build_tools
need_chromium
Rscript -e 'for (p in c("quantreg", "conquer", "glmnet", "data.table", "jsonlite", "mice")) loadNamespace(p)' >/dev/null 2>&1 || {
  is_debian || fail 'The benchmark needs R, and in it: install.packages(c("quantreg", "conquer", "glmnet", "data.table", "jsonlite", "mice"))'
  apt_install r-base-core r-cran-{quantreg,conquer,glmnet,data.table,jsonlite,mice} libopenblas0-pthread
}

bash scripts/build.sh
cargo build --locked --release --bins --bench native
say "Writing the data"
Rscript benches/data.R
cargo test --locked --quiet --lib -- --ignored --nocapture
say "Timing"
tsx benches/run.ts "$@"
tsx benches/longest.ts
