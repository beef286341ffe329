/* The 64-bit services for file and page-file sections. */
#include "tests/starlet/support.h"

#define GFILE_FLAGS (SEC$M_CRF | SEC$M_DZRO | SEC$M_GBL | SEC$M_PERM | SEC$M_SYSGBL | SEC$M_WRT)

static int gfile(uint64_t offset, uint64_t length, unsigned channel, uint64_t skip, unsigned flags,
                 struct view *view)
{
    return sys$crmpsc_gfile_64(named("A"), 0, offset, length, channel, &p2, skip, PSL$C_USER,
                               SEC$M_EXPREG | flags, RESULTS(*view));
}

static int gpfile(const char *name, uint64_t length, unsigned flags, struct view *view)
{
    return sys$crmpsc_gpfile_64(named(name), 0, 0, length, &p2, 0, 0, SEC$M_EXPREG | flags,
                                RESULTS(*view));
}

MOUNT_TEST(gfile_64, the_address_and_length_follow_the_offsets)
{
    struct view view;
    make_file("data", 20);
    check_ok(truncate("data", 20 * BLOCK - 100));
    unsigned short channel = channel_to("data", O_RDWR);
    check_status(gfile(2 * BLOCK, 0, channel, 3 * BLOCK, SEC$M_WRT | SEC$M_GBL, &view),
                 SS$_CREATED);
    check((uintptr_t)view.at >= 0x80000000 && (uintptr_t)view.at % PAGE == 3 * BLOCK);
    check(*view.at == 6 && view.length == 15 * BLOCK);
    *view.at = 'x';
    check_status(sys$crmpsc_gfile_64(named("A"), 0, 0, GIB, channel, &p0, 3 * BLOCK, 0,
                                     SEC$M_EXPREG, RESULTS(view), 0, NOWHERE, 2 * BLOCK),
                 SS$_NORMAL);
    check((uintptr_t)view.at < 0x40000000 && view.length == 2 * BLOCK);
    check(*view.at == 'x' && !can_write(view.at));
}

MOUNT_TEST(gfile_64, its_flags_become_those_of_the_section)
{
    const struct {
        unsigned flags;
        const char *shown;
    } cases[] = {
        {SEC$M_PERM, "GBL,PERM,SYSGBL"},
        {SEC$M_CRF | SEC$M_WRT, "GBL,CRF,WRT,SYSGBL"},
        {SEC$M_DZRO | SEC$M_WRT, "GBL,DZRO,WRT,SYSGBL"},
    };
    make_file("data", 2);
    unsigned short channel = channel_to("data", O_RDWR);
    for (size_t i = 0; i < 3; i++) {
        struct view view;
        check_status(gfile(0, 0, channel, 0, cases[i].flags | SEC$M_SYSGBL, &view), SS$_CREATED);
        check_str(attribute("mnt/system/A", XATTR_FLAGS), cases[i].shown);
        check_eq(*view.at, cases[i].flags & SEC$M_DZRO ? 0 : 1);
        check_status(sys$dgblsc(SEC$M_SYSGBL, named("A"), 0), SS$_NORMAL);
    }
}

MOUNT_TEST(gfile_64, each_bad_argument_has_its_status)
{
    struct view view = {NULL, 77};
    make_file("data", 4);
    unsigned short channel = channel_to("data", O_RDONLY);
    check_status(gfile(100, 0, channel, 0, 0, &view), SS$_OFF_NOTBLKALGN);
    check(view.at == (char *)-1 && view.length == 77);
    check_status(gfile(0, 100, channel, 0, 0, &view), SS$_LEN_NOTBLKMULT);
    check_status(gfile(0, 0, channel, 100, 0, &view), SS$_OFF_NOTBLKALGN);
    check_status(gfile(4 * BLOCK, 0, channel, 0, 0, &view), SS$_ENDOFFILE);
    check_status(gfile(-BLOCK, 0, channel, 0, 0, &view), SS$_ENDOFFILE);
    check_status(gfile(0, 0, channel, 4 * BLOCK, SEC$M_PERM, &view), SS$_OFFSET_TOO_BIG);
    check_status(gfile(0, 0, 0, 0, 0, &view), SS$_IVCHAN);
    check_status(gfile(0, 0, channel + 16, 0, 0, &view), SS$_IVCHAN);
    check_status(gfile(0, 0, 0xFFF0, 0, 0, &view), SS$_IVIDENT);
    check_status(gfile(0, 0, channel, 0, SEC$M_WRT, &view), SS$_NOWRT);
    check_status(gfile(0, 0, channel, 0, SEC$M_DZRO, &view), SS$_IVSECFLG);
    check_status(gfile(0, 0, channel, 0, SEC$M_DZRO | SEC$M_WRT | SEC$M_CRF, &view), SS$_IVSECFLG);
    check_other_flags_refused(flag, GFILE_FLAGS | SEC$M_EXPREG | SEC$M_NO_OVERMAP,
                              gfile(0, 0, channel, 0, flag, &view));
    check_status(sys$crmpsc_gfile_64(named("A"), 0, 0, 0, channel, &p2, 0, 0, SEC$M_EXPREG,
                                     RESULTS(view), 0, 0, 100),
                 SS$_LEN_NOTBLKMULT);
    check_status(sys$crmpsc_gfile_64(named("A"), 0, 0, 0, channel, &p2, 0, 0, SEC$M_EXPREG, NOWHERE,
                                     &view.length),
                 SS$_ACCVIO);
    check_str(listing("mnt/group"), "");
}

