#!/usr/bin/env bash
# Builds the npm package into pkg/ and the static site into dist/.
set -euo pipefail
source "$(dirname "$0")/tools.sh"
need_build_tools

built=${CARGO_TARGET_DIR:-target}

# $1 is the crate's library, and $2 the name of its module in pkg/.
bind() {
  local compiled=$built/$wasm_target/web/$1.wasm
  [ "pkg/$2_base64.js" -nt "$compiled" ] && return
  "$built/tool/fedquant-bindgen" "$compiled" pkg "$2"
  # The npm package carries it as a script, since bundlers differ in how they find any other file.
  echo 'declare const base64: string; export default base64;' >"pkg/$2_base64.d.ts"
  printf 'export default "%s";\n' "$(base64 <"pkg/$2_bg.wasm" | tr -d '\n')" >"pkg/$2_base64.js"
}

say "Building the WebAssembly"
# In the background, on the core that the WebAssembly build leaves idle toward its end.
nice cargo build --locked --quiet --profile tool -p fedquant-bindgen &
cargo build --locked --profile web -p fedquant-web -p fedquant-converter --target $wasm_target
wait $!
bind fedquant_web fedquant
bind fedquant_converter converter
cp bindings/web/js/types.d.ts pkg
tsc -p bindings/web/js

say "Building the page"
vite build --logLevel warn
# Warnings are off here: the inlining plugin warns of a policy that is only written after it.
vite build --logLevel error --mode offline
