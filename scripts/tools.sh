# shellcheck shell=bash
# Sourced by the other scripts. Each need_… function uses what is installed. Failing that it installs the thing, and says
# so first, or else says how to. This must also run in the bash 3.2 of macOS.

cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit 1
tools=${XDG_CACHE_HOME:-$HOME/.cache}/fedquant
wasm_target=wasm32-unknown-unknown
PATH=$PWD/node_modules/.bin:$tools/bin:$PATH

say() { printf '\n==> %s\n' "$*" >&2; }
fail() { say "$*"; exit 1; }
has() { command -v "$1" >/dev/null; }
as_root() { if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi; }

# "macos", or a Linux distribution and its version, such as "debian 12". FEDQUANT_SYSTEM overrides it.
system() {
  if [ -n "${FEDQUANT_SYSTEM:-}" ]; then
    echo "$FEDQUANT_SYSTEM"
  elif [ "$(uname -s)" = Darwin ]; then
    echo macos
  else
    # shellcheck source=/dev/null
    (. /etc/os-release 2>/dev/null && echo "${ID:-linux} ${VERSION_ID:-}") || echo unknown
  fi
}

# Other distributions have apt too, but not these packages.
is_debian() { [[ $(system) == debian* ]]; }

apt_install() {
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
  # Where rustup's installer puts it, for a shell that was opened before.
  has rustc || PATH=$PATH:${CARGO_HOME:-$HOME/.cargo}/bin
  builds_wasm rustc && return
  if ! { is_debian && builds_wasm /usr/bin/rustc; }; then
    if has rustup; then
      say "Adding Rust's WebAssembly target with rustup"
      rustup target add $wasm_target && builds_wasm rustc && return
    fi
    if [ "$(system)" != "debian 12" ]; then
      has rustup && fail "$(command -v rustc || echo rustc) cannot build WebAssembly. Run these, and put rustup's Rust first on the PATH:
  rustup default stable
  rustup target add $wasm_target"
      fail "Rust with its WebAssembly target is needed. Install rustup, which then adds the target, and try again:
  curl --proto '=https' --tlsv1.2 -sSf https://sh.rustup.rs | sh"
    fi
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
  say "Building wasm-bindgen $version, for its test runner, into $tools (a few minutes, once)"
  cargo install --quiet --force --root "$tools" wasm-bindgen-cli --version "$version"
  hash -r
}

need_wasm_pack() {
  has wasm-pack && return
  say "Building wasm-pack into $tools (a few minutes, once)"
  # The newest release may lock crates that a mirror lacks, or that need a newer Rust.
  cargo install --quiet --locked --root "$tools" wasm-pack --version 0.15.0
}

need_node_packages() {
  [ node_modules/.package-lock.json -nt package-lock.json ] && return
  say "Installing npm packages into node_modules"
  npm ci --include=dev --ignore-scripts
}

need_linker() {
  # On macOS cc is always there, but only as a stub until the tools are installed.
  cc --version >/dev/null 2>&1 && return
  case $(system) in
    debian*) apt_install gcc libc6-dev ;;
    ubuntu*) fail "A C compiler is needed: sudo apt-get install build-essential" ;;
    macos) fail "Apple's command line tools are needed: xcode-select --install" ;;
    *) fail "A C compiler is needed as cc: install your system's gcc package." ;;
  esac
}

need_build_tools() {
  need_linker
  need_rust
  need_node_packages
}

need_linters() {
  cargo clippy --version >/dev/null 2>&1 && cargo fmt --version >/dev/null 2>&1 && return
  has rustup || fail "Clippy and rustfmt are needed: install them from where your Rust came."
  rustup component add clippy rustfmt
}

major_version() { "$1" --version 2>/dev/null | sed -n 's/^[^0-9]*\([0-9][0-9]*\)\..*/\1/p'; }

# Prints each of the names, paths and macOS applications that runs. Ubuntu's stubs for its snaps do not.
working() {
  local name program
  for name in "$@"; do
    for program in "$(command -v "$name" || true)" {,"$HOME"}/Applications/"$name"; do
      if [ -x "$program" ] && [ -n "$(major_version "$program")" ]; then echo "$program"; fi
    done
  done
}

# The browser that the variable named $1 points to, or else those of the other arguments.
browsers() {
  local variable=$1
  shift
  if [ -z "${!variable:-}" ]; then
    working "$@"
  else
    working "${!variable}" | grep . || fail "$variable is ${!variable}, which does not run."
  fi
}

