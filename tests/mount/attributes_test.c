#include "tests/mount/mount.h"

#define SECTION "mnt/system/A"

static const char *all_three(const char *path)
{
    return fmt("%s %s %s", attribute(path, XATTR_IDENT), attribute(path, XATTR_PROTECTION),
               attribute(path, XATTR_FLAGS));
}

MOUNT_TEST(attributes, a_section_lists_three_that_describe_it)
{
    create(SECTION "@1.2", 0640);
    check_str(all_three(SECTION), "1.2 S:RWE,O:RWE,G:RE,W: GBL,DZRO,WRT,PERM,SYSGBL,PAGFIL");
    char names[256];
    ssize_t length = check_ok(listxattr(SECTION, names, sizeof(names)));
    check_eq(length, sizeof(XATTR_IDENT) + sizeof(XATTR_PROTECTION) + sizeof(XATTR_FLAGS));
    EACH_STRING (name, XATTR_IDENT, XATTR_PROTECTION, XATTR_FLAGS) {
        check(memmem(names, length, *name, strlen(*name) + 1), "%s", *name);
    }
}

MOUNT_TEST(attributes, size_0_gives_the_length_and_a_short_buffer_erange)
{
    create(SECTION, 0600);
    char buffer[1024];
    check_eq(getxattr(SECTION, XATTR_IDENT, NULL, 0), 3);
    check_eq(getxattr(SECTION, XATTR_IDENT, buffer, 3), 3);
    check_errno(getxattr(SECTION, XATTR_IDENT, buffer, 2), ERANGE);
    EACH_STRING (path, SECTION, "mnt") {
        ssize_t length = check_ok(listxattr(*path, NULL, 0));
        check_eq(listxattr(*path, buffer, length), length);
        check_errno(listxattr(*path, buffer, length - 1), ERANGE);
    }
    check_eq(listxattr("mnt/system", NULL, 0), 0);
}

MOUNT_TEST(attributes, an_unknown_one_is_absent_and_cannot_be_set)
{
    create(SECTION, 0600);
    EACH_STRING (path, SECTION, "mnt", "mnt/system", "mnt/groups") {
        EACH_STRING (name, "user.comment", "user.secfs.", "user.secfs.idents", "user.secfs.IDENT") {
            check_errno(getxattr(*path, *name, NULL, 0), ENODATA, "%s %s", *path, *name);
            check_errno(set_attribute(*path, *name, "1.2"), ENOTSUP, "%s %s", *path, *name);
        }
    }
    EACH_STRING (name, XATTR_FILE, XATTR_OFFSET, XATTR_CLUSTER, XATTR_PFN, XATTR_MODE) {
        check_errno(getxattr(SECTION, *name, NULL, 0), ENODATA, "%s", *name);
    }
    check_str(attribute(SECTION, XATTR_IDENT), "0.0");
}

MOUNT_TEST(attributes, the_three_accept_their_own_values_and_cannot_be_removed)
{
    start_mapper(ROOT, SECTION "@1.2,size=4K,prot=0xFE40", NULL);
    const char *before = all_three(SECTION);
    EACH_STRING (name, XATTR_IDENT, XATTR_PROTECTION, XATTR_FLAGS) {
        const char *value = attribute(SECTION, *name);
        check_ok(setxattr(SECTION, *name, value, strlen(value), XATTR_REPLACE), "%s", *name);
        check_errno(setxattr(SECTION, *name, value, strlen(value), XATTR_CREATE), EEXIST);
        check_errno(removexattr(SECTION, *name), EPERM, "%s", *name);
    }
    check_str(all_three(SECTION), before);
}

MOUNT_TEST(attributes, values_are_read_as_people_type_them)
{
    open_new(SECTION, 0666);
    check_ok(set_attribute(SECTION, XATTR_IDENT, " \"2.07\"\r\n"));
    check_ok(set_attribute(SECTION, XATTR_PROTECTION, "(SYSTEM:RW, owner:rw, GROUP, World)\n"));
    check_ok(setxattr(SECTION, XATTR_FLAGS, "sec$m_perm", sizeof("sec$m_perm"), 0));
    check_str(all_three(SECTION), "2.7 S:RWE,O:RWE,G:,W: GBL,DZRO,WRT,PERM,SYSGBL,PAGFIL");
    check_ok(set_attribute(SECTION, XATTR_PROTECTION, "0xEF00"));
    check_str(attribute(SECTION, XATTR_PROTECTION), "S:RWE,O:RWE,G:,W:RE");
    check_eq(stat_of(SECTION).st_mode & 0666, 0604);
}

MOUNT_TEST(attributes, a_malformed_value_is_einval_and_changes_nothing)
{
    open_new("mnt/group/A@1.2", 0640);
    const char *before = all_three("mnt/group/A");
    const char *huge = fmt("%060000d", 1);
    EACH_STRING (value, "", "1", "256.0", "1.16777216", "1.3+", "x", huge) {
        check_errno(set_attribute("mnt/group/A", XATTR_IDENT, *value), EINVAL, "%.20s", *value);
    }
    EACH_STRING (value, "", "0660", "0x10000", "W:RW,X:R", "W:RWX", "W:R,W:W", huge) {
        check_errno(set_attribute("mnt/group/A", XATTR_PROTECTION, *value), EINVAL, "%.20s",
                    *value);
    }
    EACH_STRING (value, "", "PERM,BOGUS", "PERM,SYSGBL", "CRF", "MRES", "PFNMAP,PERM", huge) {
        check_errno(set_attribute("mnt/group/A", XATTR_FLAGS, *value), EINVAL, "%.20s", *value);
    }
    check_str(all_three("mnt/group/A"), before);
}

