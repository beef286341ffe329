/* A permanent file section finds its file again, and never another one. */
#include "tests/kinds/support.h"

#define OLIVE_MAY_KEEP .daemon.options = "prmgbl=" TEXT(OPERATORS)

static void olive_publishes(const char *file)
{
    AS (OLIVE) {
        make_file(file, 2 * PAGE, 0660);
        check_ok(open_over(file, "mnt/group/WHOLE,wrt,perm", O_RDWR));
        check_ok(open_over(file, "mnt/group/PART,wrt,perm,offset=512,cluster=64K", O_RDWR));
    }
}

static void check_listed_unusable_and_deletable(void)
{
    check_refused(open(STAFF_DIR "/WHOLE", O_RDWR), NOSUCHFILE);
    AS (OLIVE) {
        check_str(listing("mnt/group"), "PART WHOLE");
        check_eq(stat_of("mnt/group/WHOLE").st_size, 2 * PAGE);
        check_refused(open("mnt/group/PART", O_RDONLY), NOSUCHFILE);
        check_refused(open("mnt/group/PART", O_RDWR | O_CREAT, 0600), NOSUCHFILE);
        check_ok(unlink("mnt/group/WHOLE"));
        check_ok(unlink("mnt/group/PART"));
    }
    check_contains(daemon_log(), "WHOLE");
    check_contains(daemon_log(), fmt("%s/", scratch_directory()));
    daemon_restart();
    check_str(listing(STAFF_DIR), "");
}

MOUNT_TEST(file_restart, the_section_comes_back_with_its_window, OLIVE_MAY_KEEP)
{
    const char *file = "odd 'name', with\na newline";
    olive_publishes(file);
    daemon_restart();
    AS (BOB) {
        check_str(attribute("mnt/group/PART", XATTR_FILE), fmt("%s/%s", scratch_directory(), file));
        check_str(attribute("mnt/group/PART", XATTR_FLAGS), "GBL,WRT,PERM");
        check_eq(attribute_number("mnt/group/PART", XATTR_CLUSTER), 64 * KIB);
        char *memory = map_path("mnt/group/PART", O_RDWR);
        check(is_original(memory, BLOCK, 2 * PAGE - BLOCK));
        check_ok(msync(memcpy(memory, "later", 6), PAGE, MS_SYNC));
        check_str(read_text(file) + BLOCK, "later");
    }
}

MOUNT_TEST(file_restart, a_temporary_section_can_be_made_permanent)
{
    make_file("data", 2 * PAGE, 0600);
    memcpy(map_over("data", "mnt/group/F,wrt,offset=1K", O_RDWR), "promoted", 9);
    check_ok(set_attribute("mnt/group/F", XATTR_FLAGS, "PERM"));
    daemon_restart();
    check_str(map_path("mnt/group/F", O_RDONLY), "promoted");
    check_str(read_text("data") + KIB, "promoted");
}

MOUNT_TEST(file_restart, what_was_stored_before_it_became_permanent_survives_a_crash)
{
    make_file("data", 2 * PAGE, 0600);
    CHILD (mapper, ROOT) {
        memcpy(map_over("data", "mnt/group/FILE,wrt,offset=1K", O_RDWR), "stored", 7);
        memcpy(map_new("mnt/group/PAGED,size=4K", 0600), "stored", 7);
        check_ok(set_attribute("mnt/group/FILE", XATTR_FLAGS, "PERM"));
        check_ok(set_attribute("mnt/group/PAGED", XATTR_FLAGS, "PERM"));
        child_pause();
    }
    child_await(mapper);
    daemon_kill();
    child_kill(mapper);
    daemon_restart();
    check_str(read_text("mnt/group/FILE"), "stored");
    check_str(read_text("mnt/group/PAGED"), "stored");
}

MOUNT_TEST(file_restart, a_read_only_section_stays_read_only)
{
    make_file("data", PAGE, 0666);
    check_ok(close(check_ok(open_over("data", "mnt/group/F,perm", O_RDONLY))));
    daemon_restart();
    check_refused(open("mnt/group/F", O_RDWR), NOWRTACC);
}

MOUNT_TEST(file_restart, the_window_stays_put_when_the_file_grows)
{
    make_file("data", KIB, 0600);
    check_ok(close(check_ok(open_over("data", "mnt/group/F,wrt,perm", O_RDWR))));
    check_ok(truncate("data", PAGE));
    daemon_restart();
    check_eq(stat_of("mnt/group/F").st_size, KIB);
    check_ok(msync(memset(map_path("mnt/group/F", O_RDWR), 'x', PAGE), PAGE, MS_SYNC));
    check(all_bytes(read_text("data"), KIB, 'x'));
    check(all_bytes(read_text("data") + KIB, PAGE - KIB, 0));
}

