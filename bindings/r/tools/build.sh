#!/bin/sh
# Builds libfedquant_r.a in src. FEDQUANT_PROFILE names another Cargo profile than release.
set -eu
PATH=$PATH:${CARGO_HOME:-$HOME/.cargo}/bin
if ! command -v cargo >/dev/null; then
  echo "fedquant is written in Rust, and needs cargo to build. Install it from https://rustup.rs" >&2
  exit 1
fi

# In the repository, core holds links to the library, and R CMD build turns them into copies. With this package's
# crate as its one member, that makes a workspace with the repository's versions and profiles.
trap 'rm -rf workspace' EXIT
rm -rf workspace
mkdir -p workspace/bindings/r/src
cp -RLp core/src core/Cargo.lock workspace
cp -RLp rust workspace/bindings/r/src
sed -e 's|^members = .*|members = ["bindings/r/src/rust"]|' -e '/^\[\[/,/^$/d' core/Cargo.toml >workspace/Cargo.toml

profile=${FEDQUANT_PROFILE:-release}
target=${CARGO_TARGET_DIR:-$PWD/workspace/target}
cargo build --manifest-path workspace/Cargo.toml --package fedquant-r --profile "$profile" --target-dir "$target"
[ "$profile" != dev ] || profile=debug
cp "$target/$profile/libfedquant_r.a" .
