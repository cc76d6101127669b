#!/usr/bin/env bash
# Tests the Python and R packages outside the checkout: each as it is built, and as it installs from a git URL.
set -euo pipefail
source "$(dirname "$0")/tools.sh"
need_linker
need_rust
need_python
need_r

root=$PWD
scratch=$(mktemp -d)
trap 'kill $(jobs -p) 2>/dev/null || true; rm -rf "$scratch"' EXIT
# These builds share the profile and the folder of `cargo test`. Four release builds would take half an hour.
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$root/target} FEDQUANT_PROFILE=dev MATURIN_PEP517_ARGS="--profile dev"
export FEDQUANT_COMMAND=$scratch/fedquant PIP_DISABLE_PIP_VERSION_CHECK=1
export FLWR_TELEMETRY_ENABLED=0 FLWR_DISABLE_UPDATE_CHECK=1
[ "$(locale charmap)" = UTF-8 ] || export LC_ALL=C.UTF-8

say "The command, which the packages are compared with"
# With an example, the dependencies have the features that they have in the tests, and are not built again.
cargo build --locked --bins --example files
cp "$CARGO_TARGET_DIR/debug/fedquant" "$FEDQUANT_COMMAND"

# Each of the five builds below compiles the library anew. Unoptimised, that takes seconds.
unoptimised='profile.dev.package.fedquant.opt-level = 0'

say "Python: the wheel"
maturin build --quiet --locked --profile dev --config "$unoptimised" --manifest-path bindings/python/Cargo.toml --out "$scratch"
pip uninstall --quiet --yes fedquant 2>/dev/null
pip install --quiet "$(echo "$scratch"/*.whl)[flower]"
cd "$scratch"
# Flower's tests mostly wait, so the builds below go on beside them.
pytest --quiet "$root/bindings/python" >python.log 2>&1 &
python_tests=$!

mkdir .cargo
echo "$unoptimised" >.cargo/config.toml
export TMPDIR=$scratch
# R CMD check would ask CRAN for its index.
mkdir -p cran/src/contrib
touch cran/src/contrib/PACKAGES
echo "options(repos = c(CRAN = 'file://$scratch/cran'))" >profile.R
export R_PROFILE_USER=$scratch/profile.R

say "R: R CMD check"
nice R CMD build "$root/bindings/r"
# Links to other packages' help would be looked up on the network.
_R_CHECK_RD_XREFS_=false nice R CMD check --no-manual fedquant_*.tar.gz ||
  { cat fedquant.Rcheck/00install.out fedquant.Rcheck/tests/*.fail; exit 1; }
! grep -E '^Status:.*WARNING' fedquant.Rcheck/00check.log || exit 1
grep 'FAIL 0 | WARN 0 | SKIP 0' fedquant.Rcheck/tests/testthat.Rout || { cat fedquant.Rcheck/tests/testthat.Rout; exit 1; }

say "Both, from a git URL"
mkdir origin from-git
(cd "$root" && git ls-files -z --cached --others --exclude-standard | tar --null -T - -cf -) | tar -xf - -C origin
git -C origin init --quiet
git -C origin add .
git -C origin -c user.name=test -c user.email=test@example.invalid commit --quiet --no-gpg-sign --message test
nice pip install --quiet --no-deps --target from-git/python "git+file://$scratch/origin#subdirectory=bindings/python"
nice Rscript -e "remotes::install_git('file://$scratch/origin', subdir = 'bindings/r', git = 'external',
  lib = 'from-git', dependencies = FALSE, quiet = TRUE)"
air=("$root"/data/air/{dongsi,gucheng}.csv)
./fedquant analyze --response=PM2.5 --seed=1 --format=json "${air[@]}" >command.json 2>/dev/null
(cd from-git/python && python -W ignore -c "import fedquant, sys
fedquant.analyze(sys.argv[1:], 'PM2.5', seed=1).save('../python.json')" "${air[@]}")
Rscript -e "library(fedquant, lib.loc = 'from-git')
fedquant_write(suppressWarnings(fedquant(PM2.5 ~ ., commandArgs(TRUE), seed = 1)), 'from-git/r.json')" "${air[@]}"
cmp command.json from-git/python.json
cmp command.json from-git/r.json

say "Python and Flower: the tests"
wait $python_tests || { cat python.log; exit 1; }
tail -n 1 python.log
