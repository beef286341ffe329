/* Item list entries. A zero longword ends a list. */
#pragma once

#include "secfs_base.h"

struct _ile3 {
    unsigned short ile3$w_length;
    unsigned short ile3$w_code;
    void *ile3$ps_bufaddr;
    unsigned short *ile3$ps_retlen_addr;
};

struct _ileb_64 {
    unsigned short ileb_64$w_mbo; /* must be 1 */
    unsigned short ileb_64$w_code;
    int ileb_64$l_mbmo; /* must be -1 */
    unsigned __int64 ileb_64$q_length;
    void *ileb_64$pq_bufaddr;
    unsigned short *ileb_64$pq_retlen_addr;
};

#ifdef __NEW_STARLET
typedef struct _ile3 ILE3;
typedef struct _ileb_64 ILEB_64;
#endif
