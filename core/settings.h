/* What the operator chooses about the sections of one mount. */
#pragma once

#include <limits.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

#define NO_LIMIT UINT64_MAX
#define NO_GROUP ((gid_t)-1)

enum privilege {
    PRIVILEGE_SYSGBL,
    PRIVILEGE_PRMGBL,
    PRIVILEGE_PFNMAP,
    PRIVILEGE_MEMRES,
    PRIVILEGE_COUNT,
};

struct settings {
    uint64_t limit;
    uint64_t user_limit;
    uint64_t mres_limit;
    uint64_t sections;
    gid_t holders[PRIVILEGE_COUNT];
    bool salvage;
    char state[PATH_MAX];
    char physmem[PATH_MAX];
};
