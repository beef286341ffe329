/* The services that shape the address space. Include <starlet.h>. */
#pragma once

#include "secfs_ranges.h"

SECFS_EXTERN int SYS$EXPREG(unsigned int pagcnt, void *retadr, unsigned int acmode,
                            unsigned int region);
#define sys$expreg SYS$EXPREG
#define SYS$EXPREG(...) SECFS_CALL(SECFS_EXPREG, __VA_ARGS__)

SECFS_EXTERN int SYS$CRETVA(const void *inadr, void *retadr, unsigned int acmode);
#define sys$cretva SYS$CRETVA
#define SYS$CRETVA(...) SECFS_CALL(SECFS_CRETVA, __VA_ARGS__)

SECFS_EXTERN int SYS$DELTVA(const void *inadr, void *retadr, unsigned int acmode);
#define sys$deltva SYS$DELTVA
#define SYS$DELTVA(...) SECFS_CALL(SECFS_DELTVA, __VA_ARGS__)

SECFS_EXTERN int SYS$SETPRT(const void *inadr, void *retadr, unsigned int acmode, unsigned int prot,
                            void *prvprt);
#define sys$setprt SYS$SETPRT
#define SYS$SETPRT(...) SECFS_CALL(SECFS_SETPRT, __VA_ARGS__)

SECFS_EXTERN int SYS$EXPREG_64(const void *region, unsigned __int64 length, unsigned int acmode,
                               unsigned int flags, void *return_va, void *return_length);
#define sys$expreg_64 SYS$EXPREG_64
#define SYS$EXPREG_64(...) SECFS_CALL(SECFS_EXPREG_64, __VA_ARGS__)
#define SECFS_EXPREG_64(region, length, acmode, flags, return_va, return_length, ...) \
    SYS$EXPREG_64(SECFS_ADDRESS(region), SECFS_QUAD(length), SECFS_LONG(acmode),      \
                  SECFS_LONG(flags), SECFS_ADDRESS(return_va), SECFS_ADDRESS(return_length))

SECFS_EXTERN int SYS$CRETVA_64(const void *region, const void *start_va, unsigned __int64 length,
                               unsigned int acmode, unsigned int flags, void *return_va,
                               void *return_length);
#define sys$cretva_64 SYS$CRETVA_64
#define SYS$CRETVA_64(...) SECFS_CALL(SECFS_CRETVA_64, __VA_ARGS__)
#define SECFS_CRETVA_64(region, start_va, length, acmode, flags, return_va, return_length, ...) \
    SYS$CRETVA_64(SECFS_ADDRESS(region), SECFS_ADDRESS(start_va), SECFS_QUAD(length),           \
                  SECFS_LONG(acmode), SECFS_LONG(flags), SECFS_ADDRESS(return_va),              \
                  SECFS_ADDRESS(return_length))

SECFS_EXTERN int SYS$DELTVA_64(const void *region, const void *start_va, unsigned __int64 length,
                               unsigned int acmode, void *return_va, void *return_length);
#define sys$deltva_64 SYS$DELTVA_64
#define SYS$DELTVA_64(...) SECFS_CALL(SECFS_DELTVA_64, __VA_ARGS__)
#define SECFS_DELTVA_64(region, start_va, length, acmode, return_va, return_length, ...) \
    SYS$DELTVA_64(SECFS_ADDRESS(region), SECFS_ADDRESS(start_va), SECFS_QUAD(length),    \
                  SECFS_LONG(acmode), SECFS_ADDRESS(return_va), SECFS_ADDRESS(return_length))

SECFS_EXTERN int SYS$SETPRT_64(const void *start_va, unsigned __int64 length, unsigned int acmode,
                               unsigned int prot, void *return_va, void *return_length,
                               void *return_prot);
#define sys$setprt_64 SYS$SETPRT_64
#define SYS$SETPRT_64(...) SECFS_CALL(SECFS_SETPRT_64, __VA_ARGS__)
#define SECFS_SETPRT_64(start_va, length, acmode, prot, return_va, return_length, return_prot, \
                        ...)                                                                   \
    SYS$SETPRT_64(SECFS_ADDRESS(start_va), SECFS_QUAD(length), SECFS_LONG(acmode),             \
                  SECFS_LONG(prot), SECFS_ADDRESS(return_va), SECFS_ADDRESS(return_length),    \
                  SECFS_ADDRESS(return_prot))

SECFS_EXTERN int SYS$CREATE_REGION_64(unsigned __int64 length, unsigned int region_prot,
                                      unsigned int flags, void *region, void *return_va,
                                      void *return_length, /* optional: */ const void *start_va);
#define sys$create_region_64 SYS$CREATE_REGION_64
#define SYS$CREATE_REGION_64(...) SECFS_CALL(SECFS_CREATE_REGION_64, __VA_ARGS__)
#define SECFS_CREATE_REGION_64(length, region_prot, flags, region, return_va, return_length, \
                               start_va, ...)                                                \
    SYS$CREATE_REGION_64(SECFS_QUAD(length), SECFS_COUNTED(region_prot), SECFS_LONG(flags),  \
                         SECFS_ADDRESS(region), SECFS_ADDRESS(return_va),                    \
                         SECFS_ADDRESS(return_length), SECFS_ADDRESS(start_va))

SECFS_EXTERN int SYS$DELETE_REGION_64(const void *region, unsigned int acmode, void *return_va,
                                      void *return_length);
#define sys$delete_region_64 SYS$DELETE_REGION_64
#define SYS$DELETE_REGION_64(...) SECFS_CALL(SECFS_DELETE_REGION_64, __VA_ARGS__)
#define SECFS_DELETE_REGION_64(region, acmode, return_va, return_length, ...)                 \
    SYS$DELETE_REGION_64(SECFS_ADDRESS(region), SECFS_LONG(acmode), SECFS_ADDRESS(return_va), \
                         SECFS_ADDRESS(return_length))