PASSTHROUGH_TEST(file_restart, a_new_mapper_joins_the_old_ones_though_the_file_has_grown)
{
    make_file("data", KIB, 0600);
    char *first = map_over("data", "mnt/group/F,wrt,perm", O_RDWR);
    check_ok(truncate("data", PAGE));
    for (char round = 1; round <= 2; round++) {
        char *later = map_path("mnt/group/F", O_RDWR);
        later[0] = round;
        first[1] = round;
        check(first[0] == round && later[1] == round);
        check_ok(munmap(later, KIB));
        daemon_restart();
    }
    check_ok(munmap(first, KIB));
    check_ok(msync(memset(map_path("mnt/group/F", O_RDWR), 'x', PAGE), PAGE, MS_SYNC));
    check(all_bytes(read_text("data") + KIB, PAGE - KIB, 0));
}

PASSTHROUGH_TEST(file_restart, a_cached_daemon_makes_no_second_copy_of_a_mapped_file)
{
    make_file("data", PAGE, 0600);
    char *memory = map_over("data", "mnt/group/F,wrt,perm", O_RDWR);
    daemon_kill();
    shell(ROOT, "secfs -o state=$PWD/state,nopassthrough mnt");
    check_refused(open("mnt/group/F", O_RDWR), INUSE);
    memcpy(memory, "last", 5);
    check_ok(munmap(memory, PAGE));
    check_str(read_text("mnt/group/F"), "last");
    shell(ROOT, "umount mnt && flock state/lock true");
}

MOUNT_TEST(file_restart, a_mapper_that_was_cut_off_neither_bars_nor_widens_a_window)
{
    make_file("data", PAGE, 0600);
    map_over("data", "mnt/group/F,wrt,perm,size=1K", O_RDWR);
    daemon_kill();
    daemon_restart();
    check(all_bytes((char *)map_path("mnt/group/F", O_RDONLY) + KIB, PAGE - KIB, 0));
}

MOUNT_TEST(file_restart, a_file_that_is_gone_costs_only_its_sections, OLIVE_MAY_KEEP)
{
    olive_publishes("data");
    daemon_stop();
    check_ok(unlink("data"));
    daemon_restart();
    check_listed_unusable_and_deletable();
}

MOUNT_TEST(file_restart, a_file_that_goes_while_the_daemon_runs_is_noticed, OLIVE_MAY_KEEP)
{
    olive_publishes("data");
    check_str(listing(STAFF_DIR), "PART WHOLE");
    check_ok(unlink("data"));
    check_listed_unusable_and_deletable();
}

/* On most file systems the new file gets the old one's inode number. */
MOUNT_TEST(file_restart, a_new_file_of_the_same_name_is_not_the_sections, OLIVE_MAY_KEEP)
{
    olive_publishes("data");
    daemon_stop();
    AS (OLIVE) {
        check_ok(unlink("data"));
        make_file("data", 2 * PAGE, 0660);
    }
    daemon_restart();
    check_listed_unusable_and_deletable();
}

MOUNT_TEST(file_restart, a_link_to_anothers_file_is_not_followed, OLIVE_MAY_KEEP)
{
    make_file("roots", 2 * PAGE, 0600);
    olive_publishes("data");
    daemon_stop();
    AS (OLIVE) {
        check_ok(unlink("data"));
        check_ok(symlink("roots", "data"));
    }
    daemon_restart();
    check_listed_unusable_and_deletable();
    check(file_is_original("roots", 2 * PAGE));
}

MOUNT_TEST(file_restart, a_fifo_in_the_files_place_does_not_hold_up_the_daemon, OLIVE_MAY_KEEP)
{
    olive_publishes("data");
    daemon_stop();
    check_ok(unlink("data"));
    check_ok(mkfifo("data", 0666));
    daemon_restart();
    check_listed_unusable_and_deletable();
}

MOUNT_TEST(file_restart, a_directory_swapped_for_a_link_into_the_mount_is_not_followed,
           OLIVE_MAY_KEEP)
{
    check_ok(mkdir("home", 0777));
    olive_publishes("home/WHOLE");
    daemon_stop();
    check_ok(rename("home", "moved"));
    check_ok(symlink(STAFF_DIR, "home"));
    daemon_restart();
    check_listed_unusable_and_deletable();
}

MOUNT_TEST(file_restart, a_file_that_is_put_back_works_again, OLIVE_MAY_KEEP)
{
    olive_publishes("data");
    check_ok(rename("data", "aside"));
    daemon_restart();
    check_refused(open(STAFF_DIR "/WHOLE", O_RDONLY), NOSUCHFILE);
    check_ok(rename("aside", "data"));
    check(is_original(map_path(STAFF_DIR "/WHOLE", O_RDONLY), 0, 2 * PAGE));
}

MOUNT_TEST(file_restart, mappers_keep_a_file_that_is_unlinked_under_them)
{
    make_file("data", PAGE, 0600);
    char *memory = map_over("data", "mnt/group/F,wrt,perm", O_RDWR);
    check_ok(unlink("data"));
    check(is_original(memory, 0, PAGE));
    check_ok(msync(memset(memory, 'x', PAGE), PAGE, MS_SYNC));
}
