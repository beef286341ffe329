/* The section services. Include <starlet.h>. */
#pragma once

#include "secfs_ranges.h"

SECFS_EXTERN int SYS$CRMPSC(const void *inadr, void *retadr, unsigned int acmode,
                            unsigned int flags, const void *gsdnam, const void *ident,
                            unsigned int relpag, unsigned int chan, unsigned int pagcnt,
                            unsigned int vbn, unsigned int prot, unsigned int pfc);
#define sys$crmpsc SYS$CRMPSC
#define SYS$CRMPSC(...) SECFS_CALL(SECFS_CRMPSC, __VA_ARGS__)

SECFS_EXTERN int SYS$MGBLSC(const void *inadr, void *retadr, unsigned int acmode,
                            unsigned int flags, const void *gsdnam, const void *ident,
                            unsigned int relpag);
#define sys$mgblsc SYS$MGBLSC
#define SYS$MGBLSC(...) SECFS_CALL(SECFS_MGBLSC, __VA_ARGS__)

SECFS_EXTERN int SYS$DGBLSC(unsigned int flags, const void *gsdnam, const void *ident);
#define sys$dgblsc SYS$DGBLSC
#define SYS$DGBLSC(...) SECFS_CALL(SECFS_DGBLSC, __VA_ARGS__)
#define SECFS_DGBLSC(flags, gsdnam, ident, ...) \
    SYS$DGBLSC(SECFS_LONG(flags), SECFS_ADDRESS(gsdnam), SECFS_IDENT(ident))

SECFS_EXTERN int SYS$CRMPSC_FILE_64(const void *region, unsigned __int64 file_offset,
                                    unsigned __int64 length, unsigned int chan, unsigned int acmode,
                                    unsigned int flags, void *return_va, void *return_length,
                                    /* optional: */ unsigned int fault_cluster,
                                    const void *start_va);
#define sys$crmpsc_file_64 SYS$CRMPSC_FILE_64
#define SYS$CRMPSC_FILE_64(...) SECFS_CALL(SECFS_CRMPSC_FILE_64, __VA_ARGS__)
#define SECFS_CRMPSC_FILE_64(region, file_offset, length, chan, acmode, flags, return_va,  \
                             return_length, fault_cluster, start_va, ...)                  \
    SYS$CRMPSC_FILE_64(SECFS_ADDRESS(region), SECFS_QUAD(file_offset), SECFS_QUAD(length), \
                       SECFS_LONG(chan), SECFS_COUNTED(acmode), SECFS_LONG(flags),         \
                       SECFS_ADDRESS(return_va), SECFS_ADDRESS(return_length),             \
                       SECFS_LONG(fault_cluster), SECFS_ADDRESS(start_va))

SECFS_EXTERN int SYS$CRMPSC_PFN_64(const void *region, unsigned __int64 start_pfn,
                                   unsigned __int64 page_count, unsigned int acmode,
                                   unsigned int flags, void *return_va, void *return_length,
                                   /* optional: */ const void *start_va);
#define sys$crmpsc_pfn_64 SYS$CRMPSC_PFN_64
#define SYS$CRMPSC_PFN_64(...) SECFS_CALL(SECFS_CRMPSC_PFN_64, __VA_ARGS__)
#define SECFS_CRMPSC_PFN_64(region, start_pfn, page_count, acmode, flags, return_va,        \
                            return_length, start_va, ...)                                   \
    SYS$CRMPSC_PFN_64(SECFS_ADDRESS(region), SECFS_QUAD(start_pfn), SECFS_QUAD(page_count), \
                      SECFS_COUNTED(acmode), SECFS_LONG(flags), SECFS_ADDRESS(return_va),   \
                      SECFS_ADDRESS(return_length), SECFS_ADDRESS(start_va))

SECFS_EXTERN int SYS$CRMPSC_GFILE_64(const void *name, const void *ident,
                                     unsigned __int64 file_offset, unsigned __int64 length,
                                     unsigned int chan, const void *region,
                                     unsigned __int64 section_offset, unsigned int acmode,
                                     unsigned int flags, void *return_va, void *return_length,
                                     /* optional: */ unsigned int fault_cluster,
                                     const void *start_va, unsigned __int64 map_length);