chromes() {
  browsers CHROMIUM google-chrome google-chrome-stable chromium chromium-browser \
    "Google Chrome.app/Contents/MacOS/Google Chrome" Chromium.app/Contents/MacOS/Chromium
}

firefoxes() { browsers FIREFOX firefox-esr firefox Firefox.app/Contents/MacOS/firefox; }

# $1 is the variable to set, $2 what lists the candidates, and $3 and $4 the names in Debian and in @puppeteer/browsers.
need_browser() {
  local found
  found=$($2) || exit 1
  if [ -z "$found" ] && is_debian; then
    apt_install "$3"
    found=$($2)
  fi
  [ -n "$found" ] || fail "The tests need $4. Install it in the usual way, or run this and set $1 to the path that it prints:
  npx @puppeteer/browsers install $4@stable --path $tools"
  export "$1=${found%%$'\n'*}"
}

need_chromium() { need_browser CHROMIUM chromes chromium chrome; }
need_firefox() { need_browser FIREFOX firefoxes firefox-esr firefox; }

# Debian's Chromium without its windows, in which the page's tests take a quarter less time.
need_headless_shell() {
  is_debian && [ "$CHROMIUM" = /usr/bin/chromium ] || return 0
  has chromium-headless-shell || apt_install chromium-headless-shell
  CHROMIUM=$(command -v chromium-headless-shell)
}

# The driver must be of the browser's own major version.
need_chromedriver() {
  local version driver
  version=$(major_version "$CHROMIUM")
  if is_debian && [ "$CHROMIUM" = /usr/bin/chromium ] && ! has "${CHROMEDRIVER:-chromedriver}"; then
    apt_install chromium-driver
    version=$(major_version "$CHROMIUM")
  fi
  while IFS= read -r driver; do
    if [ "$(major_version "$driver")" = "$version" ]; then
      export CHROMEDRIVER=$driver
      return
    fi
  done < <(working "${CHROMEDRIVER:-chromedriver}" chromium.chromedriver)
  fail "The tests need chromedriver $version, to match $CHROMIUM. Run this, and set CHROMEDRIVER to the path that it prints:
  npx @puppeteer/browsers install chromedriver@$version --path $tools"
}

# WebKitGTK's driver needs a display. Without the two, on systems other than Debian, the test in WebKit is skipped.
need_webkit() {
  has WebKitWebDriver && has Xvfb && return
  if is_debian; then apt_install webkit2gtk-driver xvfb; else say "WebKitWebDriver or Xvfb is missing, so WebKit is not tested"; fi
}

# Puts an environment of Python's first on the PATH, with the tools of the Python package's tests.
need_python() {
  local python environment=$tools/python wanted=bindings/python/requirements-dev.txt
  if ! cmp -s $wanted "$environment/requirements.txt" || ! "$environment/bin/python" -c '' 2>/dev/null; then
    python=$(pythons)
    if [ -z "$python" ] && is_debian; then
      apt_install python3 python3-venv
      python=$(pythons)
    fi
    [ -n "$python" ] || fail "Python 3.11 or later is needed, with its venv module. Get it from https://www.python.org."
    say "Installing Python packages into $environment"
    "${python%%$'\n'*}" -m venv --clear "$environment"
    "$environment/bin/pip" install --quiet --disable-pip-version-check -r $wanted
    cp $wanted "$environment/requirements.txt"
  fi
  PATH=$environment/bin:$PATH
}

pythons() {
  local name
  for name in python3 python3.13 python3.12 python3.11; do
    if "$name" -c 'import ensurepip, sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then echo "$name"; fi
  done
}

need_r() {
  local packages=(bit64 broom car generics haven jsonlite knitr lintr markdown remotes testthat tibble) listed
  listed=$(printf '"%s", ' "${packages[@]}")
  listed="c(${listed%, })"
  has make && Rscript -e "stopifnot($listed %in% rownames(installed.packages()))" >/dev/null 2>&1 && return
  case $(system) in
    debian*) apt_install r-base-dev "${packages[@]/#/r-cran-}" ;;
    ubuntu*) fail "R is needed: sudo apt-get install r-base-dev ${packages[*]/#/r-cran-}" ;;
    *) fail "R 4.2 or later is needed, with make, and in it: install.packages($listed)" ;;
  esac
}
