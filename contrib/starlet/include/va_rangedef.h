/* A range of addresses. The end is its last byte. */
#pragma once

#include "secfs_base.h"

struct _va_range {
    void *va_range$ps_start_va;
    void *va_range$ps_end_va;
};

#ifdef __NEW_STARLET
typedef struct _va_range VA_RANGE;
#endif

#undef SECFS_VA_RANGE_SIZE
#define SECFS_VA_RANGE_SIZE 16
