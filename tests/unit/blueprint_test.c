#include "core/rules/blueprint.h"

#include "core/rules/protection.h"
#include "core/rules/size.h"
#include "tests/unit/unit.h"

#define READ_WRITE (ACCESS_READ | ACCESS_WRITE)
#define MKNOD 0

static struct blueprint draw(const char *typed, unsigned access, enum status expected)
{
    struct path path;
    struct blueprint blueprint;
    expect_status(path_parse(text_of(typed), &path), STATUS_OK, typed);
    expect_status(blueprint_draw(&path, false, access, &blueprint), expected, typed);
    return blueprint;
}

static void expect_flags(const char *typed, unsigned access, const char *expected)
{
    char text[FLAGS_TEXT_SIZE];
    flags_format(draw(typed, access, STATUS_OK).flags, text);
    cr_expect_str_eq(text, expected, "%s has %s, not %s", typed, text, expected);
}

Test(blueprint, an_open_that_can_map_makes_a_temporary_section_and_others_a_permanent_one)
{
    expect_flags("A", READ_WRITE, "GBL,DZRO,WRT,PAGFIL");
    expect_flags("A", ACCESS_READ, "GBL,DZRO,WRT,PAGFIL");
    expect_flags("A", ACCESS_WRITE, "GBL,DZRO,WRT,PERM,PAGFIL");
    expect_flags("A", MKNOD, "GBL,DZRO,WRT,PERM,PAGFIL");
}

Test(blueprint, a_lifetime_qualifier_overrides_the_way_of_opening)
{
    expect_flags("A,perm", READ_WRITE, "GBL,DZRO,WRT,PERM,PAGFIL");
    expect_flags("A,temp", ACCESS_WRITE, "GBL,DZRO,WRT,PAGFIL");
    draw("A,temp", MKNOD, STATUS_IVSECFLG);
}

Test(blueprint, the_system_directory_adds_sysgbl)
{
    struct blueprint blueprint;
    expect_status(blueprint_draw(&(struct path){0}, true, READ_WRITE, &blueprint), STATUS_OK, "");
    cr_expect(blueprint.flags & FLAG_SYSGBL);
}

Test(blueprint, qualifiers_choose_the_kind)
{
    expect_flags("A,mres,size=1M", READ_WRITE, "GBL,DZRO,WRT,MRES");
    expect_flags("A,fd=0", ACCESS_READ, "GBL");
    expect_flags("A,fd=3,crf", ACCESS_READ, "GBL,CRF");
    expect_flags("A,fd=3,wrt,dzro", READ_WRITE, "GBL,DZRO,WRT");
    expect_flags("A,pfn=0,size=1M", ACCESS_READ, "GBL,PERM,PFNMAP");
    expect_flags("A,pfn=0,size=1M", READ_WRITE, "GBL,WRT,PERM,PFNMAP");
}

Test(blueprint, qualifiers_of_different_kinds_do_not_mix)
{
    EACH_STRING (typed, "A,perm,temp", "A,crf", "A,offset=512", "A,cluster=4K", "A,fd=3,mres",
                 "A,fd=3,pfn=1", "A,fd=3,dzro", "A,fd=3,wrt,dzro,crf", "A,mres,size=1M,crf",
                 "A,pfn=1,size=1M,mres", "A,pfn=1,size=1M,temp", "A,pfn=1,size=1M,wrt,dzro") {
        draw(*typed, ACCESS_READ, STATUS_IVSECFLG);
    }
}

Test(blueprint, the_creator_gets_no_more_access_than_later_mappers)
{
    draw("A,fd=3", READ_WRITE, STATUS_NOWRTACC);
    draw("A,fd=3,wrt,crf", READ_WRITE, STATUS_NOWRTACC);
}

Test(blueprint, each_kind_has_its_own_unit_of_length)
{
    cr_expect_eq(draw("A,size=1001", READ_WRITE, STATUS_OK).size, 1001);
    cr_expect_eq(draw("A,fd=3,size=512,offset=1536", ACCESS_READ, STATUS_OK).offset, 1536);
    draw("A,fd=3,size=513", ACCESS_READ, STATUS_LEN_NOTBLKMULT);
    draw("A,fd=3,offset=1", ACCESS_READ, STATUS_OFF_NOTBLKALGN);
    draw("A,mres", READ_WRITE, STATUS_LEN_NOTPAGMULT);
    draw("A,mres,size=512", READ_WRITE, STATUS_LEN_NOTPAGMULT);
    draw("A,pfn=1,size=512", READ_WRITE, STATUS_LEN_NOTPAGMULT);
}

Test(blueprint, page_frames_are_a_range_that_cannot_wrap)
{
    cr_expect_eq(draw("A,pfn=3,size=1M", READ_WRITE, STATUS_OK).offset, 3 * size_of_page());
    draw("A,pfn=3", READ_WRITE, STATUS_ILLPAGCNT);
    draw("A,pfn=0x10000000000000,size=1M", READ_WRITE, STATUS_ILLPAGCNT);
    draw("A,pfn=0x100000000,size=8388607T", READ_WRITE, STATUS_ILLPAGCNT);
}

Test(blueprint, a_fault_cluster_is_whole_pages_up_to_a_ceiling)
{
    cr_expect_eq(draw("A,fd=3", ACCESS_READ, STATUS_OK).cluster, 0);
    cr_expect_eq(draw("A,fd=3,cluster=1", ACCESS_READ, STATUS_OK).cluster, size_of_page());
    cr_expect_eq(draw("A,fd=3,cluster=4G", ACCESS_READ, STATUS_OK).cluster, CLUSTER_LARGEST);
}

Test(blueprint, a_window_ends_with_the_block_that_holds_the_last_byte)
{
    const struct {
        uint64_t length, offset, asked, size;
    } cases[] = {
        {1, 0, 0, 512},       {1024, 0, 0, 1024},      {1025, 0, 0, 1536},
        {1025, 1024, 0, 512}, {4096, 512, 1024, 1024}, {4096, 512, 8192, 3584},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        uint64_t size = cases[i].asked;
        expect_status(blueprint_fit_file(cases[i].length, cases[i].offset, &size), STATUS_OK, "");
        cr_expect_eq(size, cases[i].size, "case %zu", i);
    }
}

Test(blueprint, a_window_cannot_start_at_or_past_the_end)
{
    uint64_t size = 0;
    expect_status(blueprint_fit_file(0, 0, &size), STATUS_ENDOFFILE, "an empty file");
    expect_status(blueprint_fit_file(1024, 1024, &size), STATUS_ENDOFFILE, "at the end");
    expect_status(blueprint_fit_file(1024, 2048, &size), STATUS_ENDOFFILE, "past the end");
}
