#include <dirent.h>
#include <sys/sysmacros.h>

#include "tests/mount/mount.h"

MOUNT_TEST(tree, the_root_holds_system_group_and_groups)
{
    check_str(listing("mnt"), "group groups system");
    check(S_ISDIR(stat_of("mnt/system").st_mode));
    check_str(listing("mnt/system"), "");
    check(!exists("mnt/other"));
}

MOUNT_TEST(tree, group_leads_each_caller_to_its_own_name_space)
{
    for (int round = 0; round < 2; round++) {
        check_str(shell(ROOT, "readlink mnt/group"), fmt("groups/%u", getgid()));
        check_str(shell(ALICE, "readlink mnt/group"), "groups/" TEXT(STAFF));
        check_str(shell(DAVE, "readlink mnt/group"), "groups/" TEXT(GUESTS));
    }
}

MOUNT_TEST(tree, one_name_is_a_different_section_in_each_name_space)
{
    start_mapper(ALICE, "mnt/group/ORDERS,size=4K", "staff");
    start_mapper(CAROL, "mnt/group/ORDERS,size=4K", "guests");
    write_text("mnt/system/ORDERS", "system");
    AS (BOB) {
        check_str(read_text("mnt/group/ORDERS"), "staff");
        check_str(read_text("mnt/system/ORDERS"), "system");
    }
    AS (DAVE) {
        check_str(read_text("mnt/group/ORDERS"), "guests");
        check_str(read_text(TEAM "ORDERS"), "staff");
    }
}

MOUNT_TEST(tree, a_name_space_is_there_without_being_made)
{
    need_root();
    check_str(listing("mnt/groups/4294967294"), "");
    check_eq(stat_of(TEAM).st_gid, STAFF);
    EACH_STRING (name, "staff", "-1", "+1", "01", "1x", "0x10", " 1", "4294967295", "4294967296") {
        check(!exists(fmt("mnt/groups/%s", *name)), "%s", *name);
    }
}

MOUNT_TEST(tree, a_name_space_is_closed_to_other_groups_even_after_a_member_looked)
{
    need_root();
    write_text(TEAM "OPEN", "for all");
    AS (ALICE) {
        check_str(listing(TEAM), "OPEN");
        check_str(read_text(TEAM "OPEN"), "for all");
    }
    AS (CAROL) {
        char value[64];
        check_eq(open_error(TEAM, O_RDONLY | O_DIRECTORY), EACCES);
        check_eq(open_error(TEAM "OPEN", O_RDONLY), EACCES);
        check_eq(open_error(TEAM "MISSING", O_RDONLY), EACCES);
        check_eq(open_error(TEAM "NEW", CREATE_NEW), EACCES);
        check_errno(stat(TEAM "OPEN", &(struct stat){0}), EACCES);
        check_errno(getxattr(TEAM "OPEN", XATTR_IDENT, value, sizeof(value)), EACCES);
        check_errno(truncate(TEAM "OPEN", 0), EACCES);
        check_errno(unlink(TEAM "OPEN"), EACCES);
        check_errno(chdir(TEAM), EACCES);
    }
    check_str(read_text(TEAM "OPEN"), "for all");
}

MOUNT_TEST(tree, a_walk_finds_every_section_once)
{
    create("mnt/system/A", 0600);
    create("mnt/groups/0/B@1.2", 0600);
    open_new("mnt/groups/0/C", 0600);
    check_str(shell(ROOT, "find mnt -type f | sort"),
              "mnt/groups/0/B@1.2\nmnt/groups/0/C\nmnt/system/A");
}

MOUNT_TEST(tree, a_user_can_walk_all_that_is_listed)
{
    need_root();
    create(TEAM "OURS", 0600);
    create("mnt/system/ALL", 0600);
    check_str(shell(ALICE, "find mnt/system mnt/group/ -type f | sort"),
              "mnt/group/OURS\nmnt/system/ALL");
}

MOUNT_TEST(tree, there_are_no_other_directories_links_or_devices)
{
    create("mnt/system/A", 0600);
    EACH_STRING (path, "mnt/NEW", "mnt/groups/NEW", "mnt/system/NEW", "mnt/group/NEW") {
        check_errno(mkdir(*path, 0777), EPERM, "%s", *path);
        check_errno(symlink("A", *path), EPERM, "%s", *path);
        check_errno(link("mnt/system/A", *path), EPERM, "%s", *path);
        check_errno(mkfifo(*path, 0666), EPERM, "%s", *path);
        check_errno(mknod(*path, S_IFSOCK | 0666, 0), EPERM, "%s", *path);
        check_errno(mknod(*path, S_IFCHR | 0666, makedev(1, 3)), EPERM, "%s", *path);
        check(!exists(*path));
    }
}

MOUNT_TEST(tree, the_fixed_parts_cannot_be_changed)
{
    check_eq(open_error("mnt/NEW", CREATE_NEW), EPERM);
    check_eq(open_error("mnt/groups/NEW", CREATE_NEW), EPERM);
    check_errno(rmdir("mnt/system"), EPERM);
    check_errno(rmdir("mnt/groups/0"), EPERM);
    check_errno(unlink("mnt/group"), EPERM);
    check_errno(rename("mnt/system", "mnt/other"), EPERM);
    check_errno(chmod("mnt/system", 0), EPERM);
    check_str(listing("mnt"), "group groups system");
}

MOUNT_TEST(tree, a_long_listing_shows_each_survivor_once_while_others_are_deleted)
{
    enum {
        COUNT = 600
    };
    int fds[COUNT];
    int seen[COUNT] = {0};
    for (int i = 0; i < COUNT; i++) {
        fds[i] = open_new(fmt("mnt/group/%040d", i), 0600);
    }
    DIR *directory = opendir("mnt/group");
    check(directory);
    for (struct dirent *entry; (entry = readdir(directory));) {
        if (entry->d_name[0] == '.') {
            continue;
        }
        long i = strtol(entry->d_name, NULL, 10);
        struct stat status;
        check_ok(fstat(fds[i], &status));
        check_eq(entry->d_ino, status.st_ino);
        check_eq(entry->d_type, DT_REG);
        seen[i]++;
        if (i % 2) {
            check_ok(unlinkat(dirfd(directory), entry->d_name, 0));
        }
    }
    for (int i = 0; i < COUNT; i++) {
        check_eq(seen[i], 1, "section %d", i);
    }
    int left = 0;
    for (rewinddir(directory); readdir(directory);) {
        left++;
    }
    check_eq(left, COUNT / 2 + 2);
    closedir(directory);
}
