/* Pages and regions. None of this needs a mount. */
#include "tests/starlet/support.h"

SANDBOX_TEST(expreg, p0_grows_up_and_p1_down_by_whole_zero_pages)
{
    struct range first, second;
    check_status(sys$expreg(1, &first, 0, 0), SS$_NORMAL);
    check_status(sys$expreg(BLOCKS_PER_PAGE + 1, &second, 0, 0), SS$_NORMAL);
    check(length_of(first) == PAGE && length_of(second) == 2 * PAGE &&
          second.first == first.last + 1);
    check((uintptr_t)second.last < 0x40000000 && all_bytes(first.first, 3 * PAGE, 0));

    check_status(sys$expreg(1, &first, 0, 1), SS$_NORMAL);
    check_status(sys$expreg(1, &second, 0, 1), SS$_NORMAL);
    check(first.first == first.last + PAGE - 1 && second.first == first.last - 1);
    check((uintptr_t)second.last >= 0x40000000 && (uintptr_t)first.first < 0x80000000);
    check_status(sys$deltva(&second, 0, 0), SS$_NORMAL);
    check(!can_read(second.last) && can_write(first.last));

    check_status(sys$expreg(0, &first, 0, 0), SS$_ILLPAGCNT);
    check_status(sys$expreg(GIB / BLOCK, &first, 0, 0), SS$_VASFULL);
    check(is_unset(first));
}

SANDBOX_TEST(expreg, addresses_that_the_process_uses_are_stepped_over)
{
    char *next = free_pages(1).first;
    char *mine = check_ok(mmap(next + PAGE, PAGE, PROT_READ | PROT_WRITE,
                               MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED_NOREPLACE, -1, 0));
    *mine = 'o';
    struct range range = new_pages(2);
    check(range.first > mine && *mine == 'o');
}

SANDBOX_TEST(expreg, deleted_addresses_are_used_again)
{
    struct range kept = new_pages(1);
    for (int round = 0; round < 100; round++) {
        struct range large = new_pages(64 * MIB / PAGE), small = new_pages(1);
        check_status(sys$deltva(&large, 0, 0), SS$_NORMAL);
        check_status(sys$deltva(&kept, 0, 0), SS$_NORMAL);
        kept = small;
    }
}

SANDBOX_TEST(deltva, it_rounds_outward_and_takes_part_of_a_mapping)
{
    struct range pages = new_pages(4), gone;
    struct range middle = {pages.first + 2 * PAGE, pages.first + PAGE + 1};
    check_status(sys$deltva(&middle, &gone, 0), SS$_NORMAL);
    check(gone.first == pages.first + PAGE && length_of(gone) == 2 * PAGE);
    check(can_write(pages.first) && !can_read(gone.first) && !can_read(gone.last) &&
          can_write(pages.last));
    check_status(sys$deltva(&middle, &gone, 0), SS$_NORMAL);
    check(is_unset(gone), "none were left to delete");
    check_status(sys$deltva(&gone, 0, 0), SS$_NOPRIV);
    check_status(sys$deltva(0, 0, 0), SS$_ACCVIO);
}

SANDBOX_TEST(deltva, a_retadr_among_the_deleted_pages_is_no_crash)
{
    struct range pages = new_pages(1);
    check_status(sys$deltva(&pages, (struct range *)pages.first, 0), SS$_ACCVIO);
}

SANDBOX_TEST(deltva, the_64_bit_form_does_not_round)
{
    struct view pages, gone;
    check_status(sys$expreg_64(&p2, BLOCK, 0, 0, RESULTS(pages)), SS$_LEN_NOTPAGMULT);
    check_status(sys$expreg_64(&p2, 2 * PAGE, 0, 0, RESULTS(pages)), SS$_NORMAL);
    check((uintptr_t)pages.at >= 0x80000000);
    check_status(sys$deltva_64(&p2, pages.at + 1, PAGE, 0, RESULTS(gone)), SS$_VA_NOTPAGALGN);
    check_status(sys$deltva_64(&p2, pages.at, BLOCK, 0, RESULTS(gone)), SS$_LEN_NOTPAGMULT);
    check_status(sys$deltva_64(&p0, pages.at, PAGE, 0, RESULTS(gone)), SS$_PAGNOTINREG);
    check_status(sys$deltva_64(&p2, pages.at, -PAGE, 0, RESULTS(gone)), SS$_PAGNOTINREG);
    check_status(sys$deltva_64(&p2, pages.at, PAGE, 0, RESULTS(gone)), SS$_NORMAL);
    check(gone.at == pages.at && gone.length == PAGE && !can_read(pages.at) &&
          can_read(pages.at + PAGE));
}

