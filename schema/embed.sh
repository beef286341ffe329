#!/bin/sh
# Writes the migrations named on the command line as the C array of schema.h.
set -eu

echo '#include "schema/schema.h"'
echo 'const char *const schema_migrations[] = {'
for migration in "$@"; do
    echo '(const char[]){'
    od -An -v -tx1 "$migration" | sed "s/ \\([0-9a-f][0-9a-f]\\)/'\\\\x\\1',/g"
    echo '0},'
done
echo '};'
echo "const int schema_version = $#;"
