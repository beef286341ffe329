#include <criterion/hooks.h>
#include <criterion/internal/ordered-set.h>
#include <glob.h>
#include <sys/utsname.h>

#include "core/rules/text.h"
#include "tests/harness/internal.h"

#define DEFAULT_SECONDS 60
#define FIRST_PASSTHROUGH_KERNEL "6.9"
#define REPORT_PREFIX "sanitizer-report"

static enum test_mode mode;
static bool passed;

/* Tests left out this way are no skips: their twins cover the only mode that there is. */
ReportHook(PRE_ALL)(struct criterion_test_set *tests)
{
    if (!env_is_set("SECFS_TEST_FALLBACK")) {
        return;
    }
    FOREACH_SET (struct criterion_suite_set *suite, tests->suites) {
        if (!suite->tests) {
            continue;
        }
        FOREACH_SET (struct criterion_test *test, suite->tests) {
            test->data->disabled |= strstr(test->name, "__passthrough") != NULL;
        }
    }
}

enum test_mode test_mode(void)
{
    return mode;
}

void need_root(void)
{
    if (!sandbox_has_real_root()) {
        skip("needs root");
    }
}

static void need_fuse(void)
{
    if (access("/dev/fuse", R_OK | W_OK) != 0) {
        skip("/dev/fuse: %s", strerror(errno));
    }
    if (mode != TEST_PASSTHROUGH) {
        return;
    }
    if (!sandbox_has_real_root()) {
        skip("passthrough needs root");
    }
    struct utsname system;
    check_ok(uname(&system));
    if (strverscmp(system.release, FIRST_PASSTHROUGH_KERNEL) < 0) {
        skip("passthrough needs Linux " FIRST_PASSTHROUGH_KERNEL);
    }
}

static void prepend(const char *variable, const char *value)
{
    const char *before = getenv(variable);
    setenv(variable, before && *before ? fmt("%s:%s", value, before) : value, 1);
}

static void set_environment(void)
{
    const char *scratch = scratch_directory();
    setenv("SECFS_ROOT", fmt("%s/mnt", scratch), 1);
    setenv("LC_ALL", "C", 1);
    unsetenv("NOTIFY_SOCKET");
    /* With this, a Criterion program that the test runs would take itself for a worker. */
    unsetenv("BXFI_MAP");
    prepend("PATH", fmt("%s/bin:%s", scratch, daemon_directory()));
    prepend("LD_LIBRARY_PATH", fmt("%s/bin", scratch));
    /* A daemon in the background has no standard error to report on. */
    const char *sanitizers[] = {"ASAN_OPTIONS", "UBSAN_OPTIONS", "TSAN_OPTIONS"};
    for (size_t i = 0; i < COUNT_OF(sanitizers); i++) {
        prepend(sanitizers[i], fmt("log_path=%s/" REPORT_PREFIX, scratch));
    }
}

/* The text of a report that some program of the test wrote, or NULL. */
static const char *sanitizer_report(void)
{
    glob_t found;
    if (glob(fmt("%s/" REPORT_PREFIX ".*", scratch_directory()), 0, NULL, &found) != 0) {
        return NULL;
    }
    const char *report = read_text(found.gl_pathv[0]);
    globfree(&found);
    return report;
}

void harness_run(const struct test_setup *setup, void (*body)(void))
{
    mode = setup->mode;
    need_fuse();
    sandbox_enter(fmt("%s::%s", criterion_current_test->category, criterion_current_test->name),
                  setup->seconds ? setup->seconds : DEFAULT_SECONDS);
    set_environment();
    if (!setup->unstarted) {
        daemon_start_with(&setup->daemon);
    }
    body();
    children_kill();
    daemon_finish();
    check(!sanitizer_report());
    passed = true;
}

void harness_teardown(void)
{
    if (!passed && !test_skipped() && *scratch_directory()) {
        daemon_print_log();
        const char *report = sanitizer_report();
        fputs(report ? report : "", stderr);
    }
    sandbox_leave();
}
