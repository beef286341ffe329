/* What the parts of the harness need of each other. */
#pragma once

#include <stdarg.h>

#include "tests/harness/harness.h"

/* In a variadic function, the text of its format and arguments. */
#define FORMATTED(format)                     \
    __extension__({                           \
        va_list arguments;                    \
        va_start(arguments, format);          \
        char *text = vfmt(format, arguments); \
        va_end(arguments);                    \
        text;                                 \
    })

/* check.c */
enum verdict {
    VERDICT_FAIL = 'F',
    VERDICT_SKIP = 'S',
};

__attribute__((noreturn)) void conclude(enum verdict verdict, const char *message);
__attribute__((returns_nonnull)) char *vfmt(const char *format, va_list arguments);
void *lasting_memory(size_t size);
bool env_is_set(const char *name);
bool test_skipped(void);

/* process.c */
bool in_child(void);
__attribute__((noreturn)) void child_conclude(enum verdict verdict, const char *message);
void children_kill(void);

/* Whether the process, a child of this one, has ended within so many seconds; -1 is for ever. */
bool process_ends(pid_t pid, double seconds);
int process_reap(pid_t pid);

/* Forks a process that is about to exec: it has no input, these outputs, and nothing else open. */
pid_t process_fork_bare(const struct user *user, int out, int err);

/* daemon.c */
const char *daemon_directory(void);
void daemon_finish(void);
void daemon_print_log(void);

/* sandbox.c: the namespace, the scratch directory and the janitor. */
void sandbox_enter(const char *test_name, unsigned seconds);
void sandbox_leave(void);
bool sandbox_has_real_root(void);
