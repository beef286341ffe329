/* The RMS services. Include <starlet.h>. */
#pragma once

#include "secfs_call.h"

SECFS_EXTERN int SYS$OPEN(void *fab);
SECFS_EXTERN int secfs_rms_open(void *fab, /* optional: */ secfs_ast *err, secfs_ast *suc);
#define sys$open SYS$OPEN
#define SYS$OPEN(...) SECFS_CALL(SECFS_OPEN, __VA_ARGS__)
#define SECFS_OPEN(fab, err, suc, ...) \
    secfs_rms_open(SECFS_ADDRESS(fab), SECFS_AST(err), SECFS_AST(suc))

SECFS_EXTERN int SYS$CREATE(void *fab);
SECFS_EXTERN int secfs_rms_create(void *fab, /* optional: */ secfs_ast *err, secfs_ast *suc);
#define sys$create SYS$CREATE
#define SYS$CREATE(...) SECFS_CALL(SECFS_CREATE, __VA_ARGS__)
#define SECFS_CREATE(fab, err, suc, ...) \
    secfs_rms_create(SECFS_ADDRESS(fab), SECFS_AST(err), SECFS_AST(suc))

SECFS_EXTERN int SYS$CLOSE(void *fab);
SECFS_EXTERN int secfs_rms_close(void *fab, /* optional: */ secfs_ast *err, secfs_ast *suc);
#define sys$close SYS$CLOSE
#define SYS$CLOSE(...) SECFS_CALL(SECFS_CLOSE, __VA_ARGS__)
#define SECFS_CLOSE(fab, err, suc, ...) \
    secfs_rms_close(SECFS_ADDRESS(fab), SECFS_AST(err), SECFS_AST(suc))

/* The rest of RMS returns RMS$_SUPPORT, and stores it in the FAB or RAB. */
SECFS_EXTERN int secfs_rms_unsupported(void *block);
#define SECFS_UNSUPPORTED(block, ...) secfs_rms_unsupported(SECFS_ADDRESS(block))
#define sys$connect SYS$CONNECT
#define SYS$CONNECT(...) SECFS_CALL(SECFS_UNSUPPORTED, __VA_ARGS__)
#define sys$delete SYS$DELETE
#define SYS$DELETE(...) SECFS_CALL(SECFS_UNSUPPORTED, __VA_ARGS__)
#define sys$disconnect SYS$DISCONNECT
#define SYS$DISCONNECT(...) SECFS_CALL(SECFS_UNSUPPORTED, __VA_ARGS__)
#define sys$display SYS$DISPLAY
#define SYS$DISPLAY(...) SECFS_CALL(SECFS_UNSUPPORTED, __VA_ARGS__)
#define sys$enter SYS$ENTER
#define SYS$ENTER(...) SECFS_CALL(SECFS_UNSUPPORTED, __VA_ARGS__)
#define sys$erase SYS$ERASE
#define SYS$ERASE(...) SECFS_CALL(SECFS_UNSUPPORTED, __VA_ARGS__)
#define sys$extend SYS$EXTEND
#define SYS$EXTEND(...) SECFS_CALL(SECFS_UNSUPPORTED, __VA_ARGS__)
#define sys$find SYS$FIND
#define SYS$FIND(...) SECFS_CALL(SECFS_UNSUPPORTED, __VA_ARGS__)
#define sys$flush SYS$FLUSH
#define SYS$FLUSH(...) SECFS_CALL(SECFS_UNSUPPORTED, __VA_ARGS__)
#define sys$free SYS$FREE
#define SYS$FREE(...) SECFS_CALL(SECFS_UNSUPPORTED, __VA_ARGS__)
#define sys$get SYS$GET
#define SYS$GET(...) SECFS_CALL(SECFS_UNSUPPORTED, __VA_ARGS__)
#define sys$nxtvol SYS$NXTVOL
#define SYS$NXTVOL(...) SECFS_CALL(SECFS_UNSUPPORTED, __VA_ARGS__)
#define sys$parse SYS$PARSE
#define SYS$PARSE(...) SECFS_CALL(SECFS_UNSUPPORTED, __VA_ARGS__)
#define sys$put SYS$PUT
#define SYS$PUT(...) SECFS_CALL(SECFS_UNSUPPORTED, __VA_ARGS__)
#define sys$read SYS$READ
#define SYS$READ(...) SECFS_CALL(SECFS_UNSUPPORTED, __VA_ARGS__)
#define sys$release SYS$RELEASE
#define SYS$RELEASE(...) SECFS_CALL(SECFS_UNSUPPORTED, __VA_ARGS__)
#define sys$remove SYS$REMOVE
#define SYS$REMOVE(...) SECFS_CALL(SECFS_UNSUPPORTED, __VA_ARGS__)
#define sys$rename SYS$RENAME
#define SYS$RENAME(...) SECFS_CALL(SECFS_UNSUPPORTED, __VA_ARGS__)
#define sys$rewind SYS$REWIND
#define SYS$REWIND(...) SECFS_CALL(SECFS_UNSUPPORTED, __VA_ARGS__)
#define sys$search SYS$SEARCH
#define SYS$SEARCH(...) SECFS_CALL(SECFS_UNSUPPORTED, __VA_ARGS__)
#define sys$space SYS$SPACE
#define SYS$SPACE(...) SECFS_CALL(SECFS_UNSUPPORTED, __VA_ARGS__)
#define sys$truncate SYS$TRUNCATE
#define SYS$TRUNCATE(...) SECFS_CALL(SECFS_UNSUPPORTED, __VA_ARGS__)
#define sys$update SYS$UPDATE
#define SYS$UPDATE(...) SECFS_CALL(SECFS_UNSUPPORTED, __VA_ARGS__)
#define sys$wait SYS$WAIT
#define SYS$WAIT(...) SECFS_CALL(SECFS_UNSUPPORTED, __VA_ARGS__)
#define sys$write SYS$WRITE
#define SYS$WRITE(...) SECFS_CALL(SECFS_UNSUPPORTED, __VA_ARGS__)
