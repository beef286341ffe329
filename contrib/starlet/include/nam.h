/* The RMS name block. A FAB that points to one gets RMS$_SUPPORT. */
#pragma once

#include "secfs_base.h"

#define NAM$C_BID 2
#define NAM$C_BLN 96
#define NAM$C_MAXRSS 255

struct NAM {
    unsigned char nam$b_bid;
    unsigned char nam$b_bln;
    unsigned char nam$b_rss;
    unsigned char nam$b_rsl;
    char *nam$l_rsa;
    unsigned char nam$b_nop;
    unsigned char nam$b_rfs;
    unsigned char nam$b_ess;
    unsigned char nam$b_esl;
    char *nam$l_esa;
};

SECFS_EXTERN const struct NAM cc$rms_nam;
