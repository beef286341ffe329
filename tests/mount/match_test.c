#include "tests/mount/mount.h"

#define NONE "none"

static int make(const char *version)
{
    return open_new(fmt("mnt/group/ORDERS@%s", version), 0600);
}

/* The version that ORDERS with this suffix opens. */
static const char *opens(const char *suffix)
{
    int fd = open(fmt("mnt/group/ORDERS%s", suffix), O_RDWR);
    if (fd < 0) {
        check_eq(errno, ENOENT, "%s", suffix);
        return NONE;
    }
    const char *ident = attribute(fmt("/proc/self/fd/%d", fd), XATTR_IDENT);
    close(fd);
    return ident;
}

MOUNT_TEST(match, another_version_does_not_block_start_up)
{
    make("1.5");
    check_str(opens("@1.4+"), "1.5");
    check_str(opens("@1.5+"), "1.5");
    check_str(opens("@1.6+"), NONE);
    check_str(opens("@1.4"), NONE);
    make("2.0");
    check_str(listing("mnt/group"), "ORDERS@1.5 ORDERS@2.0");
}

MOUNT_TEST(match, each_version_has_its_own_memory)
{
    char *old = map_new("mnt/group/ORDERS@1.0,size=4K", 0600);
    char *new = map_new("mnt/group/ORDERS@1.1,size=8K", 0600);
    sprintf(old, "old");
    sprintf(new, "new");
    check_str(read_text("mnt/group/ORDERS@1.0"), "old");
    check_str(read_text("mnt/group/ORDERS@1.1"), "new");
}

MOUNT_TEST(match, matall_takes_the_unversioned_section_or_else_the_highest)
{
    check_str(opens(""), NONE);
    make("9.0");
    make("200.1");
    make("10.7");
    check_str(opens(""), "200.1");
    int unversioned = make("0.0");
    check_str(opens(""), "0.0");
    check_str(opens("@0.0"), "0.0");
    check_str(listing("mnt/group"), "ORDERS ORDERS@10.7 ORDERS@200.1 ORDERS@9.0");
    close(unversioned);
    check_str(opens(""), "200.1");
    check_str(opens("@0.0"), NONE);
}

MOUNT_TEST(match, matleq_takes_the_highest_minor_of_the_same_major)
{
    EACH_STRING (version, "0.99", "1.9", "1.10", "1.2", "2.0") {
        make(*version);
    }
    check_str(opens("@1.2+"), "1.10");
    check_str(opens("@1.11+"), NONE);
    check_str(opens("@0.0+"), "0.99");
    check_str(opens("@3.0+"), NONE);
    check_str(opens("@1.2"), "1.2");
}

MOUNT_TEST(match, matall_with_a_version_never_takes_the_unversioned_section)
{
    make("0.0");
    check_str(opens("@1.2,match=all"), NONE);
    make("0.5");
    check_str(opens("@1.2,match=all"), "0.5");
    make("3.0");
    check_str(opens("@1.2,MATCH=ALL"), "3.0");
}

MOUNT_TEST(match, a_selector_follows_permanent_versions_as_they_come_and_go)
{
    create("mnt/group/ORDERS@1.2", 0600);
    check_str(opens("@1.0+"), "1.2");
    check_str(opens(""), "1.2");
    create("mnt/group/ORDERS@1.3", 0600);
    check_str(opens("@1.0+"), "1.3");
    check_str(opens(""), "1.3");
    check_ok(unlink("mnt/group/ORDERS"));
    check_str(opens("@1.3"), NONE);
    check_str(opens("@1.0+"), "1.2");
    check_ok(unlink("mnt/group/ORDERS@1.0+"));
    check_str(opens("@1.2"), NONE);
}

MOUNT_TEST(match, a_selector_passes_over_a_version_whose_last_mapper_left)
{
    make("1.2");
    struct child *mapper = start_mapper(ROOT, "mnt/group/ORDERS@1.3,size=4K", NULL);
    check_str(opens("@1.0+"), "1.3");
    child_kill(mapper);
    check_str(opens("@1.0+"), "1.2");
}

MOUNT_TEST(match, o_creat_attaches_to_a_match_and_otherwise_creates_the_version_given)
{
    make("1.5");
    EACH_STRING (suffix, "", "@1.4+", "@7.0,match=all", "@1.6+", "@1.4", "@0.0") {
        check_ok(open(fmt("mnt/group/ORDERS%s", *suffix), ATTACH_OR_CREATE, 0600));
    }
    check_str(listing("mnt/group"), "ORDERS ORDERS@1.4 ORDERS@1.5 ORDERS@1.6");
    check_eq(open_error("mnt/group/ORDERS@1.0+", CREATE_NEW), EEXIST);
}

MOUNT_TEST(match, a_longer_or_shorter_name_never_matches)
{
    open_new("mnt/group/ORDER@1.2", 0600);
    open_new("mnt/group/ORDERS%00@1.2", 0600);
    open_new("mnt/group/ORDERS%401.2", 0600);
    open_new("mnt/system/ORDERS@1.2", 0600);
    EACH_STRING (suffix, "", "@1.2", "@1.0+", "@1.2,match=all") {
        check_str(opens(*suffix), NONE);
    }
}

MOUNT_TEST(match, an_open_that_races_with_a_change_of_ident_matches_or_finds_nothing)
{
    make("1.0");
    CHILD (publisher, ROOT) {
        for (;;) {
            check_ok(rename("mnt/group/ORDERS@1.0", "mnt/group/ORDERS@2.0"));
            check_ok(rename("mnt/group/ORDERS@2.0", "mnt/group/ORDERS@1.0"));
        }
    }
    for (int round = 0; round < 1000; round++) {
        int error = open_error("mnt/group/ORDERS@1.0+", O_RDWR);
        check(error == 0 || error == ENOENT, "%s", strerror(error));
        check_eq(open_error("mnt/group/ORDERS", O_RDWR), 0);
    }
    child_kill(publisher);
}
