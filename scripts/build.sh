#!/usr/bin/env bash
# Builds the npm package into pkg/ and the static site into dist/.
set -euo pipefail
source "$(dirname "$0")/tools.sh"
need_build_tools

# $1 is the crate's library, and $2 the name of its module in pkg/.
bind() {
  local compiled=${CARGO_TARGET_DIR:-target}/$wasm_target/web/$1.wasm
  [ "pkg/$2_bg.wasm" -nt "$compiled" ] && return
  wasm-bindgen --target web --omit-default-module-path --out-dir pkg --out-name "$2" "$compiled"
  # Functions folded into their one caller compress worse, and browsers take longer to optimise them.
  wasm-opt --one-caller-inline-max-function-size 10 -Os --strip-debug --strip-producers \
    "pkg/$2_bg.wasm" -o "pkg/$2_bg.wasm"
}

say "Building the WebAssembly"
cargo build --locked --profile web --workspace --lib --target $wasm_target
bind fedquant_web fedquant
bind fedquant_converter converter

say "Building the page"
cp bindings/web/js/types.d.ts pkg
tsc -p bindings/web/js
vite build --logLevel warn
# Warnings are off here: the inlining plugin warns of a policy that is only written after it.
vite build --logLevel error --mode offline