MOUNT_TEST(cretva, it_drops_a_section_and_keeps_the_addresses)
{
    struct range section, made;
    check_status(create_page_file("A", NULL, 0, 1, &section), SS$_CREATED);
    *section.first = 'x';
    check_status(sys$cretva(&section, &made, 0), SS$_NORMAL);
    check(made.first == section.first && length_of(made) == PAGE && *made.first == 0);
    check_str(listing("mnt/group"), "");
}

SANDBOX_TEST(cretva, a_range_that_is_partly_there_becomes_all_zeroes)
{
    struct range pages = new_pages(3);
    *pages.first = 'x';
    check_status(sys$deltva(&((struct range){pages.last, pages.last}), 0, 0), SS$_NORMAL);
    check_status(sys$cretva(&pages, 0, 0), SS$_NORMAL);
    check(all_bytes(pages.first, 3 * PAGE, 0) && new_pages(1).first == pages.last + 1);
}

SANDBOX_TEST(setprt, user_mode_gets_what_the_code_grants_it)
{
    struct range pages = new_pages(2), changed;
    struct range second = {pages.last, pages.last};
    unsigned char previous;
    check_status(sys$setprt(&second, &changed, 0, PRT$C_URSW, &previous), SS$_NORMAL);
    check(previous == PRT$C_UW && changed.first == pages.first + PAGE &&
          changed.last == pages.last);
    check(can_write(pages.first) && can_read(pages.last) && !can_write(pages.last));
    check_status(sys$setprt(&second, 0, 0, PRT$C_EW, &previous), SS$_NORMAL);
    check(previous == PRT$C_URSW && !can_read(pages.last));
    check_status(sys$setprt(&second, 0, 0, PRT$C_RESERVED, 0), SS$_IVPROTECT);

    struct view view;
    unsigned earlier;
    check_status(sys$setprt_64(pages.first + 1, PAGE, 0, PRT$C_UW, RESULTS(view), &earlier),
                 SS$_NORMAL);
    check(earlier == PRT$C_EW && view.at == pages.first && view.length == 2 * PAGE &&
          can_write(pages.last));
    check_status(sys$setprt_64(pages.first, 3 * PAGE, 0, PRT$C_NA, RESULTS(view), 0),
                 SS$_NOSUCHPAG);
    check(can_write(pages.first), "a call that fails changes nothing");
}

SANDBOX_TEST(setprt, it_takes_pages_that_the_program_mapped_itself)
{
    char *mine = check_ok(mmap(NULL, PAGE, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0));
    unsigned char previous;
    check_status(sys$setprt(&((struct range){mine, mine}), 0, 0, PRT$C_UW, &previous), SS$_NORMAL);
    check(previous == PRT$C_UR && can_write(mine));
}

