#include "tests/tools/tools.h"

#include <sys/socket.h>

struct outcome try_secctl(const struct user *user, const char *arguments)
{
    install_program(SECCTL_PROGRAM);
    return try_shell(user, "secctl %s", arguments);
}

const char *secctl(const struct user *user, const char *arguments)
{
    struct outcome outcome = try_secctl(user, arguments);
    check_str(outcome.err, "", "secctl %s", arguments);
    check_eq(outcome.status, 0, "secctl %s", arguments);
    int length = (int)strlen(outcome.out);
    return fmt("%.*s", length - (length > 0 && outcome.out[length - 1] == '\n'), outcome.out);
}

const char *secctl_fails(const struct user *user, int status, const char *arguments)
{
    struct outcome outcome = try_secctl(user, arguments);
    check_eq(outcome.status, status, "secctl %s: %s", arguments, outcome.err);
    check_str(outcome.out, "", "secctl %s", arguments);
    return outcome.err;
}

const char *secctl_query(const struct user *user, const char *arguments, const char *filter)
{
    need_program("jq");
    return secctl(user, fmt("%s --json | jq -cr '%s'", arguments, filter));
}

struct talker talker_start(const struct user *user, const char *command)
{
    int sockets[2];
    check_ok(socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, sockets));
    CHILD (child, user) {
        check_ok(dup2(sockets[1], STDIN_FILENO));
        check_ok(dup2(sockets[1], STDOUT_FILENO));
        check_ok(execl("/bin/sh", "sh", "-c", fmt("exec %s", command), NULL));
    }
    close(sockets[1]);
    return (struct talker){child, sockets[0]};
}

const char *talker_ask(struct talker talker, const char *line)
{
    check_ok(send(talker.socket, fmt("%s\n", line), strlen(line) + 1, MSG_NOSIGNAL));
    char answer[1024];
    for (int length = 0; length < (int)sizeof(answer); length++) {
        check_eq(read(talker.socket, &answer[length], 1), 1, "no answer to '%s'", line);
        if (answer[length] == '\n') {
            return fmt("%.*s", length, answer);
        }
    }
    fail("the answer to '%s' does not end", line);
}

void talker_finish(struct talker talker)
{
    check_ok(shutdown(talker.socket, SHUT_WR));
    child_finish(talker.child);
    close(talker.socket);
}
