/* What a request needs to make a new section, whether global or private. */
#pragma once

#include "contrib/starlet/section.h"

struct creation {
    struct path path; /* with the qualifiers that create it */
    int fd;           /* the channel's file, or -1 */
    uint64_t file_length;
};

/* The faults of the lengths and offsets that a request gives for its section. */
int creation_check(const struct request *request);

/* Checks all that can be known without the daemon. Close creation->fd whatever the result. */
int creation_prepare(const struct request *request, struct creation *creation);

/* A source for the pages of a file as the request's flags would have them. */
struct source creation_source(const struct request *request, int fd, uint64_t offset, bool copies);

/* Maps page frames from the physical memory device, which the caller must be able to open. */
int frames_map(const struct request *request, uint64_t offset, size_t length, struct span *pages);

int private_map(struct request *request);
int global_map(struct request *request);