#define sys$crmpsc_gfile_64 SYS$CRMPSC_GFILE_64
#define SYS$CRMPSC_GFILE_64(...) SECFS_CALL(SECFS_CRMPSC_GFILE_64, __VA_ARGS__)
#define SECFS_CRMPSC_GFILE_64(name, ident, file_offset, length, chan, region, section_offset,   \
                              acmode, flags, return_va, return_length, fault_cluster, start_va, \
                              map_length, ...)                                                  \
    SYS$CRMPSC_GFILE_64(SECFS_ADDRESS(name), SECFS_IDENT(ident), SECFS_QUAD(file_offset),       \
                        SECFS_QUAD(length), SECFS_LONG(chan), SECFS_ADDRESS(region),            \
                        SECFS_QUAD(section_offset), SECFS_COUNTED(acmode), SECFS_LONG(flags),   \
                        SECFS_ADDRESS(return_va), SECFS_ADDRESS(return_length),                 \
                        SECFS_LONG(fault_cluster), SECFS_ADDRESS(start_va),                     \
                        SECFS_QUAD(map_length))

SECFS_EXTERN int SYS$CRMPSC_GPFILE_64(const void *name, const void *ident, unsigned int prot,
                                      unsigned __int64 length, const void *region,
                                      unsigned __int64 section_offset, unsigned int acmode,
                                      unsigned int flags, void *return_va, void *return_length,
                                      /* optional: */ const void *start_va,
                                      unsigned __int64 map_length);
#define sys$crmpsc_gpfile_64 SYS$CRMPSC_GPFILE_64
#define SYS$CRMPSC_GPFILE_64(...) SECFS_CALL(SECFS_CRMPSC_GPFILE_64, __VA_ARGS__)
#define SECFS_CRMPSC_GPFILE_64(name, ident, prot, length, region, section_offset, acmode, flags, \
                               return_va, return_length, start_va, map_length, ...)              \
    SYS$CRMPSC_GPFILE_64(SECFS_ADDRESS(name), SECFS_IDENT(ident), SECFS_LONG(prot),              \
                         SECFS_QUAD(length), SECFS_ADDRESS(region), SECFS_QUAD(section_offset),  \
                         SECFS_COUNTED(acmode), SECFS_LONG(flags), SECFS_ADDRESS(return_va),     \
                         SECFS_ADDRESS(return_length), SECFS_ADDRESS(start_va),                  \
                         SECFS_QUAD(map_length))

SECFS_EXTERN int SYS$CRMPSC_GDZRO_64(const void *name, const void *ident, unsigned int prot,
                                     unsigned __int64 length, const void *region,
                                     unsigned __int64 section_offset, unsigned int acmode,
                                     unsigned int flags, void *return_va, void *return_length,
                                     /* optional: */ const void *start_va,
                                     unsigned __int64 map_length, void *reserved_length,
                                     unsigned __int64 rad_mask);
#define sys$crmpsc_gdzro_64 SYS$CRMPSC_GDZRO_64
#define SYS$CRMPSC_GDZRO_64(...) SECFS_CALL(SECFS_CRMPSC_GDZRO_64, __VA_ARGS__)
#define SECFS_CRMPSC_GDZRO_64(name, ident, prot, length, region, section_offset, acmode, flags, \
                              return_va, return_length, start_va, map_length, reserved_length,  \
                              rad_mask, ...)                                                    \
    SYS$CRMPSC_GDZRO_64(SECFS_ADDRESS(name), SECFS_IDENT(ident), SECFS_LONG(prot),              \
                        SECFS_QUAD(length), SECFS_ADDRESS(region), SECFS_QUAD(section_offset),  \
                        SECFS_COUNTED(acmode), SECFS_LONG(flags), SECFS_ADDRESS(return_va),     \
                        SECFS_ADDRESS(return_length), SECFS_ADDRESS(start_va),                  \
                        SECFS_QUAD(map_length), SECFS_ADDRESS(reserved_length),                 \
                        SECFS_QUAD(rad_mask))

SECFS_EXTERN int SYS$CRMPSC_GPFN_64(const void *name, const void *ident, unsigned int prot,
                                    unsigned __int64 start_pfn, unsigned __int64 page_count,
                                    const void *region, unsigned __int64 relative_page,
                                    unsigned int acmode, unsigned int flags, void *return_va,
                                    void *return_length, /* optional: */ const void *start_va,
                                    unsigned __int64 map_page_count);
#define sys$crmpsc_gpfn_64 SYS$CRMPSC_GPFN_64
#define SYS$CRMPSC_GPFN_64(...) SECFS_CALL(SECFS_CRMPSC_GPFN_64, __VA_ARGS__)
#define SECFS_CRMPSC_GPFN_64(name, ident, prot, start_pfn, page_count, region, relative_page,   \
                             acmode, flags, return_va, return_length, start_va, map_page_count, \
                             ...)                                                               \
    SYS$CRMPSC_GPFN_64(SECFS_ADDRESS(name), SECFS_IDENT(ident), SECFS_LONG(prot),               \
                       SECFS_QUAD(start_pfn), SECFS_QUAD(page_count), SECFS_ADDRESS(region),    \
                       SECFS_QUAD(relative_page), SECFS_COUNTED(acmode), SECFS_LONG(flags),     \
                       SECFS_ADDRESS(return_va), SECFS_ADDRESS(return_length),                  \
                       SECFS_ADDRESS(start_va), SECFS_QUAD(map_page_count))

