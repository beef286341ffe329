#pragma once

#include <sys/statvfs.h>

#include "core/rules/text.h"
#include "tests/harness/harness.h"

/* The name space of ALICE, BOB, DAVE and OLIVE, by a path that means the same to root. */
#define TEAM "mnt/groups/" TEXT(STAFF) "/"

#define ATTACH_OR_CREATE (O_RDWR | O_CREAT)
#define CREATE_NEW (O_RDWR | O_CREAT | O_EXCL)

/* A temporary section that lasts while the descriptor does. */
static inline int open_new(const char *path, mode_t mode)
{
    return check_ok(open(path, CREATE_NEW, mode), "%s", path);
}

/* 0 if the section opens that way, else the errno. */
static inline int open_error(const char *path, int flags)
{
    int fd = open(path, flags, 0600);
    return fd < 0 ? errno : close(fd);
}

/* What df shows as used. */
static inline uint64_t bytes_charged(void)
{
    struct statvfs usage;
    check_ok(statvfs("mnt", &usage));
    return (usage.f_blocks - usage.f_bfree) * usage.f_frsize;
}

static inline size_t page_size(void)
{
    return (size_t)getpagesize();
}

/*
 * Another process, which creates or attaches to the section, maps it and closes its descriptor.
 * It holds the mapping until it is finished or killed. It stores `text` first, unless that is NULL.
 */
static inline struct child *start_mapper(const struct user *user, const char *path,
                                         const char *text)
{
    CHILD (mapper, user) {
        char *memory = map_path(path, ATTACH_OR_CREATE);
        if (text) {
            sprintf(memory, "%s", text);
        }
        child_pause();
    }
    child_await(mapper);
    return mapper;
}
