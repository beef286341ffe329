#pragma once

#include "core/table.h"

/* How many of the section's bytes are in memory. Needs the table lock, and lets go of it. */
enum status residency_measure(const struct section *section, uint64_t *bytes);
