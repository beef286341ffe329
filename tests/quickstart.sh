#!/bin/bash
# Runs contrib/quickstart.sh from nothing, and the commands that it prints, as root and as a user
# who cannot be root. Needs root. Its mounts and processes end with its namespaces.
set -euo pipefail

top=$(realpath "$(dirname "$0")/..")

if [[ ${1:-} != --inside ]]; then
    "$top/contrib/install-packages.sh" build demo
    work=$(mktemp -d /var/tmp/secfs-quickstart.XXXXXX)
    trap 'rm -rf "$work"' EXIT
    timeout 900 unshare --mount --propagation private --pid --fork --kill-child --mount-proc \
        "$0" --inside "$work"
    exit
fi

work=$2

expect() {
    grep -qF -- "$1" "$work/transcript" || { echo "The transcript lacks: $1" >&2 && exit 1; }
}

# try [COMMAND-PREFIX...]
try() {
    "$@" "$work/source tree/contrib/quickstart.sh" | tee "$work/transcript"
    expect 'Python read "hello from C"'
    expect 'C read "hello from Python"'
    expect 'user.secfs.ident="1.0"'
    expect 'Python read "still here"'

    echo "Again, with the mount in place:"
    "$@" "$work/source tree/contrib/quickstart.sh" >"$work/transcript"
    expect 'Python read "still here"'

    sed '1,/^== Carry on/d; /:$/d' "$work/transcript" >"$work/commands"
    "$@" bash -ex "$work/commands" | tee "$work/transcript"
    expect KEPT
    if findmnt -t fuse.secfs | grep -F -e "$work" -e ' /mnt/secfs '; then
        echo "The commands left that mounted" >&2
        exit 1
    fi
}

chmod 755 "$work"
mkdir "$work/source tree" "$work/home"
git -C "$top" ls-files -z | tar -C "$top" --null -T - -c | tar -C "$work/source tree" -x
mount -t tmpfs -o mode=755 none /mnt
mount -t tmpfs none /dev/shm
unset SECFS_BUILD SECFS_ROOT XDG_STATE_HOME
cd "$work"

SECFS_STATE=$work/state try

SECFS_STATE=$work/state "source tree/contrib/quickstart.sh" "source tree" &>"$work/transcript" || true
expect 'is not empty'

mknod -m 666 /mnt/fuse c 10 229
mount --bind /mnt/fuse /dev/fuse
chown -R nobody "$work/source tree" "$work/home"
try setpriv --reuid nobody --regid nogroup --clear-groups \
    env -i PATH=/usr/bin:/bin HOME="$work/home"
