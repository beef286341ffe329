/* A state directory that is damaged, taken or unsafe. */
#include "tests/faults/support.h"

static void create_three(void)
{
    write_text("mnt/system/A@1.2,size=64K", "first");
    write_text("mnt/system/B,size=64K,prot=0xFA00", "second");
    write_text(STAFF_DIRECTORY "/C%2C,size=64K", "third");
}

static const char *fingerprint(const char *files)
{
    return shell(ROOT, "cksum %s", files);
}

/* `command` is given the path of A's data file. */
static void check_costs_one_section(const char *command)
{
    create_three();
    const char *file = backing_file("data", "mnt/system/A");
    daemon_stop();
    shell(ROOT, "%s %s", command, file);
    daemon_restart();

    check_str(listing("mnt/system"), "A@1.2 B");
    check_errno(open("mnt/system/A", O_RDWR), EIO);
    check_contains(daemon_log(), "A@1.2");
    check_str(read_text("mnt/system/B"), "second");
    check_str(read_text(STAFF_DIRECTORY "/C%2C"), "third");

    check_ok(unlink("mnt/system/A"));
    write_text("mnt/system/A@1.2", "again");
    check_state_is_tidy();
}

MOUNT_TEST(damage, a_missing_data_file_costs_that_section_alone)
{
    check_costs_one_section("rm");
}

MOUNT_TEST(damage, a_short_data_file_costs_that_section_alone)
{
    check_costs_one_section("truncate -s 100");
}

MOUNT_TEST(damage, a_pipe_in_place_of_a_data_file_costs_that_section_alone)
{
    check_costs_one_section("sh -c 'rm $0 && mkfifo $0'");
}

MOUNT_TEST(damage, a_data_file_cut_short_under_the_daemon_gives_an_error_and_no_bus_error)
{
    create_three();
    check_ok(truncate(backing_file("data", "mnt/system/A"), 100));
    check_errno(open("mnt/system/A", O_RDWR), EIO);
    check_str(read_text("mnt/system/B"), "second");
    check_ok(unlink("mnt/system/A"));
}

MOUNT_TEST(damage, a_data_file_put_back_from_a_plain_copy_brings_its_section_back)
{
    create_three();
    const char *before = snapshot();
    const char *file = backing_file("data", "mnt/system/A");
    daemon_stop();
    shell(ROOT, "cp %s copy && rm %s", file, file);
    daemon_restart();
    daemon_stop();
    shell(ROOT, "cp copy %s", file);
    daemon_restart();
    check_str(snapshot(), before);
}

static void check_refused_then_salvaged(const char *command)
{
    create_three();
    check_ok(rename("mnt/system/B", "mnt/system/RENAMED@2.0"));
    check_ok(truncate("mnt/system/A", 100));
    create("mnt/system/RESIDENT,size=64K,mres", 0600);
    write_text("file", "in a file");
    create(fmt("mnt/system/FILE,fd=%d,wrt", check_ok(open("file", O_RDWR))), 0600);
    create("mnt/system/DELETED", 0600);
    check_ok(unlink("mnt/system/DELETED"));
    const char *before = snapshot();
    daemon_stop();
    shell(ROOT, "cd state && %s", command);

    const char *data = fingerprint("state/data/*");
    for (int attempt = 0; attempt < 2; attempt++) {
        struct outcome refusal = daemon_refused();
        check_eq(refusal.status, 1);
        check_contains(refusal.err, "catalog.db");
        check_contains(refusal.err, "salvage");
        check_str(fingerprint("state/data/*"), data);
    }

    daemon_start(.options = "salvage");
    check_str(snapshot(), before);
    daemon_stop();
    daemon_start();
    check_str(snapshot(), before);
    create("mnt/system/NEW", 0600);
    check_state_is_tidy();
}

MOUNT_TEST(damage, a_catalogue_of_garbage_stops_start_up_and_can_be_salvaged)
{
    check_refused_then_salvaged("yes garbage | head -c 20000 >catalog.db");
    shell(ROOT, "grep -l garbage state/catalog*");
}

MOUNT_TEST(damage, a_catalogue_with_bad_pages_stops_start_up_and_can_be_salvaged)
{
    check_refused_then_salvaged(
        "yes | head -c 8192 | dd of=catalog.db bs=4096 seek=1 conv=notrunc");
}

MOUNT_TEST(damage, a_catalogue_cut_short_stops_start_up_and_can_be_salvaged)
{
    check_refused_then_salvaged("truncate -s 4096 catalog.db");
}

MOUNT_TEST(damage, an_emptied_catalogue_stops_start_up_and_can_be_salvaged)
{
    check_refused_then_salvaged(": >catalog.db");
}

