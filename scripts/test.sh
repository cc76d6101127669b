#!/usr/bin/env bash
# Runs every test: native, WebAssembly in a browser, and the page and the npm package end to end.
set -euo pipefail
source "$(dirname "$0")/tools.sh"
need_build_tools
need_chromium
need_chromedriver
need_firefox
need_webkit
need_bindgen
need_wasm_pack

say "Native tests"
cargo test --locked

say "WebAssembly tests in headless Chromium"
capabilities=$(mktemp)
trap 'rm -f "$capabilities"' EXIT
# Chromium refuses to start as root with its sandbox on.
sandbox=$([ "$(id -u)" != 0 ] || echo ', "--no-sandbox"')
cat >"$capabilities" <<JSON
{"goog:chromeOptions": {"binary": "$CHROMIUM", "args": ["--disable-background-networking", "--disable-component-update"$sandbox]}}
JSON
WASM_BINDGEN_TEST_WEBDRIVER_JSON=$capabilities WASM_BINDGEN_TEST_TIMEOUT=120 \
  wasm-pack test --headless --chrome --chromedriver "$CHROMEDRIVER" --mode no-install \
  . --locked --no-default-features --test browser --config profile.dev.package.fedquant.opt-level=0

bash scripts/build.sh
need_headless_shell
say "End-to-end tests"
playwright test --config tests --grep-invert @last
# This one leaves an unoptimised build in Cargo's folder, which any later test would have to build again.
playwright test --config tests --grep @last
