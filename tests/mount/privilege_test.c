#include "tests/mount/mount.h"

#define SYSGBL "sysgbl=" TEXT(OPERATORS)
#define PRMGBL "prmgbl=" TEXT(OPERATORS)

MOUNT_TEST(privilege, by_default_a_user_creates_only_temporary_group_sections)
{
    AS (OLIVE) {
        check_eq(open_error("mnt/system/A", CREATE_NEW), EPERM);
        check_eq(open_error("mnt/group/A,perm", CREATE_NEW), EPERM);
        check_eq(open_error("mnt/group/A", O_WRONLY | O_CREAT), EPERM);
        check_errno(mknod("mnt/group/A", S_IFREG | 0600, 0), EPERM);
        open_new("mnt/group/A", 0600);
        check_errno(set_attribute("mnt/group/A", XATTR_FLAGS, "PERM"), EPERM);
    }
    check_str(listing("mnt/system"), "");
    check_str(listing(TEAM), "");
}

MOUNT_TEST(privilege, sysgbl_allows_temporary_system_sections, .daemon.options = SYSGBL)
{
    start_mapper(OLIVE, "mnt/system/A,size=4K", NULL);
    AS (ALICE) {
        check_eq(open_error("mnt/system/B", CREATE_NEW), EPERM);
        check_errno(unlink("mnt/system/A"), EPERM);
    }
    AS (OLIVE) {
        check_eq(open_error("mnt/system/B,perm", CREATE_NEW), EPERM);
        check_ok(unlink("mnt/system/A"));
    }
}

MOUNT_TEST(privilege, prmgbl_allows_permanent_group_sections, .daemon.options = PRMGBL)
{
    AS (OLIVE) {
        create("mnt/group/A", 0666);
        open_new("mnt/group/B", 0666);
        check_ok(set_attribute("mnt/group/B", XATTR_FLAGS, "PERM"));
        check_eq(open_error("mnt/system/A,perm", CREATE_NEW), EPERM);
    }
    AS (ALICE) {
        check_errno(unlink("mnt/group/A"), EPERM);
    }
    AS (OLIVE) {
        check_ok(unlink("mnt/group/A"));
    }
    check_str(listing(TEAM), "B");
}

MOUNT_TEST(privilege, both_are_needed_for_a_permanent_system_section,
           .daemon.options = "sysgbl=" TEXT(STAFF) "," PRMGBL)
{
    create("mnt/system/ROOTS", 0644);
    AS (OLIVE) {
        create("mnt/system/A", 0666);
        check_errno(unlink("mnt/system/ROOTS"), EACCES);
    }
    AS (ALICE) {
        check_errno(unlink("mnt/system/A"), EPERM);
    }
    AS (OLIVE) {
        check_ok(unlink("mnt/system/A"));
    }
}

MOUNT_TEST(privilege, ownership_does_not_replace_it)
{
    need_root();
    create(TEAM "A", 0600);
    check_ok(chown(TEAM "A", ALICE->uid, STAFF));
    AS (ALICE) {
        check_errno(unlink(TEAM "A"), EPERM);
    }
}

MOUNT_TEST(privilege, mapping_needs_none)
{
    write_text("mnt/system/A,size=4K", "root's");
    AS (CAROL) {
        sprintf(map_path("mnt/system/A,size=4K,perm", ATTACH_OR_CREATE), "Carol's");
    }
    check_str(read_text("mnt/system/A"), "Carol's");
}

MOUNT_TEST(privilege, rename_is_no_way_around_it)
{
    need_root();
    write_text(TEAM "PERMANENT", "kept");
    write_text("mnt/system/A", "kept");
    AS (ALICE) {
        open_new(TEAM "MINE", 0600);
        check_errno(rename(TEAM "MINE", TEAM "PERMANENT"), EPERM);
        check_errno(rename(TEAM "PERMANENT", TEAM "OTHER"), EPERM);
        check_errno(rename("mnt/system/A", "mnt/system/B"), EPERM);
    }
    check_str(read_text(TEAM "PERMANENT"), "kept");
    check_str(listing("mnt/system"), "A");
}

MOUNT_TEST(privilege, a_group_may_be_given_by_name, .daemon.options = "prmgbl=root")
{
    const struct user member = {.uid = ALICE->uid, .gid = STAFF, .group_count = 1, .groups = {0}};
    AS (&member) {
        create("mnt/group/A", 0600);
    }
    AS (ALICE) {
        check_eq(open_error("mnt/group/B,perm", CREATE_NEW), EPERM);
    }
}

MOUNT_TEST(privilege, a_refusal_is_logged_and_told_to_the_refused_thread_alone)
{
    AS (ALICE) {
        check_eq(open_error("mnt/system/WANTED\x1B[2J", CREATE_NEW), EPERM);
        check_contains(attribute("mnt", XATTR_REFUSAL), "NOSYSGBL ");
        check_contains(attribute("mnt", XATTR_REFUSAL), "sysgbl=");
        AS (ROOT) {
            check_errno(getxattr("mnt", XATTR_REFUSAL, NULL, 0), ENODATA);
        }
        check(!exists("mnt/group/MISSING"));
        check_errno(getxattr("mnt", XATTR_REFUSAL, NULL, 0), ENODATA);
    }
    wait_until(strstr(daemon_log(), "SYSGBL"));
    check_contains(daemon_log(), "WANTED%1B[2J");
}
