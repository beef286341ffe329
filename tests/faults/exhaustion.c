/* The daemon runs out of events or descriptors, and its clients die or stall. */
#include <sys/inotify.h>

#include "tests/faults/support.h"

#define FEW_FILES 128

static void check_others_are_served(const struct user *user)
{
    AS (user) {
        char *memory = map_new(STAFF_DIRECTORY "/SERVED,size=64K", 0600);
        stpcpy(memory, "served");
        check_str(read_text(STAFF_DIRECTORY "/SERVED"), "served");
        check_contains(listing(STAFF_DIRECTORY), "SERVED");
    }
    wait_until(!exists(STAFF_DIRECTORY "/SERVED"));
}

static bool overflowed(int watcher)
{
    union {
        struct inotify_event event;
        char bytes[4096];
    } buffer;
    for (ssize_t length; (length = read(watcher, &buffer, sizeof(buffer))) > 0;) {
        for (ssize_t at = 0; at < length;) {
            const struct inotify_event *event = (const void *)(buffer.bytes + at);
            if (event->mask & IN_Q_OVERFLOW) {
                return true;
            }
            at += (ssize_t)(sizeof(*event) + event->len);
        }
    }
    return false;
}

PASSTHROUGH_TEST(exhaustion, sections_go_though_the_inotify_queue_overflowed, .seconds = 120)
{
    CHILD (leaver, ALICE) {
        for (int i = 0; i < 200; i++) {
            map_new(fmt("mnt/group/LEFT%d,size=4K", i), 0600);
        }
        child_pause();
    }
    child_await(leaver);
    stpcpy(map_new("mnt/system/A,size=4K", 0600), "stays");
    map_new("mnt/system/B,size=4K", 0600);
    const char *files[] = {backing_file("memory", "mnt/system/A"),
                           backing_file("memory", "mnt/system/B")};
    long queue = strtol(read_text("/proc/sys/fs/inotify/max_queued_events"), NULL, 10);
    int watcher = check_ok(inotify_init1(IN_NONBLOCK));
    check_ok(inotify_add_watch(watcher, "state/memory", IN_CLOSE));

    /* Two files in turn, because the kernel merges an event with its like. */
    suspend(daemon_pid());
    for (long i = 0; i <= 2 * queue; i++) {
        close(open(files[i % 2], O_RDWR | O_NONBLOCK));
    }
    child_kill(leaver);
    check_ok(kill(daemon_pid(), SIGCONT));
    check(overflowed(watcher));

    wait_until(count_backing_files("memory") == 2);
    check_str(listing(STAFF_DIRECTORY), "");
    check_str(read_text("mnt/system/A"), "stays");
    check_state_is_tidy();
}

/* Opens new sections until the daemon has no descriptor for another, or seems to need none. */
static void hoard(bool of_files)
{
    int file = check_ok(open(fmt("file%d", getpid()), O_RDWR | O_CREAT, 0600));
    check_ok(ftruncate(file, 4 * KIB));
    const char *qualifiers = of_files ? fmt("fd=%d,wrt", file) : "size=4K";
    for (int i = 0; i < 4 * FEW_FILES; i++) {
        const char *path = fmt(STAFF_DIRECTORY "/H%d_%d,%s", getpid(), i, qualifiers);
        if (open(path, O_RDWR | O_CREAT, 0600) < 0) {
            check_eq(errno, ENFILE);
            check(i > 0 && !exists(path));
            break;
        }
    }
    child_pause();
}

MOUNT_TEST(exhaustion, one_user_cannot_take_every_descriptor, .daemon.max_files = FEW_FILES)
{
    int before = daemon_descriptors();
    for (int of_files = 0; of_files <= 1; of_files++) {
        CHILD (hoarder, ALICE) {
            hoard(of_files);
        }
        child_await(hoarder);
        check_others_are_served(BOB);
        write_text("mnt/system/PERMANENT", "works");
        check_ok(unlink("mnt/system/PERMANENT"));
        child_kill(hoarder);
        check_mount_empties();
        wait_until(daemon_descriptors() <= before);
    }
}

