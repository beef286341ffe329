/*
 * When a temporary or deleted section ends: as soon as nobody has it open or mapped.
 *
 * Handles tell who has it open. Passthrough mappings outlive their handles and send nothing when
 * they go, so the kernel is asked (store_probe) whenever the answer matters. To free the memory
 * promptly as well, every close of a backing file makes its section a suspect, which is probed
 * twice: the close is reported a moment before the file is really free.
 *
 * All but lifetime_start needs the table lock.
 */
#pragma once

#include "core/mappers.h"
#include "core/rules/path.h"
#include "core/table.h"

bool lifetime_start(void);

/* Match control among the sections that are really alive. */
struct section *lifetime_match(uint32_t space, const struct name *name, struct ident_range range);

/* After a handle or a hold has gone. The section may end, and the lock be let go for that. */
void lifetime_review(struct section *section);

/* The same, with a probe at once. */
void lifetime_examine(struct section *section);

/* Ends every section whose last user is known to have left, before they are listed or counted. */
void lifetime_settle(void);

/* As ledger_charge, but does not refuse because of sections that have in truth ended. */
enum status lifetime_charge(struct caller *caller, struct charge *held, struct charge wanted);

/* Whether passthrough mappings remain of a section that has no handle. Says yes when in doubt. */
bool lifetime_is_mapped(struct section *section);

/* Asks /proc who has it mapped. Needs a claim, may wait, and lets go of the lock. */
enum mappers lifetime_find_mappers(const struct section *section, pid_t asker);

/* Gives back all that a section outside the table holds, and frees it. May let go of the lock. */
void lifetime_discard(struct section *section);
