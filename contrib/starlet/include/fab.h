/* The RMS file access block, with which $OPEN and $CREATE give a channel. */
#pragma once

#include "secfs_base.h"

#define FAB$C_UDF 0
#define FAB$C_SEQ 0
#define FAB$C_FIX 1
#define FAB$C_VAR 2
#define FAB$C_BID 3
#define FAB$C_VFC 3
#define FAB$C_STM 4
#define FAB$C_STMLF 5
#define FAB$C_STMCR 6
#define FAB$C_REL 16
#define FAB$C_IDX 32
#define FAB$C_BLN 80
#define FAB$K_BLN FAB$C_BLN

/* fab$l_fop */
#define FAB$M_ASY 0x1
#define FAB$M_MXV 0x2
#define FAB$M_SUP 0x4
#define FAB$M_TMP 0x8
#define FAB$M_TMD 0x10
#define FAB$M_DFW 0x20
#define FAB$M_SQO 0x40
#define FAB$M_RWO 0x80
#define FAB$M_POS 0x100
#define FAB$M_WCK 0x200
#define FAB$M_NEF 0x400
#define FAB$M_RWC 0x800
#define FAB$M_DMO 0x1000
#define FAB$M_SPL 0x2000
#define FAB$M_SCF 0x4000
#define FAB$M_DLT 0x8000
#define FAB$M_NFS 0x10000
#define FAB$M_UFO 0x20000
#define FAB$M_PPF 0x40000
#define FAB$M_INP 0x80000
#define FAB$M_CTG 0x100000
#define FAB$M_CBT 0x200000
#define FAB$M_SYNCSTS 0x400000
#define FAB$M_RCK 0x800000
#define FAB$M_NAM 0x1000000
#define FAB$M_CIF 0x2000000
#define FAB$M_UFM 0x4000000
#define FAB$M_ESC 0x8000000
#define FAB$M_TEF 0x10000000
#define FAB$M_OFP 0x20000000
#define FAB$M_KFO 0x40000000
#define FAB$V_ASY 0
#define FAB$V_MXV 1
#define FAB$V_SUP 2
#define FAB$V_TMP 3
#define FAB$V_TMD 4
#define FAB$V_DFW 5
#define FAB$V_SQO 6
#define FAB$V_RWO 7
#define FAB$V_POS 8
#define FAB$V_WCK 9
#define FAB$V_NEF 10
#define FAB$V_RWC 11
#define FAB$V_DMO 12
#define FAB$V_SPL 13
#define FAB$V_SCF 14
#define FAB$V_DLT 15
#define FAB$V_NFS 16
#define FAB$V_UFO 17
#define FAB$V_PPF 18
#define FAB$V_INP 19
#define FAB$V_CTG 20
#define FAB$V_CBT 21
#define FAB$V_SYNCSTS 22
#define FAB$V_RCK 23
#define FAB$V_NAM 24
#define FAB$V_CIF 25
#define FAB$V_UFM 26
#define FAB$V_ESC 27
#define FAB$V_TEF 28
#define FAB$V_OFP 29
#define FAB$V_KFO 30

/* fab$b_fac */
#define FAB$M_PUT 0x1
#define FAB$M_GET 0x2
#define FAB$M_DEL 0x4
#define FAB$M_UPD 0x8
#define FAB$M_TRN 0x10
#define FAB$M_BIO 0x20
#define FAB$M_BRO 0x40
#define FAB$M_EXE 0x80
#define FAB$V_PUT 0
#define FAB$V_GET 1
#define FAB$V_DEL 2
#define FAB$V_UPD 3
#define FAB$V_TRN 4
#define FAB$V_BIO 5
#define FAB$V_BRO 6
#define FAB$V_EXE 7

