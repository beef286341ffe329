/*
 * Descriptors of files in memory that stay open for a moment after use. A new file is mostly sized,
 * deleted and probed in quick succession, and one that is attached over and over is probed each
 * time. Each is open for reading and writing, and has one holder: this table, or whoever took it.
 */
#pragma once

#include <stdint.h>

#include "core/storage/state.h"

struct kept {
    enum store store;
    uint64_t id;
    int fd; /* or -1 */
};

/* Before the first is kept. */
void kept_limit(uint64_t most);

/* The descriptor, or -1 if there is none. */
int kept_take(enum store store, uint64_t id);

/* Keeps or closes the descriptor. Only the main thread keeps, as it is sure to be back in time. */
void kept_put(struct kept *file);
#define AUTO_KEEP __attribute__((cleanup(kept_put)))

/* Closes those whose moment is over by then. Returns when to ask again. */
uint64_t kept_expire(uint64_t now);