MOUNT_TEST(gfile_64, a_start_address_must_be_a_page_of_the_region)
{
    struct view view;
    uint64_t unknown = 12345;
    char *used = new_pages(1).first;
    make_file("data", 4);
    unsigned short channel = channel_to("data", O_RDONLY);
#define MAP_AT(region, acmode, flags, start)                                                      \
    sys$crmpsc_gfile_64(named("A"), 0, 0, 0, channel, region, 0, acmode, flags, RESULTS(view), 0, \
                        start)
    check_status(MAP_AT(&p0, 0, 0, NULL), SS$_IVSECFLG);
    check_status(MAP_AT(&p0, 0, 0, used + BLOCK), SS$_VA_NOTPAGALGN);
    check_status(MAP_AT(&p1, 0, 0, used), SS$_PAGNOTINREG);
    check_status(MAP_AT(&unknown, 0, 0, used), SS$_IVREGID);
    check_status(MAP_AT(NULL, 0, 0, used), SS$_ACCVIO);
    check_status(MAP_AT(&p0, 4, 0, used), SS$_IVACMODE);
    check_status(MAP_AT(&p0, 0, SEC$M_NO_OVERMAP, used), SS$_VA_IN_USE);
    check_status(MAP_AT(&p0, PSL$C_KERNEL, 0, used), SS$_CREATED);
    check(view.at == used && *used == 1);
}

MOUNT_TEST(create_gfile, the_section_is_permanent_and_its_length_is_returned)
{
    uint64_t length;
    struct view view;
    make_file("data", 6);
    unsigned short channel = channel_to("data", O_RDWR);
    unsigned flags = SEC$M_GBL | SEC$M_PERM | SEC$M_WRT;
    check_status(sys$create_gfile(named("A"), 0, BLOCK, GIB, channel, 0, flags, &length, PAGE + 1),
                 SS$_CREATED);
    check_eq(length, 5 * BLOCK);
    check_eq(attribute_number("mnt/group/A", XATTR_CLUSTER), 2 * PAGE);
    check_status(sys$create_gfile(named("A"), 0, 0, 0, channel, 0, 0, &length), SS$_DUPLNAM);
    check_status(sys$dassgn(channel), SS$_NORMAL);
    daemon_restart();
    check_status(
        sys$mgblsc_64(named("A"), 0, &p2, BLOCK, BLOCK, 0, SEC$M_EXPREG | SEC$M_WRT, RESULTS(view)),
        SS$_NORMAL);
    check(*view.at == 3 && view.length == BLOCK);
}

MOUNT_TEST(create_gfile, its_flags_become_those_of_the_section)
{
    uint64_t length;
    struct view view;
    make_file("data", 2);
    unsigned short channel = channel_to("data", O_RDWR);
#define CREATE(name, flags) sys$create_gfile(named(name), 0, 0, 0, channel, 0, flags, &length)
    check_other_flags_refused(flag, GFILE_FLAGS & ~SEC$M_DZRO, CREATE("A", flag));
    check_status(CREATE("A", SEC$M_DZRO | SEC$M_WRT | SEC$M_CRF), SS$_IVSECFLG);
    check_status(CREATE("READ", 0), SS$_CREATED);
    check_status(
        sys$mgblsc_64(named("READ"), 0, &p2, 0, 0, 0, SEC$M_EXPREG | SEC$M_WRT, RESULTS(view)),
        SS$_NOWRTACC);
    check_status(CREATE("COPY", SEC$M_CRF | SEC$M_SYSGBL), SS$_CREATED);
    check_str(attribute("mnt/system/COPY", XATTR_FLAGS), "GBL,CRF,PERM,SYSGBL");
    check_status(CREATE("ZERO", SEC$M_DZRO | SEC$M_WRT), SS$_CREATED);
    check(block_is("data", 2, 0));
}

