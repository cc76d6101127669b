#!/usr/bin/env bash
# Lints the Rust, native and for WebAssembly. It has a folder of its own, so that it can run beside a build.
set -euo pipefail
source "$(dirname "$0")/tools.sh"
need_rust
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-target}/clippy
# These two need Python and R, and lint-packages.sh has them.
workspace=(--workspace --exclude fedquant-python --exclude fedquant-r)
cargo clippy --locked "${workspace[@]}" --all-targets --all-features -- -D warnings
cargo clippy --locked "${workspace[@]}" --exclude fedquant-bindgen --all-targets --target $wasm_target -- -D warnings
