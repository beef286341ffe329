/* The frame that save puts around a section's bytes, and load checks. secctl(1) describes it. */
#pragma once

#include "contrib/secctl/inventory.h"

/* How much is copied at a time. */
#define ARCHIVE_CHUNK ((size_t)1 << 20)

struct archive {
    FILE *stream;
    const char *label; /* for messages */
    bool raw;          /* no header and no trailer */
    uint32_t crc;      /* of all that has passed */
};

/* Each of these complains if it fails. */
bool archive_write_header(struct archive *archive, const struct section *section);
bool archive_write(struct archive *archive, const void *bytes, size_t length);
bool archive_write_trailer(struct archive *archive);

/* Fills in the ident, size, flags, protection, uid and gid. Not for a raw archive. */
bool archive_read_header(struct archive *archive, struct section *section);
bool archive_read(struct archive *archive, void *bytes, size_t length);
bool archive_read_trailer(struct archive *archive);
