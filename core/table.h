/*
 * The sections that exist, and the one lock over them. The lock is never held across a wait for a
 * disk or a user's file: an operation takes a claim (claim.h) and lets go of the lock meanwhile.
 */
#pragma once

#include <pthread.h>

#include "core/ledger.h"
#include "core/rules/ident.h"
#include "core/sections.h"
#include "core/state.h"
#include "core/tree.h"
#include "core/workers.h"

struct handle {
    struct section *section;
    unsigned access;
    pid_t opener; /* the process, or 0 if that is not known */
    LIST_ENTRY(handle) link;
};

struct section {
    /* Changed only by the holder of the claim, with the lock; the holder may read them without. */
    struct record record;
    enum store store;
    bool on_disk;      /* it has a file in the disk store, which is a copy if `store` is another */
    bool size_unsaved; /* it grew, and the catalogue does not know yet */
    bool adopted;      /* from an earlier daemon */

    /* Constant while there is a handle. */
    enum route route;
    int backing;
    bool backing_stays; /* registered between handles too, which saves each open a few calls */
    int file;           /* the user's, or -1 */
    bool file_passed;   /* its last route, under any daemon, was passthrough */

    /* The lock guards the rest. */
    LIST_HEAD(, handle) handles;
    struct charge charge;
    struct reserve *reserve;
    void *locked; /* see bytes_lock */
    struct timespec accessed, modified, changed;
    uint64_t cluster_end; /* of the last one that was read ahead, or 0 */
    bool was_cached;
    bool was_writable;

    /* See lifetime.h. */
    bool maybe_mapped; /* passthrough mappings may have outlived their handles */
    bool watched;
    bool move_tried;
    unsigned stage; /* 0 if it is not a suspect */
    unsigned holds;
    unsigned pins;
    uint64_t pinned_until;
    uint64_t due;
    TAILQ_ENTRY(section) suspects;
    struct job burial;

    struct tree_node by_id;
    struct tree_node by_name; /* among the deleted ones, by id, once it is deleted */
    struct tree_node by_space;
};

void table_lock(void);
void table_unlock(void);
void table_wait(pthread_cond_t *condition);

static inline void table_cleanup(const bool *locked)
{
    (void)locked;
    table_unlock();
}

/* Holds the lock to the end of the scope. All below needs it. */
#define TABLE_LOCKED \
    __attribute__((cleanup(table_cleanup), unused)) const bool table_locked = (table_lock(), true)

uint64_t table_new_id(void);
void table_retire_id(uint64_t id);

/* Takes over the record's origin, also if it fails. The section is in no index yet. */
struct section *section_new(const struct record *record);
void section_free(struct section *section);
void section_view(const struct section *section, struct view *view);
void section_touch(struct section *section, bool modified);

void table_add(struct section *section);
void table_remove(struct section *section);

/* Gives it another record with the same id. A name and ident that is in use cannot be given. */
void table_update(struct section *section, const struct record *record);

struct section *table_find(uint64_t id);
struct section *table_match(uint32_t space, const struct name *name, struct ident_range range);

/* The one with the lowest id above `after`: of all, or of the deleted. */
struct section *table_next(uint64_t after);
struct section *table_next_deleted(uint64_t after);

/*
 * Orders a listing. Unversioned sections come first, so that an archive restores each before any
 * version that its bare name would match.
 */
uint64_t table_position(const struct record *record);

/* The one with the lowest position above `after`, from a name space on. */
struct section *table_next_listed(uint32_t space, uint64_t after);
