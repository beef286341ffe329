#include <time.h>

#include "tests/harness/internal.h"

#define PATIENCE_SECONDS 20

/* Keeps every allocation reachable, so that no leak checker reports it. */
struct allocation {
    struct allocation *next;
    char bytes[];
};

static struct allocation *allocations;
static bool skipped;

void *lasting_memory(size_t size)
{
    struct allocation *allocation = calloc(1, sizeof(*allocation) + size);
    if (!allocation) {
        abort();
    }
    allocation->next = __atomic_exchange_n(&allocations, allocation, __ATOMIC_RELAXED);
    return allocation->bytes;
}

char *vfmt(const char *format, va_list arguments)
{
    int saved = errno;
    char *text;
    if (vasprintf(&text, format, arguments) < 0) {
        abort();
    }
    size_t size = strlen(text) + 1;
    char *kept = memcpy(lasting_memory(size), text, size);
    free(text);
    errno = saved;
    return kept;
}

char *fmt(const char *format, ...)
{
    return FORMATTED(format);
}

bool env_is_set(const char *name)
{
    const char *value = getenv(name);
    return value && *value && strcmp(value, "0") != 0 && strcmp(value, "false") != 0;
}

bool test_skipped(void)
{
    return skipped;
}

void conclude(enum verdict verdict, const char *message)
{
    if (in_child()) {
        child_conclude(verdict, message);
    }
    if (gettid() != getpid()) {
        /* Criterion ends a test with longjmp, which only the test's own thread can do. */
        fprintf(stderr, "%s\n", message);
        abort();
    }
    if (verdict == VERDICT_FAIL) {
        cr_assert_fail("%s", message);
    } else if (env_is_set("CI")) {
        cr_assert_fail("CI allows no skip: %s", message);
    } else {
        skipped = true;
        fprintf(stderr, "SKIP %s::%s: %s\n", criterion_current_test->category,
                criterion_current_test->name, message);
        cr_skip_test("%s", message);
    }
    abort();
}

void skip(const char *reason, ...)
{
    conclude(VERDICT_SKIP, FORMATTED(reason));
}

void check_fail(const char *file, int line, const char *note, ...)
{
    conclude(VERDICT_FAIL, fmt("%s:%d:%s", file, line, FORMATTED(note)));
}

void check_false(const char *source, const char *file, int line, const char *note, ...)
{
    check_fail(file, line, " not true: %s;%s", source, FORMATTED(note));
}

void check_integers(long long actual, long long expected, const char *source, const char *file,
                    int line, const char *note, ...)
{
    if (actual != expected) {
        check_fail(file, line, " %s is %lld (%#llx), not %lld (%#llx);%s", source, actual, actual,
                   expected, expected, FORMATTED(note));
    }
}

void check_strings(const char *actual, const char *expected, bool whole, const char *source,
                   const char *file, int line, const char *note, ...)
{
    if (!actual || (whole ? strcmp(actual, expected) != 0 : !strstr(actual, expected))) {
        check_fail(file, line, " %s is \"%s\", %s \"%s\";%s", source, actual ? actual : "(null)",
                   whole ? "not" : "without", expected, FORMATTED(note));
    }
}

static const char *describe(int error)
{
    return error ? strerrorname_np(error) : "success";
}

void check_call(long result, int error, const char *source, const char *file, int line,
                const char *note, ...)
{
    int actual = result == -1 ? errno : 0;
    if (actual != error || (result == -1 && !error)) {
        check_fail(file, line, " %s gave %s, not %s;%s", source, describe(actual), describe(error),
                   FORMATTED(note));
    }
}

double seconds_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

double slowdown(void)
{
    const char *value = getenv("SECFS_TEST_SLOWDOWN");
    double factor = value ? strtod(value, NULL) : 1;
    return factor > 1 ? factor : 1;
}

double patience(void)
{
    return PATIENCE_SECONDS * slowdown();
}

void nap(void)
{
    usleep((useconds_t)(2000 * slowdown()));
}
