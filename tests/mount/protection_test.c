#include <grp.h>
#include <sys/fsuid.h>

#include "tests/mount/mount.h"

#define SECTION "mnt/system/A"

/* A permanent system section of ALICE and STAFF. */
static void make_section(const char *protection)
{
    need_root();
    write_text(SECTION ",size=4K", "contents");
    check_ok(chown(SECTION, ALICE->uid, STAFF));
    check_ok(set_attribute(SECTION, XATTR_PROTECTION, protection));
}

/* `granted` is "rw", "r", "w" or "". Opening and access(2) must agree with it. */
static void expect_access(const struct user *user, const char *granted)
{
    AS (user) {
        int reading = strchr(granted, 'r') ? 0 : EACCES;
        int writing = strchr(granted, 'w') ? 0 : EACCES;
        const char *note = fmt("uid %u, %s", getuid(), attribute(SECTION, XATTR_PROTECTION));
        check_eq(open_error(SECTION, O_RDONLY), reading, "%s", note);
        check_eq(open_error(SECTION, O_WRONLY), writing, "%s", note);
        check_eq(open_error(SECTION, O_RDWR), reading ? reading : writing, "%s", note);
        check_errno(access(SECTION, R_OK), reading, "%s", note);
        check_errno(access(SECTION, W_OK), writing, "%s", note);
    }
}

MOUNT_TEST(protection, each_caller_gets_the_union_of_its_categories)
{
    const struct {
        const char *protection, *root, *owner, *group, *world;
    } cases[] = {
        {"S:RW,O:RW,G:R,W", "rw", "rw", "r", ""}, {"S,O,G,W", "", "", "", ""},
        {"S:R,O:W,G,W", "r", "w", "", ""},        {"S,O,G:RW,W", "", "rw", "rw", ""},
        {"S,O,G,W:RW", "rw", "rw", "rw", "rw"},   {"S:W,O,G:W,W:R", "rw", "rw", "rw", "r"},
        {"S:ED,O:ED,G:ED,W:ED", "", "", "", ""},
    };
    make_section("0");
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        check_ok(set_attribute(SECTION, XATTR_PROTECTION, cases[i].protection));
        expect_access(ROOT, cases[i].root);
        expect_access(ALICE, cases[i].owner);
        expect_access(BOB, cases[i].group);
        expect_access(DAVE, cases[i].group);
        expect_access(CAROL, cases[i].world);
    }
}

MOUNT_TEST(protection, the_last_of_many_supplementary_groups_counts)
{
    make_section("S,O,G:R,W");
    AS (ROOT) {
        gid_t groups[3000];
        for (size_t i = 0; i < COUNT_OF(groups); i++) {
            groups[i] = 100000 + (gid_t)i;
        }
        check_ok(chown(SECTION, -1, groups[COUNT_OF(groups) - 1]));
        check_ok(setgroups(COUNT_OF(groups), groups));
        check_ok(setgid(GUESTS));
        check_ok(setuid(CAROL->uid));
        check_eq(open_error(SECTION, O_RDONLY), 0);
    }
}

MOUNT_TEST(protection, a_process_that_drops_a_group_loses_its_access_at_once)
{
    make_section("S,O,G:R,W");
    AS (ROOT) {
        check_ok(setgid(GUESTS));
        check_ok(setgroups(1, (gid_t[]){STAFF}));
        setfsuid(CAROL->uid);
        check_eq(open_error(SECTION, O_RDONLY), 0);
        check_ok(setgroups(0, NULL));
        check_eq(open_error(SECTION, O_RDONLY), EACCES);
    }
}

MOUNT_TEST(protection, a_reader_has_no_way_to_write)
{
    make_section("S:RW,O:RW,G:R,W");
    AS (BOB) {
        int fd = check_ok(open(SECTION, O_RDONLY));
        check_errno(mmap(NULL, 4096, PROT_WRITE, MAP_SHARED, fd, 0), EACCES);
        check_errno(mprotect(map_fd(fd), 4096, PROT_READ | PROT_WRITE), EACCES);
        check_eq(open_error(fmt("/proc/self/fd/%d", fd), O_RDWR), EACCES);
        check_eq(open_error(SECTION, O_RDONLY | O_TRUNC), EACCES);
        check_errno(truncate(SECTION, 0), EACCES);
        check_errno(truncate(SECTION, MIB), EACCES);
    }
    check_str(read_text(SECTION), "contents");
    check_eq(stat_of(SECTION).st_size, 4096);
}

MOUNT_TEST(protection, a_reader_may_map_for_execution)
{
    make_section("S:RW,O:RW,G:R,W");
    AS (BOB) {
        int fd = check_ok(open(SECTION, O_RDONLY));
        check_str(check_ok(mmap(NULL, 4096, PROT_READ | PROT_EXEC, MAP_SHARED, fd, 0)), "contents");
    }
}

MOUNT_TEST(protection, tightening_it_binds_new_opens_only)
{
    make_section("0");
    CHILD (bob, BOB) {
        int fd = check_ok(open(SECTION, O_RDWR));
        child_pause();
        check_eq(open_error(SECTION, O_RDONLY), EACCES);
        check_ok(ftruncate(fd, 8192));
        sprintf(map_fd(fd), "still mine");
    }
    child_await(bob);
    check_ok(chmod(SECTION, 0600));
    child_finish(bob);
    check_str(read_text(SECTION), "still mine");
}

MOUNT_TEST(protection, the_backing_files_are_out_of_reach)
{
    start_mapper(ALICE, "mnt/group/T,size=4K", "temporary");
    write_text("mnt/system/P", "permanent");
    check_str(try_shell(BOB, "find state /dev/shm -type f -readable").out, "");
}

MOUNT_TEST(protection, deleting_needs_ownership_or_write_access)
{
    start_mapper(ALICE, "mnt/group/READABLE,size=4K,prot=0xFF00", NULL);
    start_mapper(ALICE, "mnt/group/WRITABLE,size=4K,prot=0xFCFF", NULL);
    start_mapper(ALICE, "mnt/group/CLOSED,size=4K,prot=0xFFFF", NULL);
    start_mapper(ALICE, "mnt/group/FOR_ROOT,size=4K,prot=0xFFFF", NULL);
    check_ok(set_attribute(TEAM "READABLE", XATTR_PROTECTION, "G:RD,W:RD"));
    AS (BOB) {
        check_errno(unlink(TEAM "READABLE"), EACCES);
        check_ok(unlink(TEAM "WRITABLE"));
    }
    AS (ALICE) {
        check_ok(unlink(TEAM "CLOSED"));
    }
    check_ok(unlink(TEAM "FOR_ROOT"));
    check_str(listing(TEAM), "READABLE");
}
