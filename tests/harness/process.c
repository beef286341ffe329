#include <grp.h>
#include <poll.h>
#include <sys/pidfd.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>

#include "tests/harness/internal.h"

/* A child's messages start with this or with a verdict. */
#define MESSAGE_PAUSED 'P'
#define MESSAGE_SIZE 16384

const struct user harness_users[] = {
    {.uid = 2001, .gid = STAFF},
    {.uid = 2002, .gid = STAFF},
    {.uid = 2003, .gid = GUESTS},
    {.uid = 2004, .gid = GUESTS, .group_count = 1, .groups = {STAFF}},
    {.uid = 2005, .gid = STAFF, .group_count = 1, .groups = {OPERATORS}},
    {.uid = 65534, .gid = 65534},
};

struct child {
    struct child *next;
    pid_t pid;
    int socket; /* -1 once the child is reaped */
    bool paused;
};

static struct child *children;
static int parent_socket = -1;

bool in_child(void)
{
    return parent_socket >= 0;
}

void become(const struct user *user)
{
    if (!user) {
        return;
    }
    need_root();
    check_ok(setgroups(user->group_count, user->groups));
    check_ok(setresgid(user->gid, user->gid, user->gid));
    check_ok(setresuid(user->uid, user->uid, user->uid));
    /* A change of uid hides /proc/PID from its own user, which a real login does not do. */
    check_ok(prctl(PR_SET_DUMPABLE, 1));
}

/* Waits for the process to end or for the socket, which may be -1, to have something. */
static bool process_stirs(pid_t pid, int socket, double seconds)
{
    struct pollfd events[] = {
        {.fd = check_ok(pidfd_open(pid, 0)), .events = POLLIN},
        {.fd = socket, .events = POLLIN},
    };
    int ready = TEMP_FAILURE_RETRY(poll(events, 2, seconds < 0 ? -1 : (int)(seconds * 1000)));
    close(events[0].fd);
    return ready > 0;
}

bool process_ends(pid_t pid, double seconds)
{
    return process_stirs(pid, -1, seconds);
}

int process_reap(pid_t pid)
{
    int status;
    check_ok(TEMP_FAILURE_RETRY(waitpid(pid, &status, 0)));
    return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

struct child *child_fork(const struct user *user)
{
    int sockets[2];
    check_ok(socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, sockets));
    fflush(NULL);
    pid_t pid = check_ok(fork());
    if (pid == 0) {
        close(sockets[0]);
        parent_socket = sockets[1];
        children = NULL;
        become(user);
        return NULL;
    }
    close(sockets[1]);
    struct child *child = lasting_memory(sizeof(*child));
    *child = (struct child){.next = children, .pid = pid, .socket = sockets[0]};
    children = child;
    return child;
}

bool child_fork_and_finish(const struct user *user)
{
    struct child *child = child_fork(user);
    if (child) {
        child_finish(child);
    }
    return !child;
}

struct child *child_start(const struct user *user, void (*function)(void *), void *argument)
{
    CHILD (child, user) {
        function(argument);
    }
    return child;
}

void child_exit(void)
{
    fflush(NULL);
    _exit(0);
}

void child_conclude(enum verdict verdict, const char *message)
{
    const char *text = fmt("%c%s", verdict, message);
    if (send(parent_socket, text, strnlen(text, MESSAGE_SIZE - 1), MSG_NOSIGNAL) < 0) {
        fprintf(stderr, "%s\n", message);
    }
    _exit(1);
}

void child_pause(void)
{
    char byte = MESSAGE_PAUSED;
    check_ok(send(parent_socket, &byte, 1, MSG_NOSIGNAL));
    check_eq(TEMP_FAILURE_RETRY(recv(parent_socket, &byte, 1, 0)), 1);
}

