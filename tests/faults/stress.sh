#!/bin/bash
# Runs the stress test, in both modes at once, against a daemon built with a sanitizer. Needs root.
#
#   tests/faults/stress.sh thread|address [SECONDS [BUILD_DIR]]
#
# The long form is 600 seconds. The clients are built plain, so that they are the faster side.
set -euo pipefail

top=$(cd "$(dirname "$0")/../.." && pwd)
case ${1:-} in
thread) sanitizer=thread ;;
address) sanitizer=address,undefined ;;
*)
    echo "usage: $0 thread|address [SECONDS [BUILD_DIR]]" >&2
    exit 2
    ;;
esac
build=$(realpath -m "${3:-$top/build/stress}")

# build_target DIRECTORY TARGET MESON_OPTION
build_target() {
    [[ -f $1/build.ninja ]] || meson setup "$1" "$top" "$3" >/dev/null
    ninja --quiet -C "$1" "$2"
}

build_target "$build/$1" fs/secfs -Db_sanitize=$sanitizer
build_target "$build/clients" tests/faults/test-faults -Dtests=enabled

# ThreadSanitizer cannot run under the wide address randomisation of newer kernels.
SECFS_TEST_DAEMON_DIR=$build/$1/fs SECFS_STRESS_SECONDS=${2:-10} \
    setarch --addr-no-randomize "$build/clients/tests/faults/test-faults" --jobs 2 --filter 'stress/*'
