/*
 * Backing files. Each is named by its section's id and carries the record as a label. Nothing here
 * needs the table lock.
 */
#pragma once

#include <sys/stat.h>

#include "core/storage/kept.h"
#include "core/storage/record.h"
#include "core/storage/state.h"

enum store_entry {
    ENTRY_FILE,
    ENTRY_PENDING, /* on disk: if the catalogue has no row for this id, its file is garbage */
    ENTRY_PROBE,   /* a second link, so that closing a probe is not taken for a user leaving */
    ENTRY_LABEL,   /* the label, in a memory store that takes no extended attributes */
    ENTRY_NEXT,    /* the label that a section is about to get in an exchange of names */
    ENTRY_JOURNAL, /* on disk: see journal.h */
    ENTRY_DRAFT,   /* what will become one of the others, while it is written */
    ENTRY_FOREIGN,
};

enum store_entry store_entry_parse(const char *name, uint64_t *id);
bool store_scan(enum store store,
                bool (*visit)(enum store store, enum store_entry entry, uint64_t id));

/* A descriptor, or -1 with errno set. */
int store_open(enum store store, uint64_t id, int flags);
int store_open_entry(enum store store, uint64_t id, enum store_entry entry, int flags);
int store_open_draft(enum store store, uint64_t id);
enum status store_publish_draft(enum store store, uint64_t id, enum store_entry entry);

/* As store_open for reading and writing, but with the descriptor that was kept, if there is one. */
struct kept store_borrow(enum store store, uint64_t id);

bool store_stat(enum store store, uint64_t id, struct stat *status);

/* How much of a file of that size in a memory store has been touched or allocated. */
uint64_t store_in_memory(enum store store, uint64_t id, uint64_t size);

/* When the file was made, in seconds since 1970, or 0. */
uint64_t store_birth(enum store store, uint64_t id);

/* Makes a file of zeroes and leaves it open in *fd, which the caller closes even on failure. */
enum status store_create(enum store store, uint64_t id, uint64_t size, int *fd);

/* Space is set aside for all of it, unless the store cannot fill. A failure changes nothing. */
enum status store_resize(enum store store, int fd, uint64_t from, uint64_t to);

/* Makes a range within the file of that size read as zeroes. Space that was set aside stays so. */
enum status store_clear(enum store store, int fd, uint64_t size, uint64_t offset, uint64_t length);

/* Whether making, resizing or removing so many bytes takes too long for the main thread. */
bool store_is_slow(enum store store, uint64_t size);

void store_remove(enum store store, uint64_t id, enum store_entry entry);

/*
 * Removes a file that nobody uses, and empties an adopted one. A dead daemon's connection refers to
 * the files that were open on it for as long as any of its mappers lives, and unlinking alone would
 * not free them.
 */
void store_erase(enum store store, uint64_t id, bool adopted);

enum status store_mark_pending(uint64_t id);

/*
 * A mode bit by which a file tells the next daemon that it was left to passthrough mappers: the
 * empty file of a permanent file section; of a memory-backed one, the memory at a clean stop, and
 * the data file if it was in use when it got that backing. Mappers end with the machine, so it is
 * not synced.
 */
#define STORE_PASSED S_IXUSR
void store_mark_passed(enum store store, uint64_t id, bool passed);

/*
 * A mode bit of a data file that runs on to the end of its section's last page. OpenVMS programs
 * store there, and the kernel clears what lies past a file's end whenever it writes the page.
 */
#define STORE_PADDED S_IXGRP
enum status store_pad(int fd, uint64_t size);
enum status store_unpad(uint64_t id, uint64_t size);

/* The sync of the disk store's directory, after that of a file if fd is not -1. */
enum status store_sync(int fd);

enum status store_label(enum store store, int fd, const struct record *record);
enum status store_relabel(enum store store, const struct record *record);
bool store_read_label(enum store store, uint64_t id, struct record *record);

/* A label that is a file of its own. It is replaced in one step. */
enum status store_write_apart(enum store store, enum store_entry entry,
                              const struct record *record);
bool store_read_apart(enum store store, enum store_entry entry, uint64_t id, struct record *record);

enum store_use {
    USE_NONE,
    USE_SOME,
    USE_UNKNOWN, /* for now: out of descriptors or memory */
    USE_UNKNOWABLE,
};

/*
 * Whether any process has the file open or mapped, which the kernel tells by refusing a lease.
 * With `keep`, a file in memory that is in use stays open for the next probe (kept.h).
 */
enum store_use store_probe(enum store store, uint64_t id, enum store_entry by, bool keep);
