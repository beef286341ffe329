/* The RMS record access block. The services that take one return RMS$_SUPPORT. */
#pragma once

#include "secfs_base.h"

#define RAB$C_BID 1
#define RAB$C_BLN 68
#define RAB$C_SEQ 0
#define RAB$C_KEY 1
#define RAB$C_RFA 2
#define RAB$M_EOF 0x100
#define RAB$M_RAH 0x200
#define RAB$M_WBH 0x400
#define RAB$M_BIO 0x800

struct RAB {
    unsigned char rab$b_bid;
    unsigned char rab$b_bln;
    unsigned short rab$w_isi;
    unsigned int rab$l_rop;
    unsigned int rab$l_sts;
    unsigned int rab$l_stv;
    unsigned short rab$w_rfa[3];
    unsigned int rab$l_ctx;
    unsigned char rab$b_rac;
    unsigned char rab$b_tmo;
    unsigned short rab$w_usz;
    unsigned short rab$w_rsz;
    char *rab$l_ubf;
    char *rab$l_rbf;
    char *rab$l_rhb;
    char *rab$l_kbf;
    unsigned char rab$b_ksz;
    unsigned char rab$b_krf;
    signed char rab$b_mbf;
    unsigned char rab$b_mbc;
    unsigned int rab$l_bkt;
    struct FAB *rab$l_fab;
    void *rab$l_xab;
};

SECFS_EXTERN const struct RAB cc$rms_rab;
