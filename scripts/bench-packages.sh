#!/usr/bin/env bash
# Times the Python and R packages against the native library and the command, and prints ratios.
# With a number as its argument, it instead measures a local federation of so many sites.
set -euo pipefail
source "$(dirname "$0")/tools.sh"
need_linker
need_rust
need_python

folder=$PWD/target/bench/packages
mkdir -p "$folder"
maturin build --quiet --locked --release --manifest-path bindings/python/Cargo.toml --out "$folder"
pip install --quiet --disable-pip-version-check --force-reinstall --no-deps "$folder"/*.whl
[ $# = 0 ] || exec python bindings/python/benches/federation.py "$1"

need_r
CARGO_TARGET_DIR=$PWD/target R CMD INSTALL --clean --library="$folder" bindings/r >/dev/null
cargo build --locked --release --bins
native=$(cargo bench --locked --no-run --bench native 2>&1 | sed -n 's/.*Executable.*(\(.*\))/\1/p')
R_LIBS=$folder python bindings/python/benches/overhead.py "$folder" "$native" target/release/fedquant
