/* The I/O status block. */
#pragma once

#include "secfs_base.h"

__extension__ struct _iosb {
    __extension__ union {
        __extension__ struct {
            unsigned short iosb$w_status;
            unsigned short iosb$w_bcnt;
            __extension__ union {
                unsigned int iosb$l_dev_depend;
                unsigned int iosb$l_pid;
            };
        };
        __extension__ struct __attribute__((packed)) {
            unsigned int : 16;
            unsigned int iosb$l_bcnt;
            unsigned short iosb$w_dev_depend_high;
        };
        unsigned int iosb$l_getxxi_status;
        unsigned int iosb$l_reg_status;
    };
};

#ifdef __NEW_STARLET
typedef struct _iosb IOSB;
#endif
