#!/usr/bin/env bash
# Lints the Rust, native and for WebAssembly. It has a folder of its own, so that it can run beside a build.
set -euo pipefail
source "$(dirname "$0")/tools.sh"
need_rust
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-target}/clippy
without_packages=(--workspace --exclude fedquant-python --exclude fedquant-r)
# Those two need Python and R. In a run of their own they would have every dependency checked again.
if has python3 && has R; then native=(--workspace); else native=("${without_packages[@]}"); fi
cargo clippy --locked "${native[@]}" --all-targets --all-features -- -D warnings
cargo clippy --locked "${without_packages[@]}" --exclude fedquant-bindgen --all-targets --target $wasm_target -- -D warnings
