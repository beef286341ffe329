/* What a create asks for: the kind, lifetime and extent that its qualifiers add up to. */
#pragma once

#include "core/rules/flags.h"
#include "core/rules/path.h"

/* A larger fault cluster is cut to this without an error, as on OpenVMS. */
#define CLUSTER_LARGEST (64U << 20)

struct blueprint {
    uint32_t flags;
    uint32_t cluster;
    uint64_t size;   /* for a file section, as asked: see blueprint_fit_file */
    uint64_t offset; /* in bytes, into the file or the physical memory device */
};

/* `access` is the ACCESS_ bits of the creating open, or 0 for mknod. */
enum status blueprint_draw(const struct path *path, bool system, unsigned access,
                           struct blueprint *blueprint);

/* Cuts a window to the block that holds the file's last byte. *size 0 asks for all of it. */
enum status blueprint_fit_file(uint64_t file_length, uint64_t offset, uint64_t *size);
