/* The transcripts in the README and the guides are what the commands really print. */
#include <sys/mount.h>

#include "tests/tools/tools.h"

static void replay(const char *page)
{
    need_program("python3");
    shell(ROOT, "cd '" SOURCE_DIRECTORY "' && python3 tests/tools/replay.py %s", page);
}

/* The pages speak of /mnt/secfs, so the test has a /mnt of its own. */
static void prepare(void)
{
    need_root();
    if (strncmp(SOURCE_DIRECTORY, "/mnt/", 5) == 0 || strncmp(BUILD_DIRECTORY, "/mnt/", 5) == 0) {
        skip("the tree is under /mnt, which this test hides");
    }
    umask(022);
    check_ok(mount("tmpfs", "/mnt", "tmpfs", 0, NULL));
}

PASSTHROUGH_TEST(docs, the_readme_works_as_written, .unstarted = true, .seconds = 900)
{
    prepare();
    check_ok(setenv("SECFS_BUILD", BUILD_DIRECTORY, 1));
    check_ok(setenv("SECFS_STATE", fmt("%s/state", scratch_directory()), 1));
    check_ok(unsetenv("SECFS_ROOT"));
    const char *readme = read_text(SOURCE_DIRECTORY "/README.md");
    EACH_STRING (command, "contrib/quickstart.sh", "tests/run.sh") {
        check_contains(readme, fmt("\n%s ", *command));
        check_ok(access(fmt(SOURCE_DIRECTORY "/%s", *command), X_OK));
    }
    shell(ROOT, "'" SOURCE_DIRECTORY "/contrib/quickstart.sh'");
    check_ok(setenv("PATH", fmt(BUILD_DIRECTORY "/contrib/secctl:%s", getenv("PATH")), 1));
    check_ok(setenv("SECFS_ROOT", "/mnt/secfs", 1));
    replay("README.md");
    shell(ROOT, "umount /mnt/secfs && flock state/lock true");
}

PASSTHROUGH_TEST(docs, the_interface_guide_works_as_written, .unstarted = true)
{
    prepare();
    check_ok(mkdir("/mnt/secfs", 0755));
    daemon_start(.mountpoint = "/mnt/secfs");
    install_program(SECCTL_PROGRAM);
    check_ok(setenv("SECFS_ROOT", "/mnt/secfs", 1));
    replay("docs/interface.md");
}
