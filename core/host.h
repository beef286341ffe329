/* Facts about this mount. They are set before the first request, and constant from then on. */
#pragma once

#include "core/sections.h"

struct host {
    const struct settings *settings;
    struct kernel kernel;
    uid_t mounter;
    uint64_t descriptors; /* how many may be held for file sections */
    bool passthrough;
    char mode_reason[256];
};

extern struct host host;
