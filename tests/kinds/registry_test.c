/* The Reserved Memory Registry. */
#include "tests/kinds/support.h"

#define RESERVE(name) XATTR_RESERVE_PREFIX name

static uint64_t mres_used(void)
{
    return attribute_number("mnt", XATTR_MRES_USED);
}

static const char *reservations(const char *directory)
{
    char names[1024];
    const char *found = "";
    ssize_t length = check_ok(listxattr(directory, names, sizeof(names)));
    for (const char *name = names; name < names + length; name += strlen(name) + 1) {
        found = fmt("%s%s%s", found, *found ? " " : "", name + strlen(XATTR_RESERVE_PREFIX));
    }
    return found;
}

MOUNT_TEST(registry, an_allocated_gibibyte_is_resident_before_any_section_exists,
           .daemon.options = "mres_limit=1G", .seconds = 240)
{
    need_root();
    check_ok(set_attribute("mnt/system", RESERVE("BIG"), "size=1G,allocate"));
    daemon_stop();
    shell(ROOT, "! mountpoint -q state/resident || umount state/resident");
    daemon_restart();
    check_str(listing("mnt/system"), "");
    check_eq(resident_store_bytes(), GIB);

    char *memory = map_new("mnt/system/BIG,mres,size=1G", 0600);
    check_eq(attribute_number("mnt/system/BIG", XATTR_RESIDENT), GIB);
    check(all_bytes(memory, PAGE, 0) && all_bytes(memory + GIB - PAGE, PAGE, 0));
    check_eq(resident_store_bytes(), GIB);
    check_eq(mres_used(), GIB);
}

MOUNT_TEST(registry, entries_are_set_read_listed_kept_and_removed)
{
    check_ok(set_attribute("mnt/system", RESERVE("A%2CB"), "size=1M"));
    check_ok(set_attribute(STAFF_DIR, RESERVE("G"), "SIZE=2m, allocate, nopage_tables\n"));
    daemon_restart();
    check_str(reservations("mnt/system"), "A%2CB");
    check_str(reservations(STAFF_DIR), "G");
    check_str(attribute("mnt/system", RESERVE("A%2CB")), "size=1048576,noallocate,page_tables");
    check_str(attribute(STAFF_DIR, RESERVE("G")), "size=2097152,allocate,nopage_tables");
    check_eq(mres_used(), 3 * MIB);
    check_eq(resident_store_bytes(), 2 * MIB);

    check_ok(removexattr(STAFF_DIR, RESERVE("G")));
    check_errno(removexattr(STAFF_DIR, RESERVE("G")), ENODATA);
    check_eq(mres_used(), MIB);
    wait_until(resident_store_bytes() == 0);
    daemon_restart();
    check_errno(getxattr(STAFF_DIR, RESERVE("G"), NULL, 0), ENODATA);
}

MOUNT_TEST(registry, only_root_changes_it, .daemon.options = "memres=" TEXT(OPERATORS))
{
    check_ok(set_attribute(STAFF_DIR, RESERVE("G"), "size=64K"));
    AS (OLIVE) {
        check_errno(set_attribute("mnt/group", RESERVE("MINE"), "size=64K"), EPERM);
        check_errno(set_attribute("mnt/group", RESERVE("G"), "size=1M"), EPERM);
        check_errno(removexattr("mnt/group", RESERVE("G")), EPERM);
        check_str(attribute("mnt/group", RESERVE("G")), "size=65536,noallocate,page_tables");
    }
    AS (CAROL) {
        check_errno(getxattr(STAFF_DIR, RESERVE("G"), NULL, 0), EACCES);
    }
}

MOUNT_TEST(registry, a_bad_entry_is_refused_and_the_old_one_stays,
           .daemon.options = "mres_limit=4M")
{
    check_ok(set_attribute("mnt/system", RESERVE("R"), "size=1M,allocate"));
    check_refused(set_attribute("mnt/system", RESERVE("R"), "size=1000"), LEN_NOTPAGMULT);
    check_refused(set_attribute("mnt/system", RESERVE("R"), "size=lots"), IVSIZE);
    check_refused(set_attribute("mnt/system", RESERVE("R"), "size=1M,contiguous"), IVQUAL);
    check_refused(set_attribute("mnt/system", RESERVE("R"), "size=5M,allocate"), INSFLPGS);
    check_refused(set_attribute("mnt/system", RESERVE("S"), "size=4M"), INSFLPGS);
    check_refused(set_attribute("mnt/system", RESERVE(""), "size=1M"), IVLOGNAM);
    check_refused(set_attribute("mnt/system", fmt(RESERVE("%044d"), 0), "size=1M"), NAMETOOLONG);
    check_str(reservations("mnt/system"), "R");
    check_str(attribute("mnt/system", RESERVE("R")), "size=1048576,allocate,page_tables");
    check_eq(resident_store_bytes(), MIB);
}

MOUNT_TEST(registry, changing_an_entry_moves_its_charge_and_memory,
           .daemon.options = "mres_limit=4M")
{
    check_ok(set_attribute("mnt/system", RESERVE("R"), "size=2M,allocate"));
    check_ok(set_attribute("mnt/system", RESERVE("R"), "size=4M,allocate"));
    check_eq(mres_used(), 4 * MIB);
    wait_until(resident_store_bytes() == 4 * MIB);
    check_ok(set_attribute("mnt/system", RESERVE("R"), "size=1M,noallocate"));
    check_eq(mres_used(), MIB);
    wait_until(resident_store_bytes() == 0);
}

