/* The privileges that concern sections. The mount options grant them to Unix groups. */
#pragma once

#include "secfs_base.h"

#define PRV$M_PRMGBL 0x1000000
#define PRV$M_SYSGBL 0x2000000
#define PRV$M_PFNMAP 0x4000000
#define PRV$M_SHMEM 0x8000000
#define PRV$M_SYSPRV 0x10000000

#define PRV$V_PRMGBL 24
#define PRV$V_SYSGBL 25
#define PRV$V_PFNMAP 26
#define PRV$V_SHMEM 27
#define PRV$V_SYSPRV 28
