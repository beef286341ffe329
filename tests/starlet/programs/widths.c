/* The ways in which OpenVMS programs declare their arguments. It is C and C++ at once. */
#define __NEW_STARLET 1

#include <descrip.h>
#include <gen64def.h>
#include <iledef.h>
#include <iosbdef.h>
#include <lib$routines.h>
#include <secdef.h>
#include <seciddef.h>
#include <ssdef.h>
#include <starlet.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <stsdef.h>
#include <syidef.h>
#include <va_rangedef.h>
#include <vadef.h>

#define EXPECT(condition) expect(condition, #condition, __LINE__)
#define ADDRESS(value) ((unsigned long)(value))
#define SIZE 65536
#define GUARD 0x5A5A5A5A

#ifndef __cplusplus
extern unsigned long sys$mgblsc(), SYS$DELTVA();
#endif

#if SYI$_PAGE_SIZE != 4452
#error "an item code is a constant, though LIB$GETSYI may be given its address"
#endif

static const $DESCRIPTOR(name, "WIDTHS");
static char common[SIZE] __attribute__((aligned(SIZE)));

static void expect(int holds, const char *condition, int line)
{
    if (!holds) {
        fprintf(stderr, "line %d: %s\n", line, condition);
        exit(EXIT_FAILURE);
    }
}

static void expect_section(unsigned long first, unsigned long last, unsigned long region)
{
    EXPECT(first >> 30 == region && last - first == SIZE - 1);
    EXPECT(strcmp((const char *)first, "marked") == 0);
}

/* Maps with one variable as both inadr and retadr, checks what it holds, and unmaps. */
#define TRY(range, first, last, region)                                           \
    EXPECT(sys$mgblsc(range, range, 0, SEC$M_EXPREG, &name, 0, 0) == SS$_NORMAL); \
    expect_section(ADDRESS(first), ADDRESS(last), region);                        \
    EXPECT($VMS_STATUS_SUCCESS(SYS$DELTVA(range, NULL, 0)))

static void try_ranges(void)
{
    struct {
        unsigned int pair[2];
        unsigned int guard;
        struct {
            int start, end;
        } record;
        unsigned int second_guard[4];
    } narrow = {{0x200, 0}, GUARD, {0x40000000, 0}, {GUARD}};
    unsigned int hidden[2] = {0, 0};
    unsigned __int64 quadword = 0;
    char *pointers[2] = {common, common};
    long longs[2] = {0x40000000, 0};
    VA_RANGE range = {NULL, NULL};

    TRY(narrow.pair, narrow.pair[0], narrow.pair[1], 0);
    TRY(&narrow.pair, narrow.pair[0], narrow.pair[1], 0);
    TRY(&narrow.record, narrow.record.start, narrow.record.end, 1);
    TRY((VA_RANGE *)&narrow.record, narrow.record.start, narrow.record.end, 1);
    TRY((void *)&narrow.pair, narrow.pair[0], narrow.pair[1], 0);
    TRY(&range.va_range$ps_start_va, range.va_range$ps_start_va, range.va_range$ps_end_va, 0);
    EXPECT(narrow.guard == GUARD && narrow.second_guard[0] == GUARD);
    TRY((void *)hidden, hidden[0], hidden[1], 0);
    TRY((VA_RANGE *)hidden, hidden[0], hidden[1], 0);
    TRY(&quadword, quadword & 0xFFFFFFFF, quadword >> 32, 0);
    TRY(pointers, pointers[0], pointers[1], 0);
    TRY((void *)&pointers, pointers[0], pointers[1], 0);
    TRY(&longs[0], longs[0], longs[1], 1);
    TRY(&range, range.va_range$ps_start_va, range.va_range$ps_end_va, 0);
}

static void try_static_array(void)
{
    char *wide[2] = {common, common + SIZE - 1};
    unsigned int narrow[2] = {(unsigned int)ADDRESS(wide[0]), (unsigned int)ADDRESS(wide[1])};
    unsigned int mapped[2];
    GENERIC_64 region = {VA$C_P0};
    void *at;
    unsigned __int64 length;

    EXPECT(sys$mgblsc(wide, 0, 0, SEC$M_WRT, &name, 0, 0) == SS$_NORMAL);
    EXPECT(strcmp(common, "marked") == 0);
    EXPECT(sys$cretva(wide, 0, 0) == SS$_NORMAL && common[0] == 0);
    EXPECT(sys$mgblsc(narrow, mapped, 0, SEC$M_WRT, &name, 0, 0) == SS$_NORMAL);
    EXPECT(strcmp(common, "marked") == 0 && mapped[0] == narrow[0] && mapped[1] == narrow[1]);
    EXPECT(sys$mgblsc_64(&name, 0, &region, 0, 0, 0, 0, &at, &length, common) == SS$_NORMAL);
}

static void try_numbers(void)
{
    static unsigned int page_size;
    static ILE3 items[] = {4, SYI$_PAGE_SIZE, &page_size, NULL, 0, 0, NULL, NULL};
    unsigned long ident[2] = {SEC$K_MATEQU, 0x01000002};
    long status_block[2] = {-1, -1};
    long item = SYI$_PAGE_SIZE, value = -1;
    int anywhere[2] = {0, 0};

    EXPECT(sys$getsyiw(0, 0, 0, &items, status_block, 0, 0) == SS$_NORMAL);
    EXPECT(lib$getsyi(&item, &value, 0, 0, 0, 0) == SS$_NORMAL);
    EXPECT(status_block[0] == SS$_NORMAL && value == (long)page_size);
    EXPECT(lib$getsyi(&SYI$_PTES_PER_PAGE, &value) == SS$_NORMAL && value == (long)page_size / 8);
    EXPECT(sys$mgblsc(anywhere, 0, 0, SEC$M_EXPREG, &name, ident, 0) == SS$_NORMAL);
}

int main(void)
{
    GENERIC_64 region = {VA$C_P2};
    SECID ident = {SEC$K_MATALL, 0};
    void *at;
    unsigned __int64 length;

    ident.secid$v_major_id = 1;
    ident.secid$v_minor_id = 2;
    EXPECT(sizeof(SECID) == 8 && sizeof(IOSB) == 8 && sizeof(GENERIC_64) == 8 && TRUE);
    EXPECT(sizeof(struct _regsum) == VA$C_REGSUM_LENGTH);
    EXPECT(SYS$CRMPSC_GPFILE_64(&name, &ident, 0, SIZE, &region, 0, 0, SEC$M_EXPREG, &at,
                                &length) == SS$_CREATED);
    memcpy(at, "marked", sizeof("marked"));
    try_ranges();
    try_static_array();
    try_numbers();
    return EXIT_SUCCESS;
}
