/* The ways of running secfs that docs/deployment.md gives. */
#include <sys/mount.h>

#include "tests/tools/tools.h"

/* mount(8) gives its helpers a standard PATH, so the daemon must seem to be installed. */
static void pretend_installed(void)
{
    need_root();
    need_program("mount.fuse3");
    install_program(daemon_program());
    check_ok(mount("bin", "/usr/local/bin", NULL, MS_BIND, NULL));
}

static const char *mount_options(void)
{
    return fmt("state=%s/state,limit=16M%s", scratch_directory(),
               test_mode() == TEST_CACHED ? ",nopassthrough" : "");
}

static void check_mounts_and_keeps_sections(const char *command)
{
    shell(ROOT, "%s", command);
    check_str(attribute("mnt", XATTR_MODE), test_mode() == TEST_CACHED ? "cached" : "passthrough");
    check_eq(attribute_number("mnt", XATTR_LIMIT), 16 * MIB);
    check_contains(shell(ROOT, "findmnt -rno SOURCE,FSTYPE,OPTIONS mnt"),
                   "secfs fuse.secfs rw,nosuid,nodev");
    shell(ROOT, "printf kept >" OURS "A && umount mnt && %s", command);
    check_str(read_text(OURS "A"), "kept");
    shell(ROOT, "umount mnt && flock state/lock true");
}

MOUNT_TEST(deployment, mount_starts_the_daemon, .unstarted = true)
{
    pretend_installed();
    check_mounts_and_keeps_sections(fmt("mount -t fuse.secfs -o %s secfs mnt", mount_options()));
}

MOUNT_TEST(deployment, an_fstab_line_starts_the_daemon, .unstarted = true)
{
    pretend_installed();
    write_text("fstab", fmt("secfs %s/mnt fuse.secfs defaults,%s,nofail,"
                            "x-systemd.requires-mounts-for=/var/lib 0 0\n",
                            scratch_directory(), mount_options()));
    check_mounts_and_keeps_sections("mount --fstab fstab -a");
}

SANDBOX_TEST(deployment, mount_fails_with_the_daemons_reason)
{
    pretend_installed();
    struct outcome outcome =
        try_shell(ROOT, "mount -t fuse.secfs -o %s,sections=many secfs mnt", mount_options());
    check(outcome.status != 0);
    check_contains(outcome.err, "sections");
}

/* Binds run/ and, for comparison, the mount itself, as `docker run -v ...:rslave` would. */
static struct talker container_start(void)
{
    write_text("enter", "mount --rbind run inside && mount --bind run/mnt direct || exit\n"
                        "mount -t tmpfs hidden run\n"
                        "while read -r line; do echo \"$(eval \"$line\" 2>&1)\"; done\n");
    return talker_start(ALICE, "unshare --user --map-root-user --pid --fork --mount-proc "
                               "--propagation slave sh enter");
}

MOUNT_TEST(deployment, a_container_that_binds_the_parent_survives_restarts, .unstarted = true)
{
    need_root();
    if (try_shell(ALICE, "unshare --user --map-root-user true").status != 0) {
        skip("users cannot make user namespaces");
    }
    shell(ROOT, "mkdir -p run/mnt inside direct && mount --bind --make-shared run run");
    daemon_start(.mountpoint = "run/mnt", .options = "prmgbl=" TEXT(STAFF));
    install_program(SECCTL_PROGRAM);
    check_ok(setenv("SECFS_ROOT", "inside/mnt", 1));
    struct talker container = container_start();
    check_str(talker_ask(container, "printf ours >inside/mnt/group/A"), "");
    check_str(read_text("run/" STAFFS "A"), "ours");

    daemon_restart();
    check_str(talker_ask(container, "cat inside/mnt/group/A"), "ours");
    daemon_kill();
    daemon_restart();
    check_str(talker_ask(container, "cat inside/mnt/group/A"), "ours");
    check_str(talker_ask(container, "secctl list --names"), "A");
    check_contains(talker_ask(container, "cat direct/group/A"), "not connected");
    talker_finish(container);
}
