#include <dirent.h>
#include <ftw.h>
#include <limits.h>
#include <mntent.h>
#include <sched.h>
#include <sys/mount.h>
#include <sys/prctl.h>
#include <sys/wait.h>

#include "tests/harness/internal.h"

/* Set when root is only root of a user namespace. Criterion's workers inherit it. */
#define IN_USER_NAMESPACE "SECFS_TEST_IN_USER_NAMESPACE"
#define JANITOR_POLL_SECONDS 0.25

/* Shared between a test and its janitor. */
struct watch {
    _Atomic double deadline;
    _Atomic bool dismissed;
};

static char scratch[PATH_MAX];
static struct watch *watch;
static pid_t janitor;

static bool put(const char *path, const char *text)
{
    int fd = open(path, O_WRONLY);
    bool written = write(fd, text, strlen(text)) >= 0;
    close(fd);
    return written;
}

/* Only a process with one thread can do this, so it comes before Criterion starts any. */
__attribute__((constructor)) static void enter_user_namespace(void)
{
    uid_t uid = geteuid();
    gid_t gid = getegid();
    if (uid != 0 && unshare(CLONE_NEWUSER) == 0 && put("/proc/self/setgroups", "deny") &&
        put("/proc/self/uid_map", fmt("0 %u 1", uid)) &&
        put("/proc/self/gid_map", fmt("0 %u 1", gid))) {
        setenv(IN_USER_NAMESPACE, "1", 1);
    }
}

bool sandbox_has_real_root(void)
{
    return !env_is_set(IN_USER_NAMESPACE);
}

const char *scratch_directory(void)
{
    return scratch;
}

void allow_seconds(unsigned seconds)
{
    watch->deadline = seconds_now() + seconds * slowdown();
}

/* Detaches the mounts in the scratch directory, and returns how many there were. */
static int unmount_all(void)
{
    FILE *mounts = setmntent("/proc/self/mounts", "re");
    if (!mounts) {
        return 1;
    }
    size_t length = strlen(scratch);
    int count = 0;
    for (struct mntent *entry; (entry = getmntent(mounts));) {
        if (strncmp(entry->mnt_dir, scratch, length) == 0 && entry->mnt_dir[length] == '/') {
            /* MNT_FORCE aborts the connection, which frees whoever waits on the daemon. */
            if (strcmp(entry->mnt_type, "fuse.secfs") != 0 ||
                umount2(entry->mnt_dir, MNT_FORCE | MNT_DETACH) != 0) {
                umount2(entry->mnt_dir, MNT_DETACH);
            }
            count++;
        }
    }
    endmntent(mounts);
    return count;
}

static ino_t namespace_of(pid_t pid)
{
    char path[64];
    struct stat status;
    snprintf(path, sizeof(path), "/proc/%d/ns/mnt", pid);
    return stat(path, &status) == 0 ? status.st_ino : 0;
}

static pid_t parent_of(pid_t pid)
{
    char text[512];
    snprintf(text, sizeof(text), "/proc/%d/status", pid);
    int fd = open(text, O_RDONLY);
    ssize_t length = read(fd, text, sizeof(text) - 1);
    close(fd);
    text[length > 0 ? length : 0] = '\0';
    const char *field = strstr(text, "\nPPid:");
    return field ? (pid_t)strtol(field + strlen("\nPPid:"), NULL, 10) : 0;
}

/* The test made the namespace, so all that is in it, or descends from it, is the test's own. */
static bool belongs_to_test(pid_t pid, ino_t namespace)
{
    for (; pid > 1; pid = parent_of(pid)) {
        if (namespace_of(pid) == namespace) {
            return true;
        }
    }
    return false;
}

