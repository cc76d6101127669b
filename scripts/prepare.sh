#!/usr/bin/env bash
# npm runs this when it packs the package or installs it from git, and also on a plain install in the checkout.
set -euo pipefail
cd -P "$(dirname "$0")/.."
called_from=$(cd -P "${INIT_CWD:-.}" && pwd)
if [[ ${npm_command:-} != pack && ${npm_command:-} != publish && $called_from/ == "$PWD"/* ]]; then exit 0; fi
bash scripts/build.sh 1>&2
