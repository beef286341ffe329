/* Other processes and other users: blocks of a test run in a child, and shell commands. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <sys/types.h>

struct user {
    uid_t uid;
    gid_t gid;
    size_t group_count;
    gid_t groups[8]; /* supplementary */
};

#define STAFF 2100
#define GUESTS 2200
/* Nobody's primary group, for mount options such as "prmgbl=" TEXT(OPERATORS). */
#define OPERATORS 2300

extern const struct user harness_users[];

#define ROOT ((const struct user *)NULL) /* the test's own identity */
#define ALICE (&harness_users[0])        /* uid 2001 in STAFF */
#define BOB (&harness_users[1])          /* uid 2002 in STAFF */
#define CAROL (&harness_users[2])        /* uid 2003 in GUESTS */
#define DAVE (&harness_users[3])         /* uid 2004 in GUESTS, and also in STAFF */
#define OLIVE (&harness_users[4])        /* uid 2005 in STAFF, and also in OPERATORS */
#define NOBODY (&harness_users[5]) /* 65534, who has the passwd entry that fusermount3 needs */

/* Runs the block in a child as that user, and waits for it. Do not leave it by return or break. */
#define AS(user) \
    for (bool inside_ = child_fork_and_finish(user); inside_; inside_ = false, child_exit())

/*
 * Declares `struct child *name` and runs the block in it, while the test goes on:
 *
 *     CHILD (mapper, ALICE) {
 *         char *memory = map_new("mnt/group/A,size=4K", 0660);
 *         child_pause();
 *         check_str(memory, "hello");
 *     }
 *     child_await(mapper);
 *     write_text("mnt/groups/2100/A", "hello");
 *     child_finish(mapper);
 *
 * A child inherits the test's descriptors and mappings, and so keeps their sections alive. It
 * must use check(), never cr_assert(), and cannot start or stop the daemon.
 */
#define CHILD(name, user)                  \
    struct child *name = child_fork(user); \
    for (; !(name); child_exit())

struct child;

/* As fork: NULL in the child, which ends with child_exit. */
struct child *child_fork(const struct user *user);
bool child_fork_and_finish(const struct user *user);
__attribute__((noreturn)) void child_exit(void);

/* Runs a function in a child. */
struct child *child_start(const struct user *user, void (*function)(void *), void *argument);

/* In the child: waits to be resumed. */
void child_pause(void);

/* Waits until the child pauses. */
void child_await(struct child *child);
void child_resume(struct child *child);

/* Resumes a paused child and waits for its next pause. */
void child_step(struct child *child);

/* Resumes the child if it was awaited, and waits for it to end well. */
void child_finish(struct child *child);

/* As child_finish, but it may end in any way other than a failed check. Returns its status. */
int child_wait(struct child *child);

/* SIGKILL. Returns once the child is gone. */
void child_kill(struct child *child);

pid_t child_pid(const struct child *child);

/* Zeroed memory that the test shares with the children it starts afterwards. */
void *shared_memory(size_t size);

/* Takes on the user's identity for good. For a child that has something to do as root first. */
void become(const struct user *user);

/* A status, here and above, is the exit code, or 128 plus the signal. */
struct outcome {
    int status;
    const char *out;
    const char *err;
};

/* Runs a formatted command in sh, with no input and none of the test's descriptors. */
__attribute__((format(printf, 2, 3))) struct outcome try_shell(const struct user *user,
                                                               const char *format, ...);

/* As try_shell, but the command must succeed. Returns its output less the last newline. */
__attribute__((format(printf, 2, 3))) const char *shell(const struct user *user, const char *format,
                                                        ...);

/* Skips unless the program is on $PATH. */
void need_program(const char *name);

/*
 * Copies a program or library to bin/, which is on $PATH and $LD_LIBRARY_PATH, because other
 * users may be unable to reach the build tree. Returns the copy's absolute path.
 */
const char *install_program(const char *path);
