/* Running secctl and other programs as a user would. */
#pragma once

#include "tests/harness/harness.h"

/* The test's own group's directory, and STAFF's. */
#define OURS "mnt/group/"
#define STAFFS "mnt/groups/" TEXT(STAFF) "/"

/* `arguments` is shell text, and may go on into a pipe. */
struct outcome try_secctl(const struct user *user, const char *arguments);

/* It must succeed and print nothing on stderr. Returns its output less the last newline. */
const char *secctl(const struct user *user, const char *arguments);

/* It must exit with that status and print nothing on stdout. Returns its message. */
const char *secctl_fails(const struct user *user, int status, const char *arguments);

/* What a jq filter makes of the output with --json: compact, and strings without quotes. */
const char *secctl_query(const struct user *user, const char *arguments, const char *filter);

/* A program that answers each line of input with a line. */
struct talker {
    struct child *child;
    int socket;
};

struct talker talker_start(const struct user *user, const char *command);
const char *talker_ask(struct talker talker, const char *line);

/* Ends its input. It must then exit with 0. */
void talker_finish(struct talker talker);