/* True if the child paused, false if it ended. Its verdict, if it gave one, becomes ours. */
static bool child_listen(struct child *child)
{
    check(child->socket >= 0, "the child has ended already");
    process_stirs(child->pid, child->socket, -1);
    char message[MESSAGE_SIZE] = "";
    if (recv(child->socket, message, sizeof(message) - 1, MSG_DONTWAIT) < 0 &&
        errno == ECONNRESET) {
        recv(child->socket, message, sizeof(message) - 1, MSG_DONTWAIT);
    }
    if (message[0] == VERDICT_FAIL || message[0] == VERDICT_SKIP) {
        conclude((enum verdict)message[0], message + 1);
    }
    child->paused = message[0] == MESSAGE_PAUSED;
    return child->paused;
}

static int child_reap(struct child *child)
{
    close(child->socket);
    child->socket = -1;
    return process_reap(child->pid);
}

void child_await(struct child *child)
{
    if (!child_listen(child)) {
        fail("a child ended with status %d before it paused", child_reap(child));
    }
}

void child_resume(struct child *child)
{
    check(child->paused, "call child_await first");
    child->paused = false;
    send(child->socket, "", 1, MSG_NOSIGNAL);
}

void child_step(struct child *child)
{
    child_resume(child);
    child_await(child);
}

int child_wait(struct child *child)
{
    if (child->paused) {
        child_resume(child);
    }
    check(!child_listen(child), "a child paused where it should have ended");
    return child_reap(child);
}

void child_finish(struct child *child)
{
    int status = child_wait(child);
    if (status != 0) {
        fail("a child ended with status %d", status);
    }
}

void child_kill(struct child *child)
{
    check(child->socket >= 0, "the child has ended already");
    check_ok(kill(child->pid, SIGKILL));
    while (child_listen(child)) {
    }
    child_reap(child);
}

void children_kill(void)
{
    for (struct child *child = children; child; child = child->next) {
        if (child->socket >= 0) {
            child_kill(child);
        }
    }
}

pid_t child_pid(const struct child *child)
{
    return child->pid;
}

void *shared_memory(size_t size)
{
    return check_ok(mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0));
}

pid_t process_fork_bare(const struct user *user, int out, int err)
{
    if (user) {
        need_root();
    }
    pid_t pid = check_ok(fork());
    if (pid == 0) {
        /* Not a socket, so a failed check goes to standard error. */
        parent_socket = STDIN_FILENO;
        check_ok(dup2(open("/dev/null", O_RDONLY), STDIN_FILENO));
        check_ok(dup2(out, STDOUT_FILENO));
        check_ok(dup2(err, STDERR_FILENO));
        closefrom(STDERR_FILENO + 1);
        become(user);
    }
    return pid;
}

static const char *take_output(int fd)
{
    const char *text = read_text(fmt("/proc/self/fd/%d", fd));
    close(fd);
    return text;
}

struct outcome try_shell(const struct user *user, const char *format, ...)
{
    const char *command = FORMATTED(format);
    int out = check_ok(memfd_create("out", MFD_CLOEXEC));
    int err = check_ok(memfd_create("err", MFD_CLOEXEC));
    pid_t pid = process_fork_bare(user, out, err);
    if (pid == 0) {
        execl("/bin/sh", "sh", "-c", command, NULL);
        fail("cannot run sh: %s", strerror(errno));
    }
    int status = process_reap(pid);
    return (struct outcome){status, take_output(out), take_output(err)};
}

const char *shell(const struct user *user, const char *format, ...)
{
    const char *command = FORMATTED(format);
    struct outcome outcome = try_shell(user, "%s", command);
    if (outcome.status != 0) {
        fail("`%s` ended with status %d:\n%s%s", command, outcome.status, outcome.out, outcome.err);
    }
    int length = (int)strlen(outcome.out);
    return fmt("%.*s", length - (length > 0 && outcome.out[length - 1] == '\n'), outcome.out);
}

void need_program(const char *name)
{
    if (try_shell(ROOT, "command -v '%s'", name).status != 0) {
        skip("%s is not installed", name);
    }
}

const char *install_program(const char *path)
{
    const char *copy = fmt("%s/bin/%s", scratch_directory(), basename(path));
    if (!exists(copy)) {
        shell(ROOT, "cp '%s' '%s'", path, copy);
        check_ok(chmod(copy, 0755));
    }
    return copy;
}
