/* The I/O status area, which $UPDSEC_64 fills. */
#pragma once

#include "secfs_base.h"

__extension__ struct _iosa {
    __extension__ union {
        __extension__ struct {
            unsigned int iosa$l_status;
            unsigned int iosa$l_resd;
        };
        __extension__ struct {
            unsigned short iosa$w_iosb_status;
            unsigned short iosa$w_iosb_bcnt;
            unsigned int iosa$l_iosb_dev_depend;
        };
    };
    __extension__ union {
        unsigned __int64 iosa$q_count_q;
        unsigned __int64 iosa$ih_count;
    };
    __extension__ union {
        unsigned __int64 iosa$q_context_q;
        void *iosa$ph_context_p;
        unsigned __int64 iosa$ih_context;
        void *iosa$ph_updsec_nowrt_va;
    };
    __extension__ union {
        unsigned __int64 iosa$q_resq;
        unsigned __int64 iosa$q_context_id;
    };
};

#ifdef __NEW_STARLET
typedef struct _iosa IOSA;
#endif
