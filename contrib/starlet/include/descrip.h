/* String descriptors. The short form holds a full pointer, and so takes 16 bytes. */
#pragma once

#include "secfs_base.h"

#define DSC$K_DTYPE_Z 0
#define DSC$K_DTYPE_V 1
#define DSC$K_DTYPE_BU 2
#define DSC$K_DTYPE_WU 3
#define DSC$K_DTYPE_LU 4
#define DSC$K_DTYPE_QU 5
#define DSC$K_DTYPE_B 6
#define DSC$K_DTYPE_W 7
#define DSC$K_DTYPE_L 8
#define DSC$K_DTYPE_Q 9
#define DSC$K_DTYPE_F 10
#define DSC$K_DTYPE_D 11
#define DSC$K_DTYPE_FC 12
#define DSC$K_DTYPE_DC 13
#define DSC$K_DTYPE_T 14
#define DSC$K_DTYPE_NU 15
#define DSC$K_DTYPE_NL 16
#define DSC$K_DTYPE_NLO 17
#define DSC$K_DTYPE_NR 18
#define DSC$K_DTYPE_NRO 19
#define DSC$K_DTYPE_NZ 20
#define DSC$K_DTYPE_P 21
#define DSC$K_DTYPE_ZI 22
#define DSC$K_DTYPE_ZEM 23
#define DSC$K_DTYPE_DSC 24
#define DSC$K_DTYPE_OU 25
#define DSC$K_DTYPE_O 26
#define DSC$K_DTYPE_G 27
#define DSC$K_DTYPE_H 28
#define DSC$K_DTYPE_GC 29
#define DSC$K_DTYPE_HC 30
#define DSC$K_DTYPE_CIT 31
#define DSC$K_DTYPE_BPV 32
#define DSC$K_DTYPE_BLV 33
#define DSC$K_DTYPE_VU 34
#define DSC$K_DTYPE_ADT 35
#define DSC$K_DTYPE_VT 37
#define DSC$K_DTYPE_T2 38
#define DSC$K_DTYPE_FS 52
#define DSC$K_DTYPE_FT 53
#define DSC$K_DTYPE_FSC 54
#define DSC$K_DTYPE_FTC 55
#define DSC$K_DTYPE_FX 57
#define DSC$K_DTYPE_FXC 58
#define DSC$K_DTYPE_CAD 178
#define DSC$K_DTYPE_ENT 179
#define DSC$K_DTYPE_GBL 180
#define DSC$K_DTYPE_EPT 181
#define DSC$K_DTYPE_R11 182
#define DSC$K_DTYPE_FLD 183
#define DSC$K_DTYPE_PCT 184
#define DSC$K_DTYPE_DPC 185
#define DSC$K_DTYPE_LBL 186
#define DSC$K_DTYPE_SLB 187
#define DSC$K_DTYPE_MOD 188
#define DSC$K_DTYPE_EOM 189
#define DSC$K_DTYPE_RTN 190
#define DSC$K_DTYPE_EOR 191

#define DSC$K_CLASS_Z 0
#define DSC$K_CLASS_S 1
#define DSC$K_CLASS_D 2
#define DSC$K_CLASS_V 3
#define DSC$K_CLASS_A 4
#define DSC$K_CLASS_P 5
#define DSC$K_CLASS_PI 6
#define DSC$K_CLASS_J 7
#define DSC$K_CLASS_JI 8
#define DSC$K_CLASS_SD 9
#define DSC$K_CLASS_NCA 10
#define DSC$K_CLASS_VS 11
#define DSC$K_CLASS_VSA 12
#define DSC$K_CLASS_UBS 13
#define DSC$K_CLASS_UBA 14
#define DSC$K_CLASS_SB 15
#define DSC$K_CLASS_UBSB 16
#define DSC$K_CLASS_BFA 191

#define DSC64$K_DTYPE_Z 0
#define DSC64$K_CLASS_Z 0
#define DSC64$K_CLASS_S 1
#define DSC64$K_CLASS_D 2
#define DSC64$K_DTYPE_T 14

#define SECFS_DESCRIPTOR(tag)        \
    struct tag {                     \
        unsigned short dsc$w_length; \
        unsigned char dsc$b_dtype;   \
        unsigned char dsc$b_class;   \
        char *dsc$a_pointer;         \
    }

SECFS_DESCRIPTOR(dsc$descriptor);
SECFS_DESCRIPTOR(dsc$descriptor_s);
SECFS_DESCRIPTOR(dsc$descriptor_d);

/* mbo must be 1 and mbmo -1. */
#define SECFS_DESCRIPTOR_64(tag)         \
    struct tag {                         \
        unsigned short dsc64$w_mbo;      \
        unsigned char dsc64$b_dtype;     \
        unsigned char dsc64$b_class;     \
        int dsc64$l_mbmo;                \
        unsigned __int64 dsc64$q_length; \
        char *dsc64$pq_pointer;          \
    }

SECFS_DESCRIPTOR_64(dsc64$descriptor);
SECFS_DESCRIPTOR_64(dsc64$descriptor_s);
SECFS_DESCRIPTOR_64(dsc64$descriptor_d);

#define $DESCRIPTOR(name, string)                                                     \
    struct dsc$descriptor_s name = {sizeof(string) - 1, DSC$K_DTYPE_T, DSC$K_CLASS_S, \
                                    (char *)(string)}
#define $DESCRIPTOR64(name, string)                                            \
    struct dsc64$descriptor_s name = {1,  DSC64$K_DTYPE_T,    DSC64$K_CLASS_S, \
                                      -1, sizeof(string) - 1, (char *)(string)}
