/* A global section's version and match control. */
#pragma once

#include "secfs_base.h"

#define SECID$M_MINOR_ID 0xFFFFFF
#define SECID$M_MAJOR_ID 0xFF000000U

struct _secid {
    unsigned int secid$l_match;
    __extension__ union {
        unsigned int secid$l_version;
        __extension__ struct {
            unsigned int secid$v_minor_id : 24;
            unsigned int secid$v_major_id : 8;
        };
    };
};

#ifdef __NEW_STARLET
typedef struct _secid SECID;
#endif