MOUNT_TEST(attributes, flags_left_out_stay)
{
    create("mnt/group/A", 0600);
    check_ok(set_attribute("mnt/group/A", XATTR_FLAGS, "GBL,WRT"));
    check_str(attribute("mnt/group/A", XATTR_FLAGS), "GBL,DZRO,WRT,PERM,PAGFIL");
}

MOUNT_TEST(attributes, a_new_ident_moves_the_section_to_that_version)
{
    write_text(SECTION "@1.0", "contents");
    EACH_STRING (ident, "2.0", "0.0", "3.0") {
        const char *old = fmt(SECTION "@%s", attribute(SECTION, XATTR_IDENT));
        check(exists(old));
        check_ok(set_attribute(SECTION, XATTR_IDENT, *ident));
        check(!exists(old), "%s", old);
        check_str(read_text(fmt(SECTION "@%s", *ident)), "contents");
    }
    check_str(listing("mnt/system"), "A@3.0");
}

MOUNT_TEST(attributes, an_ident_that_is_taken_is_eexist_unless_its_last_user_has_left)
{
    create(SECTION "@1.0", 0600);
    struct child *mapper = start_mapper(ROOT, SECTION "@2.0,size=4K", NULL);
    check_errno(set_attribute(SECTION "@1.0", XATTR_IDENT, "2.0"), EEXIST);
    check_str(listing("mnt/system"), "A@1.0 A@2.0");
    child_finish(mapper);
    check_ok(set_attribute(SECTION "@1.0", XATTR_IDENT, "2.0"));
    check_str(listing("mnt/system"), "A@2.0");
}

MOUNT_TEST(attributes, the_ident_changes_under_its_own_user_but_not_under_others)
{
    create(SECTION "@1.0,size=4K", 0600);
    struct child *other = start_mapper(ROOT, SECTION, NULL);
    int fd = check_ok(open(SECTION, O_RDWR));
    check_errno(fsetxattr(fd, XATTR_IDENT, "2.0", 3, 0), EBUSY);
    child_finish(other);
    check_ok(fsetxattr(fd, XATTR_IDENT, "2.0", 3, 0));
    check_str(listing("mnt/system"), "A@2.0");
}

MOUNT_TEST(attributes, only_the_owner_and_root_set_them, .daemon.options = "prmgbl=" TEXT(STAFF))
{
    AS (ALICE) {
        create("mnt/group/A", 0666);
    }
    const char *before = all_three(TEAM "A");
    AS (BOB) {
        check_errno(set_attribute(TEAM "A", XATTR_IDENT, "1.0"), EPERM);
        check_errno(set_attribute(TEAM "A", XATTR_PROTECTION, "O"), EPERM);
        check_errno(set_attribute(TEAM "A", XATTR_FLAGS, "PERM"), EPERM);
        check_str(all_three(TEAM "A"), before);
    }
    AS (ALICE) {
        check_ok(set_attribute(TEAM "A", XATTR_PROTECTION, "S,O,G,W"));
        check_ok(set_attribute(TEAM "A", XATTR_IDENT, "1.0"));
    }
    check_ok(set_attribute(TEAM "A", XATTR_PROTECTION, "O:R"));
    check_str(attribute(TEAM "A", XATTR_PROTECTION), "S:,O:RE,G:,W:");
}

MOUNT_TEST(attributes, resident_counts_the_bytes_in_memory)
{
    char *memory = map_new("mnt/group/A,size=4M", 0600);
    check_eq(attribute_number("mnt/group/A", XATTR_RESIDENT), 0);
    memset(memory, 1, 4 * MIB);
    check_ok(msync(memory, 4 * MIB, MS_SYNC));
    check_eq(attribute_number("mnt/group/A", XATTR_RESIDENT), 4 * MIB);
}

MOUNT_TEST(attributes, the_root_shows_the_limits_and_their_use,
           .daemon.options = "limit=16M,user_limit=2m,mres_limit=4MiB,sections=9")
{
    open_new("mnt/group/A,size=1M", 0600);
    check_eq(attribute_number("mnt", XATTR_LIMIT), 16 * MIB);
    check_eq(attribute_number("mnt", XATTR_USED), MIB);
    check_eq(attribute_number("mnt", XATTR_USER_LIMIT), 2 * MIB);
    check_eq(attribute_number("mnt", XATTR_MRES_LIMIT), 4 * MIB);
    check_eq(attribute_number("mnt", XATTR_SECTIONS_LIMIT), 9);
    check_eq(attribute_number("mnt", XATTR_SECTIONS_USED), 1);
    check_str(attribute("mnt", XATTR_VERSION), SECFS_VERSION);
    check_str(attribute("mnt", XATTR_PHYSMEM), "/dev/mem");
    check(set_attribute("mnt", XATTR_LIMIT, "1") != 0);
    check_eq(attribute_number("mnt", XATTR_LIMIT), 16 * MIB);
}
