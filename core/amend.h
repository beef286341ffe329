/* Changes to a section whose claim the caller has. They need the table lock, and let go of it. */
#pragma once

#include "core/claim.h"

/* Saves the section's next record and deletes the victim, as one step. Either may be NULL. */
enum status amend_record(struct section *section, const struct record *next,
                         struct section *victim);

/* Unless `durable`, a permanent section's growth is committed when it is synced or closed. */
enum status amend_size(struct caller *caller, struct claim *claim, uint64_t size,
                       const struct handle *own, bool durable);

/* The first comes before the claim is taken, because write-back can wait for a claim. */
enum status amend_gather_stores(struct caller *caller, uint64_t id);
enum status amend_to_permanent(struct caller *caller, struct claim *claim);

/* INUSE if another process has the section open or mapped. Else none can until the claim ends. */
enum status amend_require_alone(struct caller *caller, struct claim *claim,
                                const struct handle *own);