SANDBOX_TEST(file_64, a_private_section_is_normal_and_not_created)
{
    struct view view;
    make_file("data", 6);
    unsigned short channel = channel_to("data", O_RDWR);
    check_status(sys$crmpsc_file_64(&p2, BLOCK, 2 * BLOCK, channel, 0, SEC$M_EXPREG, RESULTS(view)),
                 SS$_NORMAL);
    check((uintptr_t)view.at % PAGE == 0 && *view.at == 2 && view.length == 2 * BLOCK);
    char *at = view.at;
    check_status(sys$crmpsc_file_64(&p2, 0, 0, channel, 0, SEC$M_WRT, RESULTS(view), PAGE, at),
                 SS$_NORMAL);
    check(view.at == at && view.length == 6 * BLOCK);
    memset(at, 'x', BLOCK);
    check(block_is("data", 1, 'x'));
    check_status(sys$crmpsc_file_64(&p2, 0, 0, channel, 0, SEC$M_EXPREG, RESULTS(view), 0, at),
                 SS$_IVSECFLG);
    check_status(sys$crmpsc_file_64(&p2, 0, 0, channel, 0, SEC$M_EXPREG | SEC$M_GBL, RESULTS(view)),
                 SS$_IVSECFLG);
    check_status(sys$crmpsc_file_64(&p2, 1, 0, channel, 0, SEC$M_EXPREG, RESULTS(view)),
                 SS$_OFF_NOTBLKALGN);
}

MOUNT_TEST(gpfile_64, lengths_and_offsets_are_whole_pages)
{
    struct view whole, part;
    check_status(gpfile("A", 0, 0, &whole), SS$_LEN_NOTPAGMULT);
    check_status(gpfile("A", BLOCK, 0, &whole), SS$_LEN_NOTPAGMULT);
    check_status(gpfile("A", -PAGE, 0, &whole), SS$_EXGBLPAGFIL);
    check_status(gpfile("A", PAGE, SEC$M_NO_OVERMAP, &whole), SS$_IVSECFLG);
    check_status(gpfile("A", 4 * PAGE, 0, &whole), SS$_CREATED);
    check_eq(whole.length, 4 * PAGE);
    whole.at[PAGE] = 'x';
#define MAP_PART(offset, length, flags) \
    sys$mgblsc_64(named("A"), 0, &p2, offset, length, 0, SEC$M_EXPREG | (flags), RESULTS(part))
    check_status(MAP_PART(BLOCK, 0, 0), SS$_OFF_NOTPAGALGN);
    check_status(MAP_PART(0, BLOCK, 0), SS$_LEN_NOTPAGMULT);
    check_status(MAP_PART(4 * PAGE, 0, 0), SS$_OFFSET_TOO_BIG);
    check_status(MAP_PART(0, 0, SEC$M_PAGFIL), SS$_IVSECFLG);
    check_status(MAP_PART(PAGE, 2 * PAGE, 0), SS$_NORMAL);
    check(*part.at == 'x' && part.length == 2 * PAGE && part.at == whole.at + whole.length);
    check(!can_read(part.at + 2 * PAGE));
}

MOUNT_TEST(gpfile_64, a_section_of_another_kind_is_a_mismatch)
{
    struct view view;
    make_file("data", 2);
    check_status(gpfile("A", PAGE, 0, &view), SS$_CREATED);
    check_status(gfile(0, 0, channel_to("data", O_RDONLY), 0, 0, &view), SS$_GBLSEC_MISMATCH);
    check_status(
        sys$crmpsc_gdzro_64(named("A"), 0, 0, PAGE, &p2, 0, 0, SEC$M_EXPREG, RESULTS(view)),
        SS$_GBLSEC_MISMATCH);
    check_status(sys$mgblsc_gpfn_64(named("A"), 0, &p2, 0, 0, 0, SEC$M_EXPREG, RESULTS(view)),
                 SS$_GBLSEC_MISMATCH);
    check_status(sys$create_gdzro(named("B"), 0, 0, PAGE, 0, 0), SS$_CREATED_SHPT);
    check_status(gpfile("B", PAGE, 0, &view), SS$_GBLSEC_MISMATCH);
}

MOUNT_TEST(create_gpfile, a_name_is_taken_only_for_the_versions_that_match)
{
    check_status(sys$create_gpfile(named("A"), IDENT(SEC$K_MATEQU, 1, 0), 0xFF00, PAGE, 0, 0),
                 SS$_CREATED);
    check_status(sys$create_gpfile(named("A"), IDENT(SEC$K_MATEQU, 1, 0), 0, PAGE, 0, 0),
                 SS$_DUPLNAM);
    check_status(sys$create_gpfile(named("A"), 0, 0, PAGE, 0, 0), SS$_DUPLNAM);
    check_status(sys$create_gpfile(named("A"), IDENT(SEC$K_MATEQU, 2, 0), 0, PAGE, 0, 0),
                 SS$_CREATED);
    check_str(listing("mnt/group"), "A@1.0 A@2.0");
    check_str(attribute("mnt/group/A@1.0", XATTR_PROTECTION), "S:RWE,O:RWE,G:,W:");
}
