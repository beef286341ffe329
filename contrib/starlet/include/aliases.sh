#!/bin/sh
# Writes headers that stand for others. Usage: aliases.sh TEMPLATE DIRECTORY [NAME TARGET]...
set -eu

template=$1
directory=$2
shift 2
while [ $# -gt 0 ]; do
    sed "s|@NAME@|$1|g; s|@TARGET@|$2|g" "$template" >"$directory/$1"
    shift 2
done
