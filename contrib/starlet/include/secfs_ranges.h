/* What the services that take inadr or retadr become once the widths of those are known. */
#pragma once

#include "secfs_call.h"

SECFS_EXTERN int secfs_crmpsc(struct secfs_sized inadr, struct secfs_sized retadr,
                              unsigned int acmode, unsigned int flags, const void *gsdnam,
                              const void *ident, unsigned int relpag, unsigned int chan,
                              unsigned int pagcnt, unsigned int vbn, unsigned int prot,
                              unsigned int pfc);
#define SECFS_CRMPSC(inadr, retadr, acmode, flags, gsdnam, ident, relpag, chan, pagcnt, vbn, prot, \
                     pfc, ...)                                                                     \
    secfs_crmpsc(SECFS_PAIR(inadr), SECFS_PAIR(retadr), SECFS_LONG(acmode), SECFS_LONG(flags),     \
                 SECFS_ADDRESS(gsdnam), SECFS_IDENT(ident), SECFS_LONG(relpag), SECFS_LONG(chan),  \
                 SECFS_LONG(pagcnt), SECFS_LONG(vbn), SECFS_LONG(prot), SECFS_LONG(pfc))

SECFS_EXTERN int secfs_mgblsc(struct secfs_sized inadr, struct secfs_sized retadr,
                              unsigned int acmode, unsigned int flags, const void *gsdnam,
                              const void *ident, unsigned int relpag);
#define SECFS_MGBLSC(inadr, retadr, acmode, flags, gsdnam, ident, relpag, ...)                 \
    secfs_mgblsc(SECFS_PAIR(inadr), SECFS_PAIR(retadr), SECFS_LONG(acmode), SECFS_LONG(flags), \
                 SECFS_ADDRESS(gsdnam), SECFS_IDENT(ident), SECFS_LONG(relpag))

SECFS_EXTERN int secfs_updsec(struct secfs_sized inadr, struct secfs_sized retadr,
                              unsigned int acmode, unsigned int updflg, unsigned int efn,
                              struct secfs_sized iosb, secfs_ast *astadr, unsigned __int64 astprm);
#define SECFS_UPDSEC(inadr, retadr, acmode, updflg, efn, iosb, astadr, astprm, ...)             \
    secfs_updsec(SECFS_PAIR(inadr), SECFS_PAIR(retadr), SECFS_LONG(acmode), SECFS_LONG(updflg), \
                 SECFS_LONG(efn), SECFS_PAIR(iosb), SECFS_AST(astadr), SECFS_QUAD(astprm))

SECFS_EXTERN int secfs_expreg(unsigned int pagcnt, struct secfs_sized retadr, unsigned int acmode,
                              unsigned int region);
#define SECFS_EXPREG(pagcnt, retadr, acmode, region, ...) \
    secfs_expreg(SECFS_LONG(pagcnt), SECFS_PAIR(retadr), SECFS_LONG(acmode), SECFS_LONG(region))

SECFS_EXTERN int secfs_cretva(struct secfs_sized inadr, struct secfs_sized retadr,
                              unsigned int acmode);
#define SECFS_CRETVA(inadr, retadr, acmode, ...) \
    secfs_cretva(SECFS_PAIR(inadr), SECFS_PAIR(retadr), SECFS_LONG(acmode))

SECFS_EXTERN int secfs_deltva(struct secfs_sized inadr, struct secfs_sized retadr,
                              unsigned int acmode);
#define SECFS_DELTVA(inadr, retadr, acmode, ...) \
    secfs_deltva(SECFS_PAIR(inadr), SECFS_PAIR(retadr), SECFS_LONG(acmode))

SECFS_EXTERN int secfs_setprt(struct secfs_sized inadr, struct secfs_sized retadr,
                              unsigned int acmode, unsigned int prot, void *prvprt);
#define SECFS_SETPRT(inadr, retadr, acmode, prot, prvprt, ...)                                \
    secfs_setprt(SECFS_PAIR(inadr), SECFS_PAIR(retadr), SECFS_LONG(acmode), SECFS_LONG(prot), \
                 SECFS_ADDRESS(prvprt))
