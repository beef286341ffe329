/* Regions of the address space. */
#pragma once

#include "secfs_base.h"

#define VA$C_P0 0
#define VA$C_REGION_KCREATE_KOWN 0
#define VA$C_P1 1
#define VA$C_P2 2
#define VA$C_VRN_SYSTEM 7
#define VA$C_REGION_COUNT 8
#define VA$C_PAGELET_SHIFT_SIZE 9
#define VA$C_VRNX_SYSTEM 15
#define VA$C_VRNX_COUNT 16
#define VA$C_REGION_ECREATE_KOWN 16
#define VA$C_REGION_ECREATE_EOWN 17
#define VA$C_REGION_SCREATE_KOWN 32
#define VA$C_REGION_SCREATE_EOWN 33
#define VA$C_REGION_SCREATE_SOWN 34
#define VA$C_REGION_UCREATE_KOWN 48
#define VA$C_REGION_UCREATE_EOWN 49
#define VA$C_REGION_UCREATE_SOWN 50
#define VA$C_REGION_UCREATE_UOWN 51
#define VA$C_PAGELET_SIZE 512

#define VA$M_DESCEND 0x1
#define VA$M_NO_OVERMAP 0x1
#define VA$M_P0_SPACE 0x2
#define VA$M_P1_SPACE 0x4
#define VA$M_PERMANENT 0x8
#define VA$M_OWNER_MODE 0xF
#define VA$M_EXPAND_ON_ACCVIO 0x10
#define VA$M_SHARED_PTS 0x40
#define VA$M_CREATE_MODE 0xF0
#define VA$M_BYTES_PER_PAGELET 0x1FF
#define VA$M_BYTE_IN_PAGELET 0x1FF
#define VA$M_P1 0x40000000
#define VA$M_SYSTEM 0x80000000U
#define VA$M_VRN 0xE000000000000000ULL
#define VA$M_VRNX 0xF000000000000000ULL

/* For $GET_REGION_INFO, which libsecfs does not have. */
#define VA$_REGSUM_BY_ID 0
#define VA$_REGSUM_BY_VA 1
#define VA$_NEXT_REGSUM_BY_VA 2
#define VA$C_REGSUM_LENGTH 40

struct _regsum {
    unsigned __int64 va$q_region_id;
    unsigned int va$l_flags;
    unsigned int va$l_region_protection;
    void *va$pq_start_va;
    unsigned __int64 va$q_region_size;
    void *va$pq_first_free_va;
};
