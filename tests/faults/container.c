/* A client that is root of its own user, pid and mount namespaces, with the mount bound in. */
#include <sched.h>
#include <sys/mount.h>

#include "tests/faults/support.h"

/* Runs the function as process 1 and root of a container that ALICE started. The mount is box/. */
static void in_container(void (*function)(void *))
{
    check_ok(mkdir("box", 0755));
    AS (ALICE) {
        if (unshare(CLONE_NEWUSER | CLONE_NEWNS | CLONE_NEWPID) != 0) {
            skip("a user cannot make namespaces here: %s", strerror(errno));
        }
        write_text("/proc/self/setgroups", "deny");
        write_text("/proc/self/uid_map", fmt("0 %u 1", ALICE->uid));
        write_text("/proc/self/gid_map", fmt("0 %u 1", ALICE->gid));
        check_ok(mount("mnt", "box", NULL, MS_BIND, NULL));
        AS (ROOT) {
            check(getpid() == 1 && getuid() == 0 && getgid() == 0);
            function(NULL);
        }
    }
}

static void share(void *unused)
{
    (void)unused;
    char *memory = map_path("box/group/OUTSIDE", O_RDWR);
    check_str(memory, "from outside");
    stpcpy(memory, "from inside");

    map_new("box/group/INSIDE,size=4K", 0600);
    check_eq(stat_of("box/group/INSIDE").st_uid, 0);
    check_ok(set_attribute("box/group/INSIDE", XATTR_IDENT, "1.2"));
    check_str(listing("box/group"), "INSIDE@1.2 OUTSIDE");

    write_text("own", "a file");
    int file = check_ok(open("own", O_RDWR));
    check_str(map_new(fmt("box/group/FILE,fd=%d,wrt", file), 0600), "a file");
}

MOUNT_TEST(container, a_container_shares_sections_with_its_user_s_group)
{
    char *memory = map_new(STAFF_DIRECTORY "/OUTSIDE,size=4K", 0666);
    stpcpy(memory, "from outside");
    in_container(share);
    check_str(memory, "from inside");
    wait_until(strcmp(listing(STAFF_DIRECTORY), "OUTSIDE") == 0);
}

static void try_privileges(void *unused)
{
    (void)unused;
    const char *privileged[] = {
        "box/system/A,size=64K",
        "box/group/A,size=64K,perm",
        "box/group/A,size=64K,mres",
        "box/group/A,size=64K,pfn=0",
    };
    for (size_t i = 0; i < COUNT_OF(privileged); i++) {
        check_errno(open(privileged[i], O_RDWR | O_CREAT, 0600), EPERM, "%s", privileged[i]);
    }
    check_errno(open("box/group/A,size=2M", O_RDWR | O_CREAT, 0600), EDQUOT);
    check_contains(attribute("box", XATTR_REFUSAL), "EXPGFLQUOTA");
    check_errno(set_attribute("box/group/", XATTR_RESERVE_PREFIX "A", "size=64K"), EPERM);
    check_errno(open("box/groups/0", O_RDONLY), EACCES);

    check_errno(open("box/group/PRIVATE", O_RDONLY), EACCES);
    check_errno(open("box/group/OF_A_FILE", O_RDONLY), EACCES);
    check_errno(truncate("box/group/PRIVATE", 0), EACCES);
    check_errno(chmod("box/group/PRIVATE", 0666), EPERM);
    check_errno(chown("box/group/PRIVATE", 0, 0), EPERM);
    check_errno(set_attribute("box/group/PRIVATE", XATTR_PROTECTION, "W:RW"), EPERM);
    check_errno(unlink("box/group/PRIVATE"), EACCES);
    check_errno(open("state/catalog.db", O_RDONLY), EACCES);
}

MOUNT_TEST(container, root_of_a_container_has_no_privilege, .daemon.options = "user_limit=1M")
{
    CHILD (neighbour, BOB) {
        map_new("mnt/group/PRIVATE,size=4K", 0600);
        int file = check_ok(open("private", O_RDWR | O_CREAT, 0600));
        check_ok(ftruncate(file, 4 * KIB));
        map_new(fmt("mnt/group/OF_A_FILE,fd=%d,wrt", file), 0666);
        child_pause();
    }
    child_await(neighbour);
    const char *before = snapshot();
    in_container(try_privileges);
    check_str(snapshot(), before);
}
