/* A quadword, such as a region id. */
#pragma once

#include "secfs_base.h"

__extension__ struct _generic_64 {
    __extension__ union {
        unsigned __int64 gen64$q_quadword;
        unsigned int gen64$l_longword[2];
        unsigned short gen64$w_word[4];
        unsigned char gen64$b_byte[8];
    };
};

#ifdef __NEW_STARLET
typedef struct _generic_64 GENERIC_64;
#endif