MOUNT_TEST(registry, a_reservation_keeps_room_for_its_own_name_and_group,
           .daemon.options = "mres_limit=2M,memres=" TEXT(OPERATORS))
{
    check_ok(set_attribute(STAFF_DIR, RESERVE("R"), "size=2M,allocate"));
    check_refused(open("mnt/system/R,mres,size=1M", CREATE, 0600), INSFLPGS);
    AS (ALICE) {
        check_refused(open("mnt/group/R,mres,size=2M", CREATE, 0600), NOMEMRESID);
    }
    AS (OLIVE) {
        check_refused(open("mnt/group/OTHER,mres,size=1M", CREATE, 0600), INSFLPGS);
        check(all_bytes(map_new("mnt/group/R@1.0,mres,size=2M", 0600), 2 * MIB, 0));
        check_eq(mres_used(), 2 * MIB);
        check_refused(open("mnt/group/R@2.0,mres,size=2M", CREATE, 0600), INSFLPGS);
    }
}

MOUNT_TEST(registry, a_section_must_fit_its_allocated_reservation)
{
    check_ok(set_attribute("mnt/system", RESERVE("R"), "size=2M,allocate"));
    check_refused(open("mnt/system/R,mres,size=3M", CREATE, 0600), MRES_PFNSMALL);
    check_str(listing("mnt/system"), "");
    int fd = check_ok(open("mnt/system/R,mres,size=1M", CREATE, 0600));
    check_eq(lseek(fd, 0, SEEK_END), MIB);
    check_eq(attribute_number("mnt/system/R", XATTR_RESIDENT), MIB);
    check_eq(mres_used(), 2 * MIB);
    check_ok(close(fd));
    wait_until(!exists("mnt/system/R") && resident_store_bytes() == 2 * MIB);
}

MOUNT_TEST(registry, a_section_may_outgrow_an_unallocated_reservation_up_to_the_limit,
           .daemon.options = "mres_limit=3M")
{
    check_ok(set_attribute("mnt/system", RESERVE("R"), "size=1M"));
    check_refused(open("mnt/system/R,mres,size=4M", CREATE, 0600), INSFLPGS);
    char *memory = map_new("mnt/system/R,mres,size=3M", 0600);
    check_eq(mres_used(), 3 * MIB);
    check_ok(munmap(memory, 3 * MIB));
    wait_until(mres_used() == MIB);
}

MOUNT_TEST(registry, the_next_section_gets_the_memory_back_zeroed,
           .daemon.options = "mres_limit=2M")
{
    check_ok(set_attribute("mnt/system", RESERVE("R"), "size=2M,allocate"));
    for (int round = 0; round < 10; round++) {
        char *memory = map_new("mnt/system/R,mres,size=2M", 0600);
        check_eq(attribute_number("mnt/system/R", XATTR_RESIDENT), 2 * MIB, "round %d", round);
        check(all_bytes(memory, 2 * MIB, 0), "round %d", round);
        check_ok(munmap(memset(memory, 'x', 2 * MIB), 2 * MIB));
    }
    wait_until(!exists("mnt/system/R") && resident_store_bytes() == 2 * MIB);
}

MOUNT_TEST(registry, an_entry_in_use_cannot_change_and_is_held_once_over_a_restart)
{
    check_ok(set_attribute("mnt/system", RESERVE("R"), "size=2M,allocate"));
    create("mnt/system/R,mres,size=2M", 0600);
    write_text("mnt/system/R", "kept");
    daemon_restart();
    check_str(read_text("mnt/system/R"), "kept");
    check_eq(mres_used(), 2 * MIB);
    check_eq(resident_store_bytes(), 2 * MIB);
    check_refused(set_attribute("mnt/system", RESERVE("R"), "size=4M,allocate"), INUSE);
    check_refused(removexattr("mnt/system", RESERVE("R")), INUSE);
    check_ok(unlink("mnt/system/R"));
    wait_until(removexattr("mnt/system", RESERVE("R")) == 0);
    check_eq(mres_used(), 0);
}

MOUNT_TEST(registry, after_a_reboot_a_permanent_section_has_its_allocated_memory_again)
{
    check_ok(set_attribute("mnt/system", RESERVE("R"), "size=2M,allocate"));
    create("mnt/system/R,mres,size=2M", 0600);
    daemon_stop();
    shell(ROOT, "umount state/resident");
    daemon_restart();
    check_eq(resident_store_bytes(), 2 * MIB);
    check_eq(attribute_number("mnt/system/R", XATTR_RESIDENT), 2 * MIB);
    check_eq(mres_used(), 2 * MIB);
}

MOUNT_TEST(registry, a_page_file_section_of_that_name_leaves_the_reservation_alone)
{
    check_ok(set_attribute("mnt/system", RESERVE("R"), "size=1M,allocate"));
    memset(map_new("mnt/system/R,size=2M", 0600), 1, 2 * MIB);
    check_eq(attribute_number("mnt", XATTR_USED), 2 * MIB);
    check_eq(resident_store_bytes(), MIB);
}

MOUNT_TEST(registry, it_holds_256_entries)
{
    for (int i = 0; i < 256; i++) {
        check_ok(set_attribute("mnt/system", fmt(RESERVE("R%d"), i), "size=64K"));
    }
    check_errno(set_attribute("mnt/system", RESERVE("MORE"), "size=64K"), ENOSPC);
    check_ok(set_attribute("mnt/system", RESERVE("R0"), "size=128K"));
}
