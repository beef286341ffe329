#!/bin/bash
# Installs missing packages, builds secfs and runs every test. Without root, the tests that need
# it are skipped and named.
#
# Usage: tests/run.sh [MESON-TEST-ARGUMENT...]      for example --suite kinds
#
#   SECFS_BUILD=DIR      the build directory, instead of build/
#   SECFS_SETUP=OPTIONS  more options for meson setup
set -euo pipefail

top=$(realpath "$(dirname "$0")/..")
build=${SECFS_BUILD:-$top/build}
read -ra options <<<"-Dtests=enabled ${SECFS_SETUP:-}"

"$top/contrib/install-packages.sh" build
"$top/contrib/install-packages.sh" test || echo "Going on without them: some tests may skip." >&2

if [[ -e $build/build.ninja ]]; then
    meson configure "${options[@]}" "$build"
else
    meson setup "${options[@]}" "$build" "$top"
fi
ninja -C "$build"

# Criterion runs a suite's cases side by side, so suites take turns.
status=0
results=$build/meson-logs/testlog.json
rm -f "$results"
CRITERION_VERBOSITY_LEVEL=1 meson test -C "$build" --no-rebuild --num-processes 1 "$@" || status=1
python3 "$top/tests/tally.py" "$results" || status=1
exit "$status"
