/*
 * What a permanent section needs once its users have left: its size goes to the catalogue, and if
 * it was made permanent while in memory, it moves to disk. Needs the table lock.
 */
#pragma once

#include "core/table.h"

void upkeep_later(const struct section *section);

/* Also makes the bytes durable. Lets go of the lock, and logs a failure. */
enum status upkeep_now(uint64_t id);
