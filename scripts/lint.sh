#!/usr/bin/env bash
# Checks formatting, lints and types. The page's types come from the build, so it builds first.
set -euo pipefail
source "$(dirname "$0")/tools.sh"
need_build_tools
need_linters
bash scripts/build.sh

say "rustfmt and clippy"
cargo fmt --all --check
bash scripts/clippy.sh

say "Biome and tsc"
biome ci --error-on-warnings
tsc -p .
