/* A harness that hid a failure, or left something behind, would spoil every other suite. */
#include <sys/mount.h>

#include "tests/harness/harness.h"

/* Set in the inner run, where a test misbehaves while the outer run of the same test watches. */
#define INNER "SECFS_TEST_INNER"

static void leave_a_mess(void)
{
    check_ok(mount("tmpfs", "mnt", "tmpfs", 0, NULL));
    shell(ROOT, "sleep 1000 & echo $! > %s/pid", getenv(INNER));
}

/* Runs the current test again, and returns what it printed. */
static const char *run_inner(const char *environment, int expected_status)
{
    check_ok(mkdir("inner", 0755));
    /* The pipe stays open until the janitor is done. */
    const char *output = shell(ROOT,
                               "{ %s " INNER "=$PWD SECFS_TEST_TMPDIR=inner /proc/%d/exe "
                               "--filter 'harness/%s'; echo status $?; } 2>&1 | cat",
                               environment, getpid(), criterion_current_test->name);
    check_contains(output, fmt("status %d", expected_status));
    check_str(listing("inner"), "");
    const char *process = fmt("/proc/%ld/ns/mnt", strtol(read_text("pid"), NULL, 10));
    check(access(process, F_OK) != 0, "a process is left");
    return output;
}

SANDBOX_TEST(harness, a_failed_check_in_a_child_fails_the_test)
{
    if (getenv(INNER)) {
        leave_a_mess();
        AS (ROOT) {
            check_errno(open("missing", O_RDONLY), EACCES);
        }
        return;
    }
    check_contains(run_inner("", 1), "gave ENOENT, not EACCES");
}

SANDBOX_TEST(harness, a_test_that_hangs_is_ended)
{
    if (getenv(INNER)) {
        leave_a_mess();
        allow_seconds(0);
        pause();
    }
    check_contains(run_inner("", 1), "timed out");
}

SANDBOX_TEST(harness, a_sanitizer_report_fails_the_test)
{
    if (getenv(INNER)) {
        leave_a_mess();
        write_text("sanitizer-report.1", "use after free");
        return;
    }
    check_contains(run_inner("", 1), "use after free");
}

SANDBOX_TEST(harness, a_skip_says_why_and_fails_in_ci)
{
    if (getenv(INNER)) {
        leave_a_mess();
        skip("the moon is full");
    }
    check_contains(run_inner("CI=", 0), "SKIP harness::a_skip_says_why_and_fails_in_ci: the moon");
    check_ok(rmdir("inner"));
    check_contains(run_inner("CI=true", 1), "the moon is full");
}

SANDBOX_TEST(harness, a_child_goes_step_by_step_as_its_user)
{
    int *steps = shared_memory(sizeof(*steps));
    CHILD (child, DAVE) {
        check_eq(getuid(), DAVE->uid);
        check(group_member(STAFF));
        for (;;) {
            ++*steps;
            child_pause();
        }
    }
    child_await(child);
    check_eq(*steps, 1);
    child_step(child);
    check_eq(*steps, 2);
    child_kill(child);
    check_str(shell(ALICE, "id -u"), "2001");
}
