/* The terms of an entry in the Reserved Memory Registry, and their text. */
#pragma once

#include "core/rules/status.h"

#define RESERVATION_TEXT_SIZE 64

struct reservation {
    uint64_t size; /* a positive multiple of the page size */
    bool allocate;
    bool page_tables;
};

/* size=SIZE[,[no]allocate][,[no]page_tables]. The defaults are noallocate and page_tables. */
enum status reservation_parse(struct text text, struct reservation *reservation);
char *reservation_format(const struct reservation *reservation, char out[RESERVATION_TEXT_SIZE]);
