#include <linux/futex.h>
#include <pthread.h>
#include <sys/file.h>
#include <sys/sendfile.h>
#include <sys/syscall.h>

#include "tests/mount/mount.h"

#define BOTH_LIFETIMES "mnt/group/T,size=1M", "mnt/group/P,size=1M,perm"

MOUNT_TEST(sharing, two_users_see_each_others_stores)
{
    need_root();
    EACH_STRING (lifetime, "temp", "perm") {
        const char *path = fmt(TEAM "%s", *lifetime);
        start_mapper(ROOT, fmt("%s,%s,size=4M", path, *lifetime), NULL);
        CHILD (alice, ALICE) {
            char *memory = map_path(path, O_RDWR);
            sprintf(memory + 3 * MIB, "ping");
            child_pause();
            check_str(memory, "pong");
        }
        child_await(alice);
        AS (BOB) {
            char *memory = map_path(path, O_RDWR);
            check_str(memory + 3 * MIB, "ping");
            sprintf(memory, "pong");
        }
        child_finish(alice);
    }
}

MOUNT_TEST(sharing, pread_sees_stores_and_the_mapping_sees_pwrite)
{
    EACH_STRING (path, BOTH_LIFETIMES) {
        char *memory = map_new(*path, 0600);
        int reader = check_ok(open(*path, O_RDONLY));
        int writer = check_ok(open(*path, O_WRONLY));
        for (char round = 'a'; round != 'e'; round++) {
            char seen[3] = "";
            memory[4095] = memory[4096] = round;
            check_eq(pread(reader, seen, 2, 4095), 2);
            check_str(seen, fmt("%c%c", round, round));
            check_eq(pwrite(writer, &round, 1, 4097), 1);
            check_str(memory + 4095, fmt("%c%c%c", round, round, round));
        }
    }
}

MOUNT_TEST(sharing, large_reads_and_writes_are_whole)
{
    size_t size = 5 * MIB + 3;
    char *pattern = shared_memory(size);
    char *seen = shared_memory(size + 100);
    for (size_t i = 0; i < size; i++) {
        pattern[i] = (char)(i % 251);
    }
    EACH_STRING (path, BOTH_LIFETIMES) {
        int fd = open_new(*path, 0600);
        check_eq(pwrite(fd, pattern, size, 1), size);
        check_eq(pread(fd, seen, size + 100, 1), size);
        check(memcmp(seen, pattern, size) == 0);
        check(memcmp((char *)map_fd(fd) + 1, pattern, size) == 0);
        check_eq(pread(fd, seen, 1, (off_t)size + 1), 0);
    }
}

MOUNT_TEST(sharing, a_section_can_be_read_into_and_written_from_its_own_mapping)
{
    EACH_STRING (path, BOTH_LIFETIMES) {
        int fd = open_new(*path, 0600);
        char *memory = map_fd(fd);
        memset(memory, 'x', 64 * KIB);
        check_eq(pwrite(fd, memory, 64 * KIB, 64 * KIB), 64 * KIB);
        check_eq(pread(fd, memory + 128 * KIB, 128 * KIB, 0), 128 * KIB);
        check(all_bytes(memory, 256 * KIB, 'x'));
    }
}

/* Returns what sendfile delivered, or NULL for EINVAL, on which programs turn to read. */
static const char *sent_from(int fd)
{
    int out = check_ok(open("out", O_WRONLY | O_CREAT | O_TRUNC, 0600));
    if (sendfile(out, fd, &(off_t){0}, 5) < 0) {
        check_eq(errno, EINVAL);
        return NULL;
    }
    return read_text("out");
}

MOUNT_TEST(sharing, sendfile_never_sends_stale_bytes)
{
    EACH_STRING (path, BOTH_LIFETIMES) {
        int writer = open_new(*path, 0600);
        int reader = check_ok(open(*path, O_RDONLY));
        char *memory = map_fd(writer);
        EACH_STRING (text, "first", "later") {
            sprintf(memory, "%s", *text);
            check_str(sent_from(reader), *text);
            const char *sent = sent_from(writer);
            check(!sent || strcmp(sent, *text) == 0, "%s", sent);
        }
    }
}

MOUNT_TEST(sharing, every_way_of_opening_reaches_the_same_bytes)
{
    int ways[] = {O_SYNC, O_DSYNC, O_NONBLOCK, O_NOATIME, O_NOFOLLOW, O_DIRECT};
    char *page = shared_memory(page_size());
    EACH_STRING (path, BOTH_LIFETIMES) {
        char *memory = map_new(*path, 0600);
        for (size_t i = 0; i < COUNT_OF(ways); i++) {
            int fd = check_ok(open(*path, O_RDWR | ways[i]), "way %zu", i);
            memset(memory, (int)i + 'a', page_size());
            check_eq(pread(fd, page, page_size(), 0), page_size());
            check_eq(pwrite(fd, page, page_size(), (off_t)page_size()), page_size());
            check(all_bytes(memory, 2 * page_size(), i + 'a'), "way %zu", i);
            check(all_bytes(map_fd(fd), 2 * page_size(), i + 'a'), "way %zu", i);
            close(fd);
        }
    }
}

