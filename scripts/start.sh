#!/usr/bin/env bash
# Builds the page and serves it on this computer. Arguments, such as --port 8080, go to Vite.
set -euo pipefail
source "$(dirname "$0")/tools.sh"
bash scripts/build.sh
# Vite allows one server a project unless told otherwise, and the tests have their own.
exec vite preview --bypass-lock "$@"
