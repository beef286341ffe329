/* A place that offers shared memory, secfs or a peer, behind the same few calls. */
#pragma once

#include <limits.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

/* The exit status by which a test says that it cannot run here. */
#define EXIT_SKIP 77

enum kind {
    KIND_POSIX,
    KIND_SYSV,
    KIND_TMPFS,     /* a file sized with ftruncate */
    KIND_DISK,      /* a file sized with fallocate, as a permanent section's is */
    KIND_SECTION,   /* kept alive by a mapping alone */
    KIND_OPEN,      /* a section whose creator keeps its descriptor too */
    KIND_VERSIONED, /* a section that is attached by MATLEQ */
    KIND_LIBRARY,   /* a section that is attached by libsecfs */
};

struct mapping {
    char *base;
    int fd; /* -1 if there is none */
};

struct place {
    enum kind kind;
    const char *directory;
    const char *qualifiers; /* of a section: empty, or starting with a comma */
    size_t size;

    /* Spelled out by place_name, so that no timed call formats a path. */
    char name[NAME_MAX + 1];
    char create_path[PATH_MAX];
    char attach_path[PATH_MAX];
    key_t key;

    /* What a work keeps between its steps. */
    struct mapping held;
    uint64_t random;
    size_t cursor;
    pid_t partner;
    struct dirent **entries;
    size_t entry_count;
};

/* Every call here ends the process with a message if it fails. */
void place_init(struct place *place, const char *kind, const char *directory,
                const char *qualifiers, size_t size);

/* Points the place at the object of that name, or at one that no process has used. */
void place_name(struct place *place, const char *name);
void place_name_afresh(struct place *place);

bool place_is_temporary(const struct place *place);

struct mapping place_create(const struct place *place);
struct mapping place_attach(const struct place *place);
void place_close(struct mapping *mapping);
void place_detach(const struct place *place, struct mapping *mapping);

/* Does what is still needed, after the last detach, to be rid of the object. */
void place_remove(const struct place *place);
