/* What the tests of libsecfs share. */
#pragma once

#define __NEW_STARLET 1

#include <descrip.h>
#include <efndef.h>
#include <iledef.h>
#include <iosadef.h>
#include <iosbdef.h>
#include <lib$routines.h>
#include <prtdef.h>
#include <psldef.h>
#include <rms.h>
#include <secdef.h>
#include <secfs.h>
#include <seciddef.h>
#include <ssdef.h>
#include <starlet.h>
#include <stsdef.h>
#include <syidef.h>
#include <vadef.h>

#include "tests/harness/harness.h"

#define PAGE ((size_t)getpagesize())
#define BLOCK ((size_t)512)
#define BLOCKS_PER_PAGE (PAGE / BLOCK)

#define PAGE_FILE (SEC$M_GBL | SEC$M_PAGFIL | SEC$M_WRT | SEC$M_EXPREG)

/* An address that can be neither read nor written. */
#define NOWHERE ((void *)8)

#define IDENT(match, major, minor) (&(SECID){match, {(major) << 24 | (minor)}})

struct range {
    char *first;
    char *last;
};

/* What a 64-bit service returns. Pass it as RESULTS(view). */
struct view {
    char *at;
    uint64_t length;
};
#define RESULTS(view) &(view).at, &(view).length

/* The inadr that goes with SEC$M_EXPREG, and the ids of the standard regions. */
extern const struct range in_p0, in_p1;
extern const uint64_t p0, p1, p2;

#define check_status(actual, expected, ...) \
    check_str(message_of(actual), message_of(expected), __VA_ARGS__)

const char *message_of(unsigned status);
struct dsc$descriptor_s *named(const char *text);
size_t length_of(struct range range);
bool is_unset(struct range range);

/* $CRMPSC of a page-file section, and $MGBLSC, at the end of P0. `range` may be NULL. */
int create_page_file(const char *name, const SECID *ident, unsigned flags, size_t pagelets,
                     struct range *range);
int map_global(const char *name, const SECID *ident, unsigned flags, struct range *range);

/* $CRMPSC of a file at the end of P0: global if it has a name. */
int map_file(const char *name, unsigned flags, unsigned channel, size_t vbn, size_t blocks,
             struct range *range);

/* Zero pages at the end of P0, and addresses in P0 that nothing has. */
struct range new_pages(size_t count);
struct range free_pages(size_t count);

/* A file, on the disk, in which every byte of block N, counted from 1, is N. */
void make_file(const char *path, size_t blocks);
bool block_is(const char *path, size_t vbn, unsigned char value);
unsigned short channel_to(const char *path, int open_flags);

bool can_read(const void *at);
bool can_write(void *at);
int open_descriptors(void);

/* Calls `attempt` with each single flag outside `valid`, and expects SS$_IVSECFLG. */
#define check_other_flags_refused(flag, valid, attempt)                  \
    for (unsigned(flag) = 1; (flag) != 0; (flag) <<= 1) {                \
        if (!((flag) & (valid))) {                                       \
            check_status(attempt, SS$_IVSECFLG, "with flag 0x%X", flag); \
        }                                                                \
    }
