# shellcheck shell=bash
# Sourced by the other scripts. Each need_… function installs one thing if it is missing, and says so first.

cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit 1
tools=${XDG_CACHE_HOME:-$HOME/.cache}/fedquant
wasm_target=wasm32-unknown-unknown
PATH=$PWD/node_modules/.bin:$tools/bin:$PATH

say() { printf '\n==> %s\n' "$*" >&2; }
fail() { say "$*"; exit 1; }
has() { command -v "$1" >/dev/null; }
as_root() { if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi; }

apt_install() {
  has apt-get || fail "Please install these and try again: $*"
  say "Installing Debian packages: $*"
  as_root apt-get update -qq
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" >/dev/null
}

builds_wasm() {
  compgen -G "$("$1" --print target-libdir --target $wasm_target 2>/dev/null)/libstd-*.rlib" >/dev/null
}

# Debian packages the compiler and the standard library's source, but no build of it for WebAssembly.
install_debian_rust() {
  apt_install rustc-web cargo-web rust-web-src rust-web-clippy rustfmt-web lld-22
  say "Building Rust's standard library for WebAssembly into Debian's Rust (about two minutes, once)"
  local scratch libraries linker_folder
  scratch=$(mktemp -d)
  libraries=$(/usr/bin/rustc --print target-libdir --target $wasm_target)
  linker_folder=$(dirname "$(/usr/bin/rustc --print target-libdir)")/bin
  (
    cd "$scratch"
    export PATH=/usr/bin:$PATH RUSTC_BOOTSTRAP=1 CARGO_TARGET_DIR=built
    cargo init --quiet --lib --vcs none --name empty
    RUSTFLAGS="-Zforce-unstable-if-unmarked -Cembed-bitcode=yes" \
      cargo build --quiet --release --target $wasm_target -Zbuild-std=std,panic_abort,test,proc_macro
  )
  as_root mkdir -p "$libraries" "$linker_folder"
  as_root ln -sf "$(command -v wasm-ld-22)" "$linker_folder/rust-lld"
  as_root find "$scratch/built/$wasm_target" \( -name '*.rlib' -o -name '*.rmeta' \) ! -name 'libempty*' \
    -exec cp {} "$libraries" \;
  rm -rf "$scratch"
}

need_rust() {
  builds_wasm rustc && return
  if ! builds_wasm /usr/bin/rustc; then
    if has rustup; then
      say "Adding Rust's WebAssembly target with rustup"
      rustup target add $wasm_target && builds_wasm rustc && return
    fi
    has apt-get || fail "Please install Rust from https://rustup.rs and try again."
    install_debian_rust
  fi
  # Only Debian's Rust goes ahead of rustup's, not the rest of /usr/bin.
  mkdir -p "$tools/debian-rust"
  for tool in cargo rustc rustdoc rustfmt cargo-fmt cargo-clippy clippy-driver; do
    ln -sf "/usr/bin/$tool" "$tools/debian-rust/$tool"
  done
  PATH=$tools/debian-rust:$PATH
  hash -r
}

need_bindgen() {
  local version
  version=$(sed -n '/^name = "wasm-bindgen"$/{n;s/version = "\(.*\)"/\1/p;}' Cargo.lock)
  [ "$(wasm-bindgen --version 2>/dev/null)" = "wasm-bindgen $version" ] && return
  say "Building wasm-bindgen $version into $tools (a few minutes, once)"
  cargo install --quiet --force --root "$tools" wasm-bindgen-cli --version "$version"
  hash -r
}

need_wasm_pack() {
  has wasm-pack && return
  say "Building wasm-pack into $tools (a few minutes, once)"
  cargo install --quiet --locked --root "$tools" wasm-pack
}

need_node_packages() {
  [ node_modules/.package-lock.json -nt package-lock.json ] && return
  say "Installing npm packages into node_modules"
  npm ci --include=dev
}

need_build_tools() {
  has cc || apt_install gcc libc6-dev
  need_rust
  need_node_packages
}

# CHROMIUM and FIREFOX may name browsers that are installed elsewhere.
need_chromium() {
  CHROMIUM=${CHROMIUM:-$(command -v chromium chromium-browser google-chrome | head -n 1 || true)}
  { [ -n "$CHROMIUM" ] && has chromedriver; } || apt_install chromium chromium-driver
  export CHROMIUM=${CHROMIUM:-$(command -v chromium)}
}

need_firefox() {
  FIREFOX=${FIREFOX:-$(command -v firefox-esr firefox | head -n 1 || true)}
  [ -n "$FIREFOX" ] || apt_install firefox-esr
  export FIREFOX=${FIREFOX:-$(command -v firefox-esr)}
}
