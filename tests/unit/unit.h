#pragma once

#include <criterion/criterion.h>
#include <string.h>

#include "core/rules/status.h"
#include "tests/harness/each.h"

/* A literal that may hold NULs. */
#define BYTES(literal) ((struct text){literal, sizeof(literal) - 1})

#define IDENT(major, minor) ((uint32_t)(major) << 24 | (minor))

/* `input` names the case when it fails. */
#define expect_status(call, expected, input)                                                   \
    do {                                                                                       \
        enum status actual_ = (call);                                                          \
        cr_expect_eq(actual_, expected, "\"%s\" gave %s, not %s", input, status_name(actual_), \
                     status_name(expected));                                                   \
    } while (0)
