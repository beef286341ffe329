#!/bin/bash
# Runs the mount tests on Debian 12's own kernel. It has no FUSE passthrough, so the daemon must
# fall back by itself; and it has /dev/mem, so page-frame sections reach real frames.
#
# Usage: [CRITERION_TEST_PATTERN=GLOB] tests/qemu/mount-tests.sh [BUILD-DIRECTORY [PROGRAM...]]
#
# The guest's output is kept in BUILD-DIRECTORY/qemu/mount-tests.log.
set -euo pipefail
# shellcheck source=tests/qemu/guest.sh
source "$(dirname "$0")/guest.sh"

programs=("${@:2}")
if ((${#programs[@]} == 0)); then
    programs=(tests/kinds/test-guest tests/kinds/test-kinds tests/mount/test-mount)
fi

guest_prepare "${1:-}"
environment=(CI=true SECFS_TEST_GUEST=1 SECFS_TEST_FALLBACK=1 SECFS_TEST_SLOWDOWN=20
    CRITERION_VERBOSITY_LEVEL=1 "CRITERION_TEST_PATTERN=${CRITERION_TEST_PATTERN:-*}")
# shellcheck disable=SC2016 # the guest expands it
guest_start 3000 env "${environment[@]}" sh -c \
    'for program; do "$program" || echo "not ok - $program"; done' sh "${programs[@]}"

if ! guest_finish; then
    guest_show_console
    echo "not ok - the guest runs to the end" >>"$guest_output"
fi
grep -vE '^\[RUN |is disabled' "$guest_output" | tee "$guest_build/qemu/mount-tests.log" |
    grep -v '^\[PASS\]' || true
python3 "$guest_source/tests/tally.py" "$guest_build/qemu/mount-tests.log"
