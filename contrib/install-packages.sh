#!/bin/bash
# Installs the packages that packages.txt lists for the jobs named, if any are missing.
set -euo pipefail

list=$(dirname "$0")/packages.txt

fail() {
    echo "${0##*/}: $*" >&2
    exit 1
}

is_present() {
    [[ $1 == *:* ]] && command -v "${1#*:}" >/dev/null && return
    [[ $(dpkg-query -W -f '${db:Status-Status}\n' "${1%:*}" 2>/dev/null) == installed* ]]
}

(($# > 0)) || fail "name a job: $(awk '/^[a-z]/ { print $1 }' "$list" | uniq | xargs)"
if ! command -v apt-get >/dev/null; then
    echo "This is not Debian: install the equivalents of the packages in $list yourself." >&2
    exit 0
fi

missing=()
for job in "$@"; do
    entries=$(awk -v job="$job" '$1 == job { $1 = ""; print }' "$list")
    [[ $entries ]] || fail "$list has no job '$job'"
    for entry in $entries; do
        is_present "$entry" || missing+=("${entry%:*}")
    done
done
((${#missing[@]} > 0)) || exit 0

apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300)
if ((EUID != 0)); then
    if ! command -v sudo >/dev/null || ! sudo true; then
        fail "packages are missing. As root, run: apt-get install ${missing[*]}"
    fi
    apt=(sudo "${apt[@]}")
fi
echo "Installing ${missing[*]}"
"${apt[@]}" update
"${apt[@]}" install -y --no-install-recommends "${missing[@]}" >/dev/null
