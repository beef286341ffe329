/*
 * Assertions that end the test when they fail. Unlike Criterion's own, they also work in a child
 * or a thread, and cost nothing when they pass. Each takes an optional printf-style note last.
 */
#pragma once

#include <errno.h>
#include <stdbool.h>

#define CHECK_PLACE(...) __FILE__, __LINE__, " " __VA_ARGS__

#define fail(...) check_fail(CHECK_PLACE(__VA_ARGS__))

#define check(condition, ...) \
    ((condition) ? (void)0 : check_false(#condition, CHECK_PLACE(__VA_ARGS__)))

/* Integers. */
#define check_eq(actual, expected, ...) \
    check_integers((long long)(actual), (long long)(expected), #actual, CHECK_PLACE(__VA_ARGS__))

#define check_str(actual, expected, ...) \
    check_strings(actual, expected, true, #actual, CHECK_PLACE(__VA_ARGS__))

#define check_contains(actual, part, ...) \
    check_strings(actual, part, false, #actual, CHECK_PLACE(__VA_ARGS__))

/* A call that must not return -1. Yields its result: int fd = check_ok(open(...)); */
#define check_ok(call, ...)                                            \
    __extension__({                                                    \
        __typeof__(call) result_ = (call);                             \
        check_call((long)result_, 0, #call, CHECK_PLACE(__VA_ARGS__)); \
        result_;                                                       \
    })

/* A call that must return -1 or MAP_FAILED, with this errno. */
#define check_errno(call, error, ...) \
    check_call((long)(call), error, #call, CHECK_PLACE(__VA_ARGS__))

/* Polls until the condition holds, and fails if it has not within patience(). */
#define wait_until(condition, ...)                                             \
    for (double deadline_ = seconds_now() + patience(); !(condition); nap()) { \
        if (seconds_now() > deadline_) {                                       \
            check_false("in time: " #condition, CHECK_PLACE(__VA_ARGS__));     \
        }                                                                      \
    }

/* Prints "SKIP suite::test: reason" on standard error. Under CI=true it fails instead. */
__attribute__((noreturn, format(printf, 1, 2))) void skip(const char *reason, ...);

/* A formatted string that lasts as long as the test. Keeps errno. */
__attribute__((returns_nonnull, format(printf, 1, 2))) char *fmt(const char *format, ...);

/* A macro's value as a string literal. */
#define TEXT(macro) TEXT_OF_TOKENS(macro)
#define TEXT_OF_TOKENS(tokens) #tokens

double seconds_now(void);

/* $SECFS_TEST_SLOWDOWN, or 1. */
double slowdown(void);

/* The seconds to wait for something that should happen at once. */
double patience(void);

/* Sleeps for the interval between two polls. */
void nap(void);

/* The rest serves the macros. */
__attribute__((noreturn, format(printf, 3, 4))) void check_fail(const char *file, int line,
                                                                const char *note, ...);
__attribute__((noreturn, format(printf, 4, 5))) void
check_false(const char *source, const char *file, int line, const char *note, ...);
__attribute__((format(printf, 6, 7))) void check_integers(long long actual, long long expected,
                                                          const char *source, const char *file,
                                                          int line, const char *note, ...);
__attribute__((format(printf, 7, 8))) void check_strings(const char *actual, const char *expected,
                                                         bool whole, const char *source,
                                                         const char *file, int line,
                                                         const char *note, ...);
__attribute__((format(printf, 6, 7))) void check_call(long result, int error, const char *source,
                                                      const char *file, int line, const char *note,
                                                      ...);
