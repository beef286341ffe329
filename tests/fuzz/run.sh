#!/bin/bash
# Builds the libFuzzer targets with clang, under ASan and UBSan, and runs each in turn.
#
#   tests/fuzz/run.sh [SECONDS_EACH [BUILD_DIR]]
#
# The corpus grows in BUILD_DIR from run to run, and a failing input is saved there. Add it to
# seeds/, which every `meson test` replays, and to the unit tests.
set -euo pipefail

here=$(cd "$(dirname "$0")" && pwd)
seconds=${1:-3}
build=${2:-$here/../../build/fuzz}

if [[ ! -f $build/build.ninja ]]; then
    CC=clang meson setup "$build" "$here/../.." -Dtests=enabled -Db_lundef=false \
        -Db_sanitize=address,undefined \
        -Dc_args='-fsanitize=fuzzer-no-link -fno-sanitize-recover=all' >/dev/null
fi
ninja -C "$build" fuzzers

for seeds in "$here"/seeds/*.txt; do
    name=$(basename "$seeds" .txt)
    corpus=$build/corpus/$name
    log=$build/$name.log
    mkdir -p "$corpus"
    awk -v to="$corpus/seed-" '{ printf "%s", $0 > (to NR) }' "$seeds"
    if ! "$build/tests/fuzz/fuzz-$name" -max_total_time="$seconds" -max_len=1024 \
        -dict="$here/words.dict" -artifact_prefix="$build/$name-" "$corpus" 2>"$log"; then
        tail -n 50 "$log" >&2
        exit 1
    fi
    echo "$name: $(tail -n 1 "$log")"
done
