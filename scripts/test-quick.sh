#!/usr/bin/env bash
# The format, the unit tests, and the native tests without the simulations. It needs no browser.
set -euo pipefail
source "$(dirname "$0")/tools.sh"
need_linker
need_rust
cargo fmt --all --check
cargo test --locked --lib --test native -- --quiet --skip coverage:: --skip recovery::no_row --skip limits::