SECFS_EXTERN int SYS$MGBLSC_64(const void *name, const void *ident, const void *region,
                               unsigned __int64 section_offset, unsigned __int64 length,
                               unsigned int acmode, unsigned int flags, void *return_va,
                               void *return_length, /* optional: */ const void *start_va);
#define sys$mgblsc_64 SYS$MGBLSC_64
#define SYS$MGBLSC_64(...) SECFS_CALL(SECFS_MGBLSC_64, __VA_ARGS__)
#define SECFS_MGBLSC_64(name, ident, region, section_offset, length, acmode, flags, return_va, \
                        return_length, start_va, ...)                                          \
    SYS$MGBLSC_64(SECFS_ADDRESS(name), SECFS_IDENT(ident), SECFS_ADDRESS(region),              \
                  SECFS_QUAD(section_offset), SECFS_QUAD(length), SECFS_COUNTED(acmode),       \
                  SECFS_LONG(flags), SECFS_ADDRESS(return_va), SECFS_ADDRESS(return_length),   \
                  SECFS_ADDRESS(start_va))

SECFS_EXTERN int SYS$MGBLSC_GPFN_64(const void *name, const void *ident, const void *region,
                                    unsigned __int64 relative_page, unsigned __int64 page_count,
                                    unsigned int acmode, unsigned int flags, void *return_va,
                                    void *return_length, /* optional: */ const void *start_va);
#define sys$mgblsc_gpfn_64 SYS$MGBLSC_GPFN_64
#define SYS$MGBLSC_GPFN_64(...) SECFS_CALL(SECFS_MGBLSC_GPFN_64, __VA_ARGS__)
#define SECFS_MGBLSC_GPFN_64(name, ident, region, relative_page, page_count, acmode, flags,       \
                             return_va, return_length, start_va, ...)                             \
    SYS$MGBLSC_GPFN_64(SECFS_ADDRESS(name), SECFS_IDENT(ident), SECFS_ADDRESS(region),            \
                       SECFS_QUAD(relative_page), SECFS_QUAD(page_count), SECFS_COUNTED(acmode),  \
                       SECFS_LONG(flags), SECFS_ADDRESS(return_va), SECFS_ADDRESS(return_length), \
                       SECFS_ADDRESS(start_va))

SECFS_EXTERN int SYS$CREATE_GFILE(const void *name, const void *ident, unsigned __int64 file_offset,
                                  unsigned __int64 length, unsigned int chan, unsigned int acmode,
                                  unsigned int flags, void *return_length,
                                  /* optional: */ unsigned int fault_cluster);
#define sys$create_gfile SYS$CREATE_GFILE
#define SYS$CREATE_GFILE(...) SECFS_CALL(SECFS_CREATE_GFILE, __VA_ARGS__)
#define SECFS_CREATE_GFILE(name, ident, file_offset, length, chan, acmode, flags, return_length, \
                           fault_cluster, ...)                                                   \
    SYS$CREATE_GFILE(SECFS_ADDRESS(name), SECFS_IDENT(ident), SECFS_QUAD(file_offset),           \
                     SECFS_QUAD(length), SECFS_LONG(chan), SECFS_COUNTED(acmode),                \
                     SECFS_LONG(flags), SECFS_ADDRESS(return_length), SECFS_LONG(fault_cluster))

SECFS_EXTERN int SYS$CREATE_GPFILE(const void *name, const void *ident, unsigned int prot,
                                   unsigned __int64 length, unsigned int acmode,
                                   unsigned int flags);
#define sys$create_gpfile SYS$CREATE_GPFILE
#define SYS$CREATE_GPFILE(...) SECFS_CALL(SECFS_CREATE_GPFILE, __VA_ARGS__)
#define SECFS_CREATE_GPFILE(name, ident, prot, length, acmode, flags, ...)       \
    SYS$CREATE_GPFILE(SECFS_ADDRESS(name), SECFS_IDENT(ident), SECFS_LONG(prot), \
                      SECFS_QUAD(length), SECFS_COUNTED(acmode), SECFS_LONG(flags))

SECFS_EXTERN int SYS$CREATE_GDZRO(const void *name, const void *ident, unsigned int prot,
                                  unsigned __int64 length, unsigned int acmode, unsigned int flags,
                                  /* optional: */ void *reserved_length, unsigned __int64 rad_mask);
