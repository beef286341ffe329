/*
 * The order in which files, labels and catalogue rows change, such that a crash or a power cut
 * between any two steps leaves what recovery.c can finish or undo.
 *
 * The commit of a row is what creates or deletes a permanent section. A pending mark stands beside
 * its file from before the file is made until after that commit, and from before the delete's
 * commit until the file is gone. So a file with a mark and no row is garbage, and one with neither
 * is not ours to remove.
 *
 * These are called with the section's claim, and without the table lock.
 */
#pragma once

#include "core/store.h"
#include "core/table.h"

/* Opens the file that holds the bytes, and checks that all of them are there. */
enum status persist_open(struct caller *caller, const struct section *section, int flags, int *fd);

/* Whether a file in a memory store needs a label: only passthrough mappers outlive a daemon. */
bool persist_wants_label(const struct section *section);

/* A permanent section begins in two steps, and is undone by persist_abandon after either. */
enum status persist_begin(const struct record *record, int *fd);
enum status persist_commit(const struct record *record, int fd);
void persist_abandon(uint64_t id);

/* Makes a temporary section permanent. A page-file section gets a copy on disk. */
enum status persist_promote(struct caller *caller, const struct section *section);

/* Saves the section's next record and deletes the victim, as one step. Either may be NULL. */
enum status persist_change(const struct section *section, const struct record *next,
                           const struct section *victim);
bool persist_change_is_slow(const struct section *section);

/* Unless `durable`, the catalogue is left to hear of growth from persist_flush. */
enum status persist_resize(struct caller *caller, const struct section *section, uint64_t size,
                           bool durable);

/* Makes the bytes and size of a permanent page-file section durable. */
enum status persist_flush(struct caller *caller, const struct section *section);

/* Removes the file in which the section had its bytes, and its probe link if it was watched. */
void persist_leave_store(const struct section *section, enum store store, bool watched);

/* Removes the files of a section that has ended. */
void persist_erase(const struct section *section);
