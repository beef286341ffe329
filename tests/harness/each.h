#pragma once

#include <stddef.h>

/* EACH_STRING (name, "A", "B") { create(*name, 0600); } */
#define EACH_STRING(cursor, ...)                                                          \
    for (const char *const *cursor = (const char *const[]){__VA_ARGS__, NULL}; *(cursor); \
         (cursor)++)
