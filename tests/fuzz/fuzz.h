/* What every fuzz target shares: the entry point, and the properties common to all parsers. */
#pragma once

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/rules/status.h"

#define REQUIRE(property)                                                                 \
    do {                                                                                  \
        if (!(property)) {                                                                \
            fprintf(stderr, "%s:%d: does not hold: %s\n", __FILE__, __LINE__, #property); \
            abort();                                                                      \
        }                                                                                 \
    } while (0)

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static inline struct text input_text(const uint8_t *data, size_t size)
{
    return (struct text){(const char *)data, size};
}

/* A canonical value as somebody might type it: in the other case, quoted, with CR and LF. */
static inline struct text as_typed(const char *canonical, char *out, size_t size)
{
    REQUIRE((size_t)snprintf(out, size, " \"%s\"\r\n", canonical) < size);
    for (char *at = out; *at != '\0'; at++) {
        if ((*at | 0x20) >= 'a' && (*at | 0x20) <= 'z') {
            *at ^= 0x20;
        }
    }
    return text_of(out);
}