MOUNT_TEST(exhaustion, a_daemon_out_of_descriptors_drops_no_section_in_use_and_keeps_no_other,
           .daemon.max_files = FEW_FILES)
{
    int before = daemon_descriptors();
    CHILD (leaver, ROOT) {
        map_new("mnt/system/LEFT,size=4K", 0600);
        child_pause();
    }
    child_await(leaver);
    CHILD (stayer, ROOT) {
        stpcpy(map_new("mnt/system/STAYS,size=4K", 0600), "stays");
        child_pause();
    }
    child_await(stayer);
    CHILD (hoarder, ROOT) {
        hoard(true);
    }
    child_await(hoarder);

    child_kill(leaver);
    check_contains(listing("mnt/system"), "STAYS");
    check(exists("mnt/system/STAYS"));
    child_kill(hoarder);
    wait_until(attribute_number("mnt", XATTR_SECTIONS_USED) == 1);
    check_str(read_text("mnt/system/STAYS"), "stays");
    child_kill(stayer);
    check_mount_empties();
    wait_until(daemon_descriptors() <= before);
}

/* Spends nearly all its time inside requests of every sort, and counts its rounds. */
static void keep_busy(void *rounds)
{
    const char *path = fmt(STAFF_DIRECTORY "/BUSY%d,size=256K", getpid());
    for (;; ++*(_Atomic unsigned *)rounds) {
        int fd = check_ok(open(path, O_RDWR | O_CREAT | O_EXCL, 0600));
        char *memory = map_fd(fd);
        memset(memory, 'b', 256 * KIB);
        check_eq(pwrite(fd, "busy", 4, 0), 4);
        check_ok(ftruncate(fd, 512 * KIB));
        check_ok(fsetxattr(fd, XATTR_FLAGS, "PERM", 4, 0));
        check_ok(fsync(fd));
        check_ok(unlink(path));
        check_ok(munmap(memory, 256 * KIB));
        check_ok(close(fd));
    }
}

static void check_nothing_is_left(int descriptors)
{
    shell(ROOT, "rm -f " STAFF_DIRECTORY "/BUSY*");
    check_mount_empties();
    wait_until(daemon_descriptors() <= descriptors);
}

MOUNT_TEST(exhaustion, clients_killed_in_mid_request_leave_nothing_behind)
{
    int before = daemon_descriptors();
    uint64_t chance = setting("SECFS_TEST_SEED", 1);
    _Atomic unsigned *rounds = shared_memory(sizeof(*rounds));
    for (int i = 0; i < 100; i++) {
        struct child *client = child_start(ROOT, keep_busy, rounds);
        usleep(random_below(&chance, 8000) * (useconds_t)slowdown());
        child_kill(client);
    }
    check_others_are_served(ROOT);
    check_nothing_is_left(before);
}

MOUNT_TEST(exhaustion, a_client_stopped_in_mid_request_blocks_nobody_and_carries_on_later)
{
    int before = daemon_descriptors();
    uint64_t chance = setting("SECFS_TEST_SEED", 1);
    _Atomic unsigned *rounds = shared_memory(sizeof(*rounds));
    struct child *client = child_start(ROOT, keep_busy, rounds);
    for (int i = 0; i < 40; i++) {
        usleep(random_below(&chance, 4000));
        suspend(child_pid(client));
        check_others_are_served(ROOT);
        check_ok(kill(child_pid(client), SIGCONT));
    }
    unsigned so_far = *rounds;
    wait_until(*rounds > so_far);
    child_kill(client);
    check_nothing_is_left(before);
}

MOUNT_TEST(exhaustion, a_stopped_mapper_does_not_hold_up_a_clean_stop)
{
    CHILD (mapper, ROOT) {
        stpcpy(map_new("mnt/system/A,size=4K,perm", 0600), "stored");
        check_ok(open("mnt/system/A", O_RDWR));
        child_pause();
    }
    child_await(mapper);
    suspend(child_pid(mapper));
    daemon_restart();
    check_str(read_text("mnt/system/A"), "stored");
}
