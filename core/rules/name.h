/* A section's name: 1 to 43 arbitrary bytes, and their spelling in a path. */
#pragma once

#include "core/rules/status.h"

#define NAME_LONGEST 43
#define NAME_TEXT_SIZE (3 * NAME_LONGEST + 1)

struct name {
    uint8_t length;
    char bytes[NAME_LONGEST];
};

/* Takes the bytes as they are. */
enum status name_set(struct text bytes, struct name *name);

/* Takes the spelling in a path, where %XX stands for any byte. */
enum status name_parse(struct text text, struct name *name);

/* The spelling in a listing. */
char *name_format(const struct name *name, char out[NAME_TEXT_SIZE]);

int name_compare(const struct name *a, const struct name *b);
