/*
 * Whether a section is still mapped. Passthrough mappings outlive their handles and send nothing
 * when they go, so the kernel is asked (store_probe) whenever the answer matters.
 */
#pragma once

#include "core/base/mappers.h"
#include "core/live/table.h"

/* Tells that there may be such mappings from now on. */
void mappings_expect(struct section *section, bool main_tree);

/* Puts what is known, as by the last server, in place of what start-up had to assume. */
void mappings_restore(struct section *section, bool possible, bool main_tree);

/* For a section without handles. `again` keeps its file open for the next probe. */
enum store_use mappings_probe(struct section *section, bool again);

/* The same as a yes or no, which is yes when in doubt. */
bool mappings_remain(struct section *section);

/* Has the last unmap reported (storage/watch.h). False if that cannot be had. */
bool mappings_watch(struct section *section);
void mappings_unwatch(struct section *section);

/* Asks /proc who has it mapped. Needs a claim, may wait, and lets go of the lock. */
enum mappers mappings_find(const struct section *section, pid_t asker);
