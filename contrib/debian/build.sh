#!/bin/bash
# Builds the packages secfs, libsecfs0 and libsecfs-dev from the working tree.
#
# Usage: contrib/debian/build.sh [DIRECTORY]      where they go; build-deb/ if left out
set -euo pipefail

top=$(realpath "$(dirname "$0")/../..")
if [[ ${1:-} == -* ]] || (($# > 1)); then
    sed -n '2,/^set /s/^# \?//p' "$0"
    [[ $1 == -h || $1 == --help ]] && exit 0
    exit 2
fi
output=$(realpath -m "${1:-$top/build-deb}")

"$top/contrib/install-packages.sh" build package

# dpkg wants debian/ at the top and writes beside the source, so it works on a copy.
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
umask 022
mkdir "$work/secfs"
cd "$work/secfs"
cp -r "$top"/{contrib,core,docs,fs,schema,meson.build,meson_options.txt,README.md} .
cp -r contrib/debian debian
cp "$top/LICENSE" debian/copyright

release=$(sed -n "s/^  version: '\(.*\)',$/\1/p" meson.build)
if [[ $(dpkg-parsechangelog -S Version) != "$release" ]]; then
    echo "${0##*/}: contrib/debian/changelog has no entry for $release at its top" >&2
    exit 1
fi

if ! DEB_BUILD_OPTIONS="noautodbgsym ${DEB_BUILD_OPTIONS:-}" \
    dpkg-buildpackage --build=binary --no-sign >../log 2>&1; then
    cat ../log >&2
    exit 1
fi
mkdir -p "$output"
for package in ../*.deb; do
    cp "$package" "$output"
    echo "$output/${package##*/}"
done