/* fab$b_shr */
#define FAB$M_SHRPUT 0x1
#define FAB$M_SHRGET 0x2
#define FAB$M_SHRDEL 0x4
#define FAB$M_SHRUPD 0x8
#define FAB$M_MSE 0x10
#define FAB$M_NIL 0x20
#define FAB$M_UPI 0x40
#define FAB$V_SHRPUT 0
#define FAB$V_SHRGET 1
#define FAB$V_SHRDEL 2
#define FAB$V_SHRUPD 3
#define FAB$V_MSE 4
#define FAB$V_NIL 5
#define FAB$V_UPI 6

/* fab$b_rat */
#define FAB$M_FTN 0x1
#define FAB$M_CR 0x2
#define FAB$M_PRN 0x4
#define FAB$M_BLK 0x8
#define FAB$V_FTN 0
#define FAB$V_CR 1
#define FAB$V_PRN 2
#define FAB$V_BLK 3

struct FAB {
    unsigned char fab$b_bid;
    unsigned char fab$b_bln;
    unsigned short fab$w_ifi;
    __extension__ union {
        unsigned int fab$l_fop;
        __extension__ struct {
            unsigned int fab$v_asy : 1, fab$v_mxv : 1, fab$v_sup : 1, fab$v_tmp : 1, fab$v_tmd : 1,
                fab$v_dfw : 1, fab$v_sqo : 1, fab$v_rwo : 1, fab$v_pos : 1, fab$v_wck : 1,
                fab$v_nef : 1, fab$v_rwc : 1, fab$v_dmo : 1, fab$v_spl : 1, fab$v_scf : 1,
                fab$v_dlt : 1, fab$v_nfs : 1, fab$v_ufo : 1, fab$v_ppf : 1, fab$v_inp : 1,
                fab$v_ctg : 1, fab$v_cbt : 1, fab$v_syncsts : 1, fab$v_rck : 1, fab$v_nam : 1,
                fab$v_cif : 1, fab$v_ufm : 1, fab$v_esc : 1, fab$v_tef : 1, fab$v_ofp : 1,
                fab$v_kfo : 1;
        };
    };
    unsigned int fab$l_sts;
    unsigned int fab$l_stv; /* the channel, or errno after a failure */
    unsigned int fab$l_alq; /* in blocks of 512 bytes */
    unsigned short fab$w_deq;
    __extension__ union {
        unsigned char fab$b_fac;
        __extension__ struct {
            unsigned char fab$v_put : 1, fab$v_get : 1, fab$v_del : 1, fab$v_upd : 1, fab$v_trn : 1,
                fab$v_bio : 1, fab$v_bro : 1, fab$v_exe : 1;
        };
    };
    __extension__ union {
        unsigned char fab$b_shr;
        __extension__ struct {
            unsigned char fab$v_shrput : 1, fab$v_shrget : 1, fab$v_shrdel : 1, fab$v_shrupd : 1,
                fab$v_mse : 1, fab$v_nil : 1, fab$v_upi : 1;
        };
    };
    unsigned int fab$l_ctx;
    signed char fab$b_rtv;
    unsigned char fab$b_org;
    __extension__ union {
        unsigned char fab$b_rat;
        __extension__ struct {
            unsigned char fab$v_ftn : 1, fab$v_cr : 1, fab$v_prn : 1, fab$v_blk : 1;
        };
    };
    unsigned char fab$b_rfm;
    unsigned int fab$l_jnl;
    void *fab$l_xab;
    struct NAM *fab$l_nam;
    char *fab$l_fna;
    char *fab$l_dna;
    unsigned char fab$b_fns;
    unsigned char fab$b_dns;
    unsigned short fab$w_mrs;
    unsigned int fab$l_mrn;
    unsigned short fab$w_bls;
    unsigned char fab$b_bks;
    unsigned char fab$b_fsz;
    unsigned int fab$l_dev;
    unsigned int fab$l_sdc;
    unsigned short fab$w_gbc;
    unsigned char fab$b_acmodes;
    unsigned char fab$b_rcf;
};

#ifdef __NEW_STARLET
typedef struct FAB FABDEF;
#endif

SECFS_EXTERN const struct FAB cc$rms_fab;
