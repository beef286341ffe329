/* In a run of creates the daemon works ahead and keeps files open, and no caller can tell. */
#include <glob.h>
#include <sys/inotify.h>

#include "tests/faults/support.h"

#define RUN 300
#define ON_DISK "mnt/system/ON_DISK"

static int *made_in_shm(int number, size_t size)
{
    int fd = check_ok(open(fmt("mnt/shm/%d", number), O_RDWR | O_CREAT | O_EXCL, 0600));
    check_ok(ftruncate(fd, (off_t)size));
    int *memory = map_fd(fd);
    check_ok(close(fd));
    return memory;
}

/* Sizes repeat and change, and other calls come between a create's lookup and the create. */
MOUNT_TEST(runs, each_section_has_bytes_of_its_own)
{
    int *held[RUN];
    size_t sizes[RUN];
    uint64_t chance = 1;
    create(ON_DISK ",size=4K", 0600);
    for (int i = 0; i < RUN; i++) {
        sizes[i] = 4 * KIB * (size_t)(1 + i / 7 % 5);
        if (random_below(&chance, 3) == 0) {
            check(!exists("mnt/system/NONE"));
            check_ok(close(check_ok(open(ON_DISK, O_RDWR))));
        }
        held[i] = i / 5 % 2 ? made_in_shm(i, sizes[i])
                            : map_new(fmt("mnt/system/%d,size=%zu", i, sizes[i]), 0600);
        check(all_bytes(held[i], sizes[i], 0));
        *held[i] = i + 1;
    }
    for (int i = 0; i < RUN; i++) {
        const char *path = fmt("mnt/%s/%d", i / 5 % 2 ? "shm" : "system", i);
        check_eq(stat_of(path).st_size, sizes[i]);
        check_eq(*(int *)(void *)read_text(path), i + 1);
        check(i / 5 % 2 == 0 || unlink(path) == 0);
        check_ok(munmap(held[i], sizes[i]));
    }
    check(all_bytes(read_text(ON_DISK), 4 * KIB, 0));
    check_ok(unlink(ON_DISK));
    check_mount_empties();
}

MOUNT_TEST(runs, a_new_section_is_no_older_than_what_was_written_before_it)
{
    int earlier = check_ok(open("/dev/shm/earlier", O_RDWR | O_CREAT, 0600));
    for (int i = 0; i < RUN; i++) {
        struct stat first, second;
        check_ok(futimens(earlier, NULL));
        check_ok(fstat(earlier, &first));
        int fd = check_ok(open("mnt/system/A,size=4K", O_RDWR | O_CREAT | O_EXCL, 0600));
        check_ok(fstat(fd, &second));
        check(second.st_mtim.tv_sec > first.st_mtim.tv_sec ||
              (second.st_mtim.tv_sec == first.st_mtim.tv_sec &&
               second.st_mtim.tv_nsec >= first.st_mtim.tv_nsec));
        check_ok(close(fd));
    }
}

MOUNT_TEST(runs, few_descriptors_are_enough_and_all_come_back, .daemon.max_files = 32)
{
    int before = daemon_descriptors();
    for (int i = 0; i < RUN; i++) {
        check_ok(close(check_ok(open(fmt("mnt/shm/%d", i), O_RDWR | O_CREAT, 0600))));
    }
    wait_until(daemon_descriptors() <= before);
    check_eq(count_backing_files("memory"), RUN);
}

/* Returns how many. The kernel ends each watch when nothing refers to its file any more. */
static size_t watch_memory(int inotify)
{
    glob_t files = {0};
    size_t count = 0;
    glob("state/memory/*[0-9]", 0, NULL, &files);
    for (size_t i = 0; i < files.gl_pathc; i++) {
        count += inotify_add_watch(inotify, files.gl_pathv[i], IN_DELETE_SELF) >= 0;
    }
    globfree(&files);
    return count;
}

static size_t watches_ended(int inotify)
{
    struct inotify_event event;
    size_t count = 0;
    while (read(inotify, &event, sizeof(event)) > 0) {
        count += (event.mask & IN_IGNORED) != 0;
    }
    return count;
}

PASSTHROUGH_TEST(runs, a_server_that_dies_in_one_leaves_no_file_with_the_kernel,
                 .daemon.options = "supervise")
{
    create(ON_DISK ",size=4K", 0600);
    for (int round = 0; round < 12; round++) {
        int inotify = check_ok(inotify_init1(IN_NONBLOCK));
        pid_t server = daemon_server();
        suspend(daemon_pid());
        for (int i = 0; i < 5; i++) {
            check_ok(munmap(map_new("mnt/system/A,size=4K", 0600), 4 * KIB));
        }
        check(round % 3 == 0 || (!exists("mnt/system/NONE") && exists(ON_DISK)));
        int other = round % 3 == 2 ? check_ok(open(ON_DISK, O_RDWR)) : -1;
        check_ok(kill(server, SIGKILL));
        size_t watched = watch_memory(inotify);
        check_ok(kill(daemon_pid(), SIGCONT));
        check_str(listing("mnt/system"), "ON_DISK");
        wait_until((watched -= watches_ended(inotify)) == 0, "round %d", round);
        check_ok(close(inotify));
        check(other < 0 || close(other) == 0);
    }
}