SANDBOX_TEST(regions, one_reserves_addresses_until_it_is_deleted)
{
    uint64_t region;
    struct view bounds, view;
    check_status(
        sys$create_region_64(4 * PAGE, VA$C_REGION_UCREATE_UOWN, 0, &region, RESULTS(bounds)),
        SS$_NORMAL);
    check(bounds.length == 4 * PAGE && !can_read(bounds.at));
    check_status(sys$cretva_64(&region, bounds.at + PAGE, PAGE, 0, VA$M_NO_OVERMAP, RESULTS(view)),
                 SS$_NORMAL);
    check_status(sys$cretva_64(&region, bounds.at, 2 * PAGE, 0, VA$M_NO_OVERMAP, RESULTS(view)),
                 SS$_VA_IN_USE);
    check_status(sys$cretva_64(&region, bounds.at, 5 * PAGE, 0, 0, RESULTS(view)), SS$_PAGNOTINREG);
    check_status(sys$cretva_64(&p2, bounds.at, PAGE, 0, 0, RESULTS(view)), SS$_PAGNOTINREG);
    check_status(sys$cretva_64(&region, bounds.at, PAGE, 0, 2, RESULTS(view)), SS$_IVVAFLG);
    check_status(sys$expreg_64(&region, 3 * PAGE, 0, 0, RESULTS(view)), SS$_REGISFULL);
    check_status(sys$expreg_64(&region, 2 * PAGE, 0, 0, RESULTS(view)), SS$_NORMAL);
    check(view.at == bounds.at + 2 * PAGE && can_write(view.at));

    check_status(sys$deltva_64(&region, view.at, view.length, 0, RESULTS(view)), SS$_NORMAL);
    check_errno(
        mmap(view.at, PAGE, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED_NOREPLACE, -1, 0),
        EEXIST);
    check_status(sys$expreg_64(&region, PAGE, 0, 0, RESULTS(view)), SS$_NORMAL);
    check(view.at == bounds.at + 2 * PAGE);

    check_status(sys$delete_region_64(&region, 0, RESULTS(view)), SS$_NORMAL);
    check(view.at == bounds.at && view.length == bounds.length);
    check_errno(msync(bounds.at, PAGE, MS_ASYNC), ENOMEM);
    check_status(sys$delete_region_64(&region, 0, RESULTS(view)), SS$_IVREGID);
    check_status(sys$delete_region_64(&p2, 0, RESULTS(view)), SS$_IVREGID);
}

SANDBOX_TEST(regions, the_flags_choose_the_space_and_the_direction)
{
    uint64_t region;
    struct view bounds, view;
#define CREATE_REGION(length, flags, start) \
    sys$create_region_64(length, 0, flags, &region, RESULTS(bounds), start)
    check_status(CREATE_REGION(4 * PAGE, VA$M_P0_SPACE, 0), SS$_NORMAL);
    check((uintptr_t)bounds.at < 0x40000000 && new_pages(1).first >= bounds.at + bounds.length);
    check_status(CREATE_REGION(4 * PAGE, VA$M_P1_SPACE | VA$M_DESCEND, 0), SS$_NORMAL);
    check((uintptr_t)bounds.at >> 30 == 1);
    check_status(sys$expreg_64(&region, PAGE, 0, 0, RESULTS(view)), SS$_NORMAL);
    check(view.at == bounds.at + 3 * PAGE);

    check_status(CREATE_REGION(PAGE, VA$M_P0_SPACE | VA$M_P1_SPACE, 0), SS$_IVREGFLG);
    check_status(CREATE_REGION(BLOCK, 0, 0), SS$_LEN_NOTPAGMULT);
    check_status(CREATE_REGION(2 * GIB, VA$M_P0_SPACE, 0), SS$_VASFULL);
    check_status(CREATE_REGION(PAGE, VA$M_P1_SPACE, view.at + 1), SS$_VA_NOTPAGALGN);
    check_status(CREATE_REGION(PAGE, VA$M_P1_SPACE, view.at), SS$_VA_IN_USE);
    char *unused = free_pages(1).first;
    check_status(CREATE_REGION(PAGE, VA$M_P0_SPACE, unused), SS$_NORMAL);
    check(bounds.at == unused);
}

MOUNT_TEST(regions, deleting_one_unmaps_its_sections)
{
    uint64_t region;
    struct view view;
    check_status(sys$create_region_64(PAGE, 0, 0, &region, RESULTS(view)), SS$_NORMAL);
    check_status(sys$crmpsc_gpfile_64(named("A"), 0, 0, 2 * PAGE, &region, 0, 0, SEC$M_EXPREG,
                                      RESULTS(view)),
                 SS$_REGISFULL);
    check_status(
        sys$crmpsc_gpfile_64(named("A"), 0, 0, PAGE, &region, 0, 0, SEC$M_EXPREG, RESULTS(view)),
        SS$_CREATED);
    check_status(sys$delete_region_64(&region, 0, RESULTS(view)), SS$_NORMAL);
    check_str(listing("mnt/group"), "");
}
