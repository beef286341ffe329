/*
 * The handles of a section, and its data path. That is chosen when the first handle opens and kept
 * until the last one closes, as the kernel demands.
 */
#pragma once

#include "core/live/table.h"

/* Registers a file in memory ahead of its section, or takes that back. There is one at most. */
void data_path_prepare(uint64_t id);
void data_path_unprepare(void);

/* For bytes in one of the stores. Fails if the backing file is missing or short. */
enum status data_path_choose_stored(struct caller *caller, struct section *section);

/* Charges the descriptor that the section is about to keep, unless that is -1. */
enum status data_path_charge(struct caller *caller, struct section *section, int file);

/* For other bytes. Takes over the source's descriptor, which has been charged. */
void data_path_choose_source(struct section *section, struct source *source);

/*
 * Checks an open against the user's file that the section has, or had a moment ago, without
 * waiting. If that is false, the file must be reached anew.
 */
bool data_path_resume(struct caller *caller, struct section *section, unsigned access);

/* Closes the file that is kept for that, if its moment is over. Returns when to ask again. */
uint64_t data_path_expire(uint64_t now);

/* Also closes the user's file. */
void data_path_drop(struct section *section);

/* A handle is allocated first, so that adding it to a section with a data path cannot fail. */
void data_path_add_handle(struct section *section, struct handle *handle, enum approach approach,
                          struct opening *opening);

/*
 * Gives the sections the handles and data paths that the last server left. It may have died before
 * it could note the latest backing that it added.
 */
void data_path_restore(int latest_backing);

/* For whoever saves or adopts a section that has no handle. */
void data_path_note_written(struct section *section, bool written);

/* Frees the handle, and drops the data path with the last one. */
void data_path_remove_handle(struct handle *handle);

/* Removes every handle, when the kernel will send nothing more. */
void data_path_disconnect(struct section *section);

/* Whether the kernel's page cache may hold stores that the daemon has not seen. */
bool data_path_has_cached_stores(const struct section *section);

/* The same, and a handle that can be mapped for writing is still open. */
bool data_path_takes_cached_stores(const struct section *section);

/* Notes a read, and tells whether it begins a new fault cluster. */
bool data_path_begins_cluster(struct section *section, uint64_t offset);

/* How many of the section's bytes are in memory. May let go of the lock. */
enum status data_path_measure(const struct section *section, uint64_t *bytes);
