/* What the mount tells about its sections. Whatever fails here sets errno and says nothing. */
#pragma once

#include "contrib/secctl/place.h"
#include "core/rules/flags.h"
#include "core/rules/protection.h"

struct section {
    struct place place; /* exact */
    uint64_t inode;
    uint64_t size;
    uint64_t resident;
    uid_t uid;
    gid_t gid;
    uint32_t flags;
    uint16_t protection;
    bool deleted; /* its name is gone, but it is still in use */
};

struct inventory {
    struct section *sections;
    size_t count;
};

/* Describes the section that the place matches. */
bool section_find(const struct place *place, struct section *section);

/* Describes the section at a location, which may be under /proc/self/fd. */
bool section_describe(const struct place *place, const char *location, struct section *section);

/* Adds the sections of a name space, with nothing but their places filled in. */
bool inventory_add_names(struct inventory *inventory, scope_id scope);

/* Fills in the rest, and drops the sections that have gone meanwhile. */
bool inventory_describe(struct inventory *inventory);

/* Adds the deleted sections of one name space, or of all if `only` is NULL. */
bool inventory_add_deleted(struct inventory *inventory, const scope_id *only);

/* By name space, name and version. */
void inventory_sort(struct inventory *inventory);

void inventory_free(struct inventory *inventory);

#define AUTO_INVENTORY __attribute__((cleanup(inventory_free)))