MOUNT_TEST(damage, a_lost_catalogue_stops_start_up_and_can_be_salvaged)
{
    check_refused_then_salvaged("rm catalog.db*");
}

MOUNT_TEST(damage, salvage_leaves_a_sound_catalogue_as_it_is)
{
    create_three();
    check_ok(set_attribute("mnt/system", XATTR_RESERVE_PREFIX "R", "size=2M"));
    const char *before = snapshot();
    daemon_stop();
    daemon_start(.options = "salvage");
    check_str(snapshot(), before);
}

MOUNT_TEST(damage, data_files_that_an_older_catalogue_does_not_know_are_kept_and_never_reused)
{
    daemon_stop();
    shell(ROOT, "mkdir backup && cp state/catalog.db* backup");
    daemon_restart();
    create_three();
    daemon_stop();
    write_text("state/data/notes.txt", "an operator's");
    write_text("state/data/4", "has no label");
    const char *files = shell(ROOT, "echo state/data/*");
    const char *before = fingerprint(files);
    shell(ROOT, "rm state/catalog.db* && cp backup/* state");

    daemon_restart();
    for (int i = 0; i < 8; i++) {
        write_text(fmt("mnt/system/NEW%d", i), "new");
        check_ok(unlink(fmt("mnt/system/NEW%d", i)));
    }
    daemon_restart();
    check_str(fingerprint(files), before);
}

MOUNT_TEST(damage, an_older_catalogue_never_opens_the_bytes_of_a_later_section)
{
    write_text("mnt/system/PUBLIC,size=4K", "public");
    daemon_stop();
    shell(ROOT, "mkdir backup && cp state/catalog.db* backup");
    daemon_restart();
    check_ok(unlink("mnt/system/PUBLIC"));
    daemon_restart();
    write_text("mnt/system/SECRET,size=4K,prot=0xFF00", "secret");
    daemon_stop();
    shell(ROOT, "rm state/catalog.db* && cp backup/* state");

    daemon_restart();
    check_errno(open("mnt/system/PUBLIC", O_RDONLY), EIO);
}

MOUNT_TEST(damage, a_newer_catalogue_is_not_salvaged)
{
    need_program("sqlite3");
    create_three();
    daemon_stop();
    shell(ROOT, "sqlite3 state/catalog.db 'PRAGMA user_version = 999'");
    const char *before = fingerprint("state/catalog.db state/data/*");
    check_contains(daemon_refused(.options = "salvage").err, "newer");
    check_str(fingerprint("state/catalog.db state/data/*"), before);
}

MOUNT_TEST(damage, a_second_daemon_on_one_state_directory_is_turned_away)
{
    create_three();
    stpcpy(map_new("mnt/system/TEMPORARY,size=4K", 0600), "in use");
    const char *before = snapshot();
    check_ok(mkdir("second", 0755));
    check_ok(symlink("state", "alias"));
    const char *spellings[] = {"state", "alias", "second/../state/"};
    for (size_t i = 0; i < COUNT_OF(spellings); i++) {
        struct outcome refusal = daemon_refused(.state = spellings[i], .mountpoint = "second");
        check_eq(refusal.status, 1);
        check_contains(refusal.err, "another");
    }
    check_eq(daemon_refused().status, 1);
    check_eq(daemon_refused(.state = "other").status, 1);
    check_str(listing("second"), "");
    check_str(snapshot(), before);
    check_state_is_tidy();
}

SANDBOX_TEST(damage, a_state_directory_that_others_can_write_to_is_refused_untouched)
{
    check_ok(mkdir("state", 0700));
    const mode_t modes[] = {0770, 0707, 01777};
    for (size_t i = 0; i < COUNT_OF(modes); i++) {
        check_ok(chmod("state", modes[i]));
        struct outcome refusal = daemon_refused();
        check_eq(refusal.status, 1);
        check_contains(refusal.err, "/state");
        check_str(listing("state"), "");
    }
    check_ok(chmod("state", 0755));
    daemon_start();
}

SANDBOX_TEST(damage, a_state_directory_of_another_user_is_refused_untouched)
{
    AS (ALICE) {
        check_ok(mkdir("state", 0700));
    }
    check_eq(daemon_refused().status, 1);
    check_str(listing("state"), "");
}

SANDBOX_TEST(damage, a_readable_state_directory_gives_no_section_away)
{
    check_ok(mkdir("state", 0755));
    daemon_start();
    create_three();
    map_new("mnt/system/TEMPORARY,size=4K", 0666);
    map_new("mnt/system/RESIDENT,size=64K,mres", 0666);
    check_str(try_shell(ALICE, "find state -mindepth 1 -readable -o -writable").out, "");
}
