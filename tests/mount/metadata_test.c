#include <time.h>

#include "tests/mount/mount.h"

#define BOTH_LIFETIMES "mnt/group/T", "mnt/group/P,perm"

MOUNT_TEST(metadata, chmod_changes_owner_group_and_world_but_not_system)
{
    EACH_STRING (path, BOTH_LIFETIMES) {
        open_new(fmt("%s,prot=0xFF0E", *path), 0600);
        check_ok(chmod(*path, 0754));
        check_str(attribute(*path, XATTR_PROTECTION), "S:RE,O:RWE,G:RE,W:RE");
        check_eq(stat_of(*path).st_mode, S_IFREG | 0754);
        check_ok(chmod(*path, 06620));
        check_str(attribute(*path, XATTR_PROTECTION), "S:RE,O:RWE,G:W,W:");
        check_eq(stat_of(*path).st_mode, S_IFREG | 0620);
    }
}

MOUNT_TEST(metadata, only_the_owner_changes_the_mode_or_sets_a_time)
{
    start_mapper(ALICE, "mnt/group/A,size=4K", NULL);
    struct timespec times[] = {{1000, 0}, {1000, 0}};
    AS (BOB) {
        check_errno(chmod(TEAM "A", 0600), EPERM);
        check_errno(utimensat(AT_FDCWD, TEAM "A", times, 0), EPERM);
        check_ok(utimensat(AT_FDCWD, TEAM "A", NULL, 0));
    }
    AS (ALICE) {
        check_ok(chmod(TEAM "A", 0640));
        check_ok(utimensat(AT_FDCWD, TEAM "A", times, 0));
    }
    AS (BOB) {
        check_errno(utimensat(AT_FDCWD, TEAM "A", NULL, 0), EACCES);
    }
    check_eq(stat_of(TEAM "A").st_mtime, 1000);
}

MOUNT_TEST(metadata, only_root_gives_a_section_away)
{
    start_mapper(ALICE, "mnt/group/A,size=4K,prot=0xFF00", NULL);
    AS (ALICE) {
        check_errno(chown(TEAM "A", BOB->uid, -1), EPERM);
        check_ok(chown(TEAM "A", ALICE->uid, STAFF));
    }
    AS (BOB) {
        check_errno(chown(TEAM "A", BOB->uid, -1), EPERM);
    }
    check_ok(chown(TEAM "A", BOB->uid, -1));
    AS (BOB) {
        check_eq(open_error(TEAM "A", O_RDWR), 0);
    }
    AS (ALICE) {
        check_eq(open_error(TEAM "A", O_RDONLY), EACCES);
    }
}

MOUNT_TEST(metadata, the_owner_may_choose_among_its_groups_and_the_name_space_stays)
{
    start_mapper(OLIVE, "mnt/group/A,size=4K,prot=0xF000", NULL);
    AS (OLIVE) {
        check_errno(chown(TEAM "A", -1, GUESTS), EPERM);
        check_ok(chown(TEAM "A", -1, OPERATORS));
    }
    check_eq(stat_of(TEAM "A").st_gid, OPERATORS);
    AS (BOB) {
        check_eq(open_error(TEAM "A", O_RDONLY), EACCES);
        check_errno(chown(TEAM "A", -1, STAFF), EPERM);
    }
}

MOUNT_TEST(metadata, times_are_kept_to_the_nanosecond_and_one_at_a_time)
{
    EACH_STRING (path, BOTH_LIFETIMES) {
        time_t start = time(NULL) - 1;
        open_new(*path, 0600);
        struct stat status = stat_of(*path);
        check(status.st_atime >= start && status.st_mtime >= start && status.st_ctime >= start);

        check_ok(utimensat(AT_FDCWD, *path, (struct timespec[]){{-5, 6}, {7, 8}}, 0));
        check_ok(utimensat(AT_FDCWD, *path, (struct timespec[]){{0, UTIME_OMIT}, {9, 10}}, 0));
        status = stat_of(*path);
        check(status.st_atim.tv_sec == -5 && status.st_atim.tv_nsec == 6);
        check(status.st_mtim.tv_sec == 9 && status.st_mtim.tv_nsec == 10);
        check(status.st_ctime >= start);
    }
}

MOUNT_TEST(metadata, writing_and_resizing_move_the_modification_time)
{
    struct timespec long_ago[] = {{1000, 0}, {1000, 0}};
    EACH_STRING (path, BOTH_LIFETIMES) {
        time_t start = time(NULL) - 1;
        int fd = open_new(fmt("%s,size=4K", *path), 0600);
        check_ok(futimens(fd, long_ago));
        check_eq(write(fd, "x", 1), 1);
        check(stat_of(*path).st_mtime >= start);
        check_ok(futimens(fd, long_ago));
        check_ok(ftruncate(fd, 8192));
        check(stat_of(*path).st_mtime >= start);
        check_ok(futimens(fd, long_ago));
        check_ok(chmod(*path, 0640));
        check_eq(stat_of(*path).st_mtime, 1000);
    }
}

MOUNT_TEST(metadata, a_name_used_again_has_a_new_inode)
{
    create("mnt/group/A", 0600);
    struct stat first = stat_of("mnt/group/A");
    check_eq(first.st_nlink, 1);
    check_ok(unlink("mnt/group/A"));
    create("mnt/group/A", 0600);
    check(stat_of("mnt/group/A").st_ino != first.st_ino);
}