MOUNT_TEST(sharing, no_store_is_lost_while_others_grow_open_and_write_the_section)
{
    enum {
        ROUNDS = 100
    };
    EACH_STRING (path, BOTH_LIFETIMES) {
        volatile uint64_t *counter = map_new(*path, 0600);
        volatile bool *done = shared_memory(sizeof(*done));
        CHILD (meddler, ROOT) {
            for (int round = 0; round < ROUNDS; round++) {
                int fd = check_ok(open(*path, O_RDWR));
                check_eq(pwrite(fd, "x", 1, 100), 1);
                check_eq(pwrite(fd, "x", 1, (off_t)MIB + round), 1);
                check_ok(round % 10 ? fchmod(fd, 0600) : ftruncate(fd, (off_t)MIB + round + 2));
                close(fd);
            }
            *done = true;
        }
        uint64_t stores = 0;
        wait_until((++*counter, ++stores, *done));
        child_finish(meddler);
        check_eq(*counter, stores);
    }
}

MOUNT_TEST(sharing, opening_and_looking_lose_no_store)
{
    EACH_STRING (path, BOTH_LIFETIMES) {
        char *memory = map_new(*path, 0600);
        memset(memory, 'x', MIB);
        check_ok(utimensat(AT_FDCWD, *path, NULL, 0));
        check_ok(chmod(*path, 0640));
        check_eq(open_error(*path, O_RDWR), 0);
        check_ok(truncate(*path, 2 * MIB));
        shell(ROOT, "ls -l mnt/group/");
        check(all_bytes(memory, MIB, 'x'));
        check(all_bytes(read_text(*path), MIB, 'x'));
    }
}

MOUNT_TEST(sharing, a_private_mapping_keeps_its_stores_to_itself)
{
    write_text("mnt/group/A", "shared");
    int fd = check_ok(open("mnt/group/A", O_RDONLY));
    char *copy = check_ok(mmap(NULL, 6, PROT_READ | PROT_WRITE, MAP_PRIVATE, fd, 0));
    check_str(copy, "shared");
    copy[0] = 'S';
    check_str(read_text("mnt/group/A"), "shared");
}

PASSTHROUGH_TEST(sharing, a_mapping_does_not_wait_for_the_daemon)
{
    EACH_STRING (path, BOTH_LIFETIMES) {
        char *memory = map_new(*path, 0600);
        check_ok(kill(daemon_pid(), SIGSTOP));
        memset(memory, 'x', MIB);
        check_ok(msync(memory, MIB, MS_SYNC));
        check_ok(kill(daemon_pid(), SIGCONT));
        check(all_bytes(read_text(*path), MIB, 'x'));
    }
}

static int lock_byte(int fd, int command, off_t byte)
{
    return fcntl(fd, command, &(struct flock){.l_type = F_WRLCK, .l_start = byte, .l_len = 1});
}

MOUNT_TEST(sharing, locks_exclude_a_second_process_however_it_spells_the_name)
{
    create("mnt/group/A@1.2,size=4K", 0600);
    CHILD (holder, ROOT) {
        int fd = check_ok(open("mnt/group/A@1.2", O_RDWR));
        check_ok(lock_byte(fd, F_SETLK, 0));
        check_ok(lock_byte(fd, F_OFD_SETLK, 1));
        check_ok(flock(fd, LOCK_EX));
        child_pause();
    }
    child_await(holder);
    int fd = check_ok(open("mnt/group/%41@1.0+", O_RDWR));
    check_errno(lock_byte(fd, F_SETLK, 0), EAGAIN);
    check_errno(lock_byte(fd, F_OFD_SETLK, 1), EAGAIN);
    check_errno(flock(fd, LOCK_SH | LOCK_NB), EAGAIN);
    check_ok(lock_byte(fd, F_SETLK, 2));
    struct flock query = {.l_type = F_RDLCK, .l_len = 1};
    check_ok(fcntl(fd, F_GETLK, &query));
    check_eq(query.l_pid, child_pid(holder));

    check_ok(kill(child_pid(holder), SIGKILL));
    check_ok(lock_byte(fd, F_SETLKW, 0));
    check_ok(lock_byte(fd, F_OFD_SETLKW, 1));
    check_ok(flock(fd, LOCK_EX));
}

MOUNT_TEST(sharing, a_robust_mutex_excludes_and_reports_a_dead_holder)
{
    EACH_STRING (path, BOTH_LIFETIMES) {
        pthread_mutex_t *mutex = map_new(*path, 0600);
        pthread_mutexattr_t attributes;
        pthread_mutexattr_init(&attributes);
        pthread_mutexattr_setpshared(&attributes, PTHREAD_PROCESS_SHARED);
        pthread_mutexattr_setrobust(&attributes, PTHREAD_MUTEX_ROBUST);
        check_eq(pthread_mutex_init(mutex, &attributes), 0);
        CHILD (holder, ROOT) {
            check_eq(pthread_mutex_lock(map_path(*path, O_RDWR)), 0);
            child_pause();
        }
        child_await(holder);
        check_eq(pthread_mutex_trylock(mutex), EBUSY);
        check_ok(kill(child_pid(holder), SIGKILL));
        check_eq(pthread_mutex_lock(mutex), EOWNERDEAD);
    }
}

MOUNT_TEST(sharing, a_futex_wakes_a_process_with_its_own_mapping)
{
    EACH_STRING (path, BOTH_LIFETIMES) {
        int *word = map_new(*path, 0600);
        CHILD (sleeper, ROOT) {
            check_ok(syscall(SYS_futex, map_path(*path, O_RDWR), FUTEX_WAIT, 0, NULL));
        }
        wait_until(syscall(SYS_futex, word, FUTEX_WAKE, 1) == 1);
        child_finish(sleeper);
    }
}
