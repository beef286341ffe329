/*
 * The data path of a section. It is chosen when the first handle opens and kept until the last one
 * closes, as the kernel demands. Needs the table lock.
 */
#pragma once

#include "core/table.h"

/* For bytes in one of the stores. Fails if the backing file is missing or short. */
enum status route_choose_stored(struct caller *caller, struct section *section);

/* For page frames, or a file section that has its file open. */
void route_choose_foreign(struct section *section, bool can_pass);

/* Records a file section's new route for the next daemon. Needs a claim, and lets go of the lock.
 */
void route_remember(struct section *section);

/* Also closes the user's file. */
void route_drop(struct section *section);

/* Adds a handle, which the caller has allocated, to a section that has its route. */
void route_add_handle(const struct caller *caller, struct section *section, struct handle *handle,
                      unsigned access, struct opening *opening);

/* Frees the handle, and drops the route with the last one. */
void route_remove_handle(struct handle *handle);
