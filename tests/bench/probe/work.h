/* What the benchmark times. A work is the same code for secfs and for every peer. */
#pragma once

#include "tests/bench/probe/place.h"

/* What is there before the first step. Each level includes the one before it. */
enum ground {
    GROUND_NOTHING,
    GROUND_MAPPED,  /* an object, held by a mapping */
    GROUND_WRITTEN, /* every page of it stored to */
    GROUND_SYNCED,  /* and written out */
};

struct work {
    const char *name;
    enum ground ground;
    void (*prepare)(struct place *place); /* optional, once, on that ground */
    size_t (*step)(struct place *place);  /* timed; returns how many operations it did */
    void (*reset)(struct place *place);   /* optional, untimed, after each step */
};

/* Ends the process if there is none. */
const struct work *work_named(const char *name);

void work_begin(const struct work *work, struct place *places, size_t count);
void work_end(struct place *places, size_t count);