/* Kills what the test started, and returns how many processes that was. */
static int kill_all(pid_t test)
{
    ino_t namespace = namespace_of(getpid());
    DIR *processes = opendir("/proc");
    if (!processes) {
        return 0;
    }
    int count = 0;
    for (struct dirent *entry; namespace && (entry = readdir(processes));) {
        pid_t pid = (pid_t)strtol(entry->d_name, NULL, 10);
        if (pid > 1 && pid != getpid() && pid != test && belongs_to_test(pid, namespace)) {
            /* A zombie is in no namespace and is not waited for, but may have live threads. */
            count += namespace_of(pid) != 0;
            kill(pid, SIGKILL);
        }
    }
    closedir(processes);
    return count;
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *walk)
{
    (void)status, (void)type, (void)walk;
    remove(path);
    return 0;
}

static void clean_up(pid_t test)
{
    double deadline = seconds_now() + patience();
    while (unmount_all() + kill_all(test) > 0 && seconds_now() < deadline) {
        nap();
    }
    if (unmount_all() == 0) {
        nftw(scratch, remove_entry, 16, FTW_DEPTH | FTW_PHYS | FTW_MOUNT);
    }
    if (access(scratch, F_OK) == 0) {
        fprintf(stderr, "cannot remove %s\n", scratch);
    }
}

/* Outlives the test, whether that returns, crashes, hangs or is killed. */
__attribute__((noreturn)) static void run_janitor(const char *test_name, pid_t test,
                                                  const sigset_t *wakers)
{
    setsid();
    signal(SIGPIPE, SIG_IGN);
    closefrom(STDERR_FILENO + 1);
    prctl(PR_SET_PDEATHSIG, SIGUSR1);
    struct timespec interval = {.tv_nsec = (long)(JANITOR_POLL_SECONDS * 1e9)};
    while (!watch->dismissed && getppid() == test && seconds_now() < watch->deadline) {
        sigtimedwait(wakers, NULL, &interval);
    }
    if (!watch->dismissed) {
        if (getppid() == test) {
            fprintf(stderr, "%s timed out\n", test_name);
            /* Stopped first, its descendants can still be traced to it. */
            kill(test, SIGSTOP);
            kill_all(test);
            kill(test, SIGKILL);
        }
        daemon_print_log();
    }
    clean_up(test);
    _exit(0);
}

static void start_janitor(const char *test_name, unsigned seconds)
{
    watch = shared_memory(sizeof(*watch));
    allow_seconds(seconds);
    sigset_t wakers, before;
    sigemptyset(&wakers);
    sigaddset(&wakers, SIGUSR1);
    sigprocmask(SIG_BLOCK, &wakers, &before);
    pid_t test = getpid();
    janitor = check_ok(fork());
    if (janitor == 0) {
        run_janitor(test_name, test, &wakers);
    }
    sigprocmask(SIG_SETMASK, &before, NULL);
}

void sandbox_enter(const char *test_name, unsigned seconds)
{
    if (unshare(CLONE_NEWNS) != 0) {
        skip("a private mount namespace needs root or user namespaces: %s", strerror(errno));
    }
    check_ok(mount(NULL, "/", NULL, MS_REC | MS_PRIVATE, NULL));
    check_ok(prctl(PR_SET_CHILD_SUBREAPER, 1));

    const char *parent = getenv("SECFS_TEST_TMPDIR");
    char *made = fmt("%s/secfs-test.XXXXXX", parent ? parent : "/var/tmp");
    check(mkdtemp(made) && realpath(made, scratch), "%s: %s", made, strerror(errno));
    start_janitor(test_name, seconds);

    umask(0);
    check_ok(chmod(scratch, 01777));
    check_ok(chdir(scratch));
    check_ok(mkdir("mnt", 0755));
    check_ok(mkdir("bin", 0755));
    check_ok(mount("tmpfs", "/dev/shm", "tmpfs", MS_NOSUID, "mode=1777"));
}

void sandbox_leave(void)
{
    if (janitor > 0) {
        watch->dismissed = true;
        kill(janitor, SIGUSR1);
        TEMP_FAILURE_RETRY(waitpid(janitor, NULL, 0));
        while (waitpid(-1, NULL, WNOHANG) > 0) {
        }
    }
}
