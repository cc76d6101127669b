#!/usr/bin/env bash
# Checks formatting, lints and types. The page's types come from the build, so it builds first.
set -euo pipefail
source "$(dirname "$0")/tools.sh"
need_build_tools
need_linters
bash scripts/build.sh

say "rustfmt and clippy"
cargo fmt --all --check
cargo clippy --locked --workspace --all-targets --all-features -- -D warnings
cargo clippy --locked --workspace --exclude fedquant-bindgen --all-targets --target $wasm_target -- -D warnings

say "Biome and tsc"
biome ci --error-on-warnings
tsc -p .
