/*
 * 64 processes create, map, change, unlink and die, over a few names that they fight for.
 * stress.sh runs this against a daemon built with a sanitizer.
 *
 *     SECFS_STRESS_SECONDS=600   the long form
 */
#include <stdatomic.h>

#include "tests/faults/support.h"

/* ASan's default would grow to 256 MiB, and hide what the daemon itself holds. */
#define SMALL_QUARANTINE "ASAN_OPTIONS=quarantine_size_mb=1"

#define PROCESSES 64
#define NAMES 12
#define MAPPINGS 4
#define MAPPED_BYTES (4 * KIB)

struct tally {
    _Atomic unsigned long operations;
    unsigned long deaths;
};

static struct tally *tally;

/* Any call may lose a race for a name, or find the store full. Nothing else may go wrong. */
#define check_raced(call, path)                                                                   \
    check((call) >= 0 || errno == ENOENT || errno == EEXIST || errno == EBUSY || errno == ENOSPC, \
          "%s: %s", path, strerror(errno))

/* The first mapper signs a section with its inode number, so mixed-up memory shows. */
static void *attach(const char *path, uint64_t *chance)
{
    int fd = open(path, O_RDWR | O_CREAT, 0666);
    if (fd < 0) {
        check_errno(fd, ENOSPC, "%s", path);
        return NULL;
    }
    struct stat status;
    check_ok(fstat(fd, &status), "%s", path);
    _Atomic uint64_t *signature =
        check_ok(mmap(NULL, MAPPED_BYTES, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0));
    uint64_t found = 0;
    if (!atomic_compare_exchange_strong(signature, &found, status.st_ino)) {
        check_eq(found, status.st_ino, "%s", path);
    }
    switch (random_below(chance, 16)) {
    case 0:
        check_ok(fsync(fd));
        break;
    case 1:
        if (status.st_uid == getuid()) {
            check_raced(fsetxattr(fd, XATTR_FLAGS, "PERM", 4, 0), path);
        }
        break;
    case 2:
        check_eq(pwrite(fd, "written", 7, 64), 7, "%s", strerror(errno));
        break;
    case 3:
        check_eq(pread(fd, &found, sizeof(found), 0), sizeof(found), "%s", strerror(errno));
        check_eq(found, status.st_ino);
        break;
    case 4:
        if (!strstr(path, "/R")) {
            check_raced(ftruncate(fd, 64 * KIB * (1 + random_below(chance, 8))), path);
        }
        break;
    default:
        break;
    }
    check_ok(close(fd));
    return (void *)signature;
}

/* One file lies behind every file section, so its bytes prove nothing. */
static void *attach_file(const char *path)
{
    int fd = open(path, O_RDWR | O_CREAT, 0666);
    check_raced(fd, path);
    if (fd < 0) {
        return NULL;
    }
    char *memory = check_ok(mmap(NULL, MAPPED_BYTES, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0));
    memory[0] = 'f';
    check_ok(close(fd));
    return memory;
}

static void run_client(void *seed)
{
    uint64_t *chance = seed;
    void *mappings[MAPPINGS] = {0};
    const char *of_file = fmt(",fd=%d,wrt", check_ok(open("file", O_RDWR)));
    for (;; tally->operations++) {
        char name[64];
        char other[64];
        char path[128];
        /* The kernel lets one call at a time change a directory. */
        const char *directory = random_below(chance, 2) ? "mnt/group" : "mnt/system";
        char kind = "PPPPPPRF"[random_below(chance, 8)];
        const char *qualifier = kind == 'F' ? of_file : kind == 'R' ? ",mres" : "";
        snprintf(name, sizeof(name), "%s/%c%u", directory, kind, random_below(chance, NAMES));
        snprintf(other, sizeof(other), "%s/%c%u", directory, kind, random_below(chance, NAMES));
        snprintf(path, sizeof(path), "%s,size=64K%s%s", name, qualifier,
                 random_below(chance, 16) == 0 ? ",perm" : "");
        unsigned choice = random_below(chance, 32);
        if (choice < 22) {
            void **slot = &mappings[choice % MAPPINGS];
            if (*slot) {
                check_ok(munmap(*slot, MAPPED_BYTES));
            }
            *slot = kind == 'F' ? attach_file(path) : attach(path, chance);
        } else if (choice < 28) {
            check_raced(unlink(name), name);
        } else if (choice < 30) {
            check_raced(rename(name, other), name);
        } else if (choice < 31) {
            count_entries(directory);
        } else if (random_below(chance, 8) == 0) {
            raise(SIGKILL);
        }
    }
}

static void run_for(double seconds, uint64_t *chance)
{
    const struct user *users[] = {ALICE, BOB, OLIVE};
    struct child *clients[PROCESSES] = {0};
    double end = seconds_now() + seconds;
    for (unsigned turn = 0; turn < PROCESSES || seconds_now() < end; turn++) {
        unsigned slot = turn % PROCESSES;
        if (clients[slot]) {
            nap();
            child_kill(clients[slot]);
            tally->deaths++;
        }
        uint64_t seed = random_below(chance, UINT32_MAX);
        clients[slot] = child_start(users[slot % COUNT_OF(users)], run_client, &seed);
    }
    for (unsigned slot = 0; slot < PROCESSES; slot++) {
        child_kill(clients[slot]);
    }
    shell(ROOT, "rm -f mnt/system/* " STAFF_DIRECTORY "/*");
    check_mount_empties();
}

MOUNT_TEST(stress, a_crowd_of_dying_clients_leaves_the_daemon_as_it_began, .unstarted = true)
{
    unsigned seconds = (unsigned)setting("SECFS_STRESS_SECONDS", 3);
    uint64_t chance = setting("SECFS_TEST_SEED", 1);
    allow_seconds(seconds + 120);
    tally = shared_memory(sizeof(*tally));
    daemon_start(.options = fmt("limit=12M,sysgbl=%d,prmgbl=%d,memres=%d", STAFF, STAFF, STAFF),
                 .env = {SMALL_QUARANTINE});
    shell(ROOT, "truncate -s 64K file");
    int descriptors = daemon_descriptors();

    /* Thread stacks, SQLite's cache and the allocator take their memory once. */
    run_for(seconds * 0.2, &chance);
    long warm = daemon_memory();
    run_for(seconds * 0.8, &chance);
    long last = daemon_memory();

    fprintf(stderr, "stress, %s: %lu operations, %lu deaths; daemon %ld KiB warm, %ld KiB last\n",
            attribute("mnt", XATTR_MODE), tally->operations, tally->deaths, warm / 1024,
            last / 1024);
    check(tally->operations > 0);
    wait_until(daemon_descriptors() <= descriptors);
    check(last < 2 * warm + (long)(4 * MIB));
}