#define sys$create_gdzro SYS$CREATE_GDZRO
#define SYS$CREATE_GDZRO(...) SECFS_CALL(SECFS_CREATE_GDZRO, __VA_ARGS__)
#define SECFS_CREATE_GDZRO(name, ident, prot, length, acmode, flags, reserved_length, rad_mask, \
                           ...)                                                                 \
    SYS$CREATE_GDZRO(SECFS_ADDRESS(name), SECFS_IDENT(ident), SECFS_LONG(prot),                 \
                     SECFS_QUAD(length), SECFS_COUNTED(acmode), SECFS_LONG(flags),              \
                     SECFS_ADDRESS(reserved_length), SECFS_QUAD(rad_mask))

SECFS_EXTERN int SYS$CREATE_GPFN(const void *name, const void *ident, unsigned int prot,
                                 unsigned __int64 start_pfn, unsigned __int64 page_count,
                                 unsigned int acmode, unsigned int flags);
#define sys$create_gpfn SYS$CREATE_GPFN
#define SYS$CREATE_GPFN(...) SECFS_CALL(SECFS_CREATE_GPFN, __VA_ARGS__)
#define SECFS_CREATE_GPFN(name, ident, prot, start_pfn, page_count, acmode, flags, ...)   \
    SYS$CREATE_GPFN(SECFS_ADDRESS(name), SECFS_IDENT(ident), SECFS_LONG(prot),            \
                    SECFS_QUAD(start_pfn), SECFS_QUAD(page_count), SECFS_COUNTED(acmode), \
                    SECFS_LONG(flags))

SECFS_EXTERN int SYS$UPDSEC(const void *inadr, void *retadr, unsigned int acmode,
                            unsigned int updflg, unsigned int efn, void *iosb, secfs_ast *astadr,
                            unsigned __int64 astprm);
#define sys$updsec SYS$UPDSEC
#define SYS$UPDSEC(...) SECFS_CALL(SECFS_UPDSEC, __VA_ARGS__)

SECFS_EXTERN int SYS$UPDSECW(const void *inadr, void *retadr, unsigned int acmode,
                             unsigned int updflg, unsigned int efn, void *iosb, secfs_ast *astadr,
                             unsigned __int64 astprm);
#define sys$updsecw SYS$UPDSECW
#define SYS$UPDSECW(...) SECFS_CALL(SECFS_UPDSEC, __VA_ARGS__)

SECFS_EXTERN int SYS$UPDSEC_64(const void *start_va, unsigned __int64 length, unsigned int acmode,
                               unsigned int updflg, unsigned int efn, void *iosa, void *return_va,
                               void *return_length, /* optional: */ secfs_ast *astadr,
                               unsigned __int64 astprm);
#define sys$updsec_64 SYS$UPDSEC_64
#define SYS$UPDSEC_64(...) SECFS_CALL(SECFS_UPDSEC_64, __VA_ARGS__)
#define SECFS_UPDSEC_64(start_va, length, acmode, updflg, efn, iosa, return_va, return_length, \
                        astadr, astprm, ...)                                                   \
    SYS$UPDSEC_64(SECFS_ADDRESS(start_va), SECFS_QUAD(length), SECFS_COUNTED(acmode),          \
                  SECFS_LONG(updflg), SECFS_LONG(efn), SECFS_ADDRESS(iosa),                    \
                  SECFS_ADDRESS(return_va), SECFS_ADDRESS(return_length), SECFS_AST(astadr),   \
                  SECFS_QUAD(astprm))

SECFS_EXTERN int SYS$UPDSEC_64W(const void *start_va, unsigned __int64 length, unsigned int acmode,
                                unsigned int updflg, unsigned int efn, void *iosa, void *return_va,
                                void *return_length, /* optional: */ secfs_ast *astadr,
                                unsigned __int64 astprm);
#define sys$updsec_64w SYS$UPDSEC_64W
#define SYS$UPDSEC_64W(...) SECFS_CALL(SECFS_UPDSEC_64W, __VA_ARGS__)
#define SECFS_UPDSEC_64W(start_va, length, acmode, updflg, efn, iosa, return_va, return_length, \
                         astadr, astprm, ...)                                                   \
    SYS$UPDSEC_64W(SECFS_ADDRESS(start_va), SECFS_QUAD(length), SECFS_COUNTED(acmode),          \
                   SECFS_LONG(updflg), SECFS_LONG(efn), SECFS_ADDRESS(iosa),                    \
                   SECFS_ADDRESS(return_va), SECFS_ADDRESS(return_length), SECFS_AST(astadr),   \
                   SECFS_QUAD(astprm))
