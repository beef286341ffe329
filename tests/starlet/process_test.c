/* Races, threads, forks, descriptors, and a mount that comes and goes. */
#include <pthread.h>
#include <stdatomic.h>
#include <sys/resource.h>

#include "tests/starlet/support.h"

#define ROUNDS 50

static pthread_barrier_t *shared_barrier(unsigned count)
{
    pthread_barrier_t *barrier = shared_memory(sizeof(*barrier));
    pthread_barrierattr_t shared;
    pthread_barrierattr_init(&shared);
    pthread_barrierattr_setpshared(&shared, PTHREAD_PROCESS_SHARED);
    check_eq(pthread_barrier_init(barrier, &shared, count), 0);
    return barrier;
}

static void race(void *barrier)
{
    for (int round = 0; round < ROUNDS; round++) {
        struct range range;
        pthread_barrier_wait(barrier);
        int status = create_page_file(fmt("R%d", round), NULL, 0, 1, &range);
        check(status == SS$_CREATED || status == SS$_NORMAL, "%s", message_of(status));
        atomic_int *counts = (atomic_int *)range.first;
        counts[status == SS$_CREATED]++;
        pthread_barrier_wait(barrier);
        check(counts[0] == 1 && counts[1] == 1);
    }
}

MOUNT_TEST(process, of_two_that_race_exactly_one_creates)
{
    pthread_barrier_t *barrier = shared_barrier(2);
    struct child *one = child_start(ROOT, race, barrier), *other = child_start(ROOT, race, barrier);
    child_finish(one);
    child_finish(other);
}

static atomic_bool stop;

static void *churn(void *mark)
{
    for (int round = 0; round < ROUNDS || !stop; round++) {
        struct range section, own = new_pages(1);
        memset(own.first, (int)(uintptr_t)mark, PAGE);
        int status = create_page_file("BUSY", NULL, 0, 1, &section);
        check(status & 1, "%s", message_of(status));
        check_eq(sys$deltva(&section, 0, 0), SS$_NORMAL);
        check(all_bytes(own.first, PAGE, (uintptr_t)mark));
        check_eq(sys$deltva(&own, 0, 0), SS$_NORMAL);
    }
    return NULL;
}

MOUNT_TEST(process, threads_never_get_the_same_addresses)
{
    pthread_t threads[4];
    stop = true;
    for (uintptr_t i = 0; i < 4; i++) {
        check_eq(pthread_create(&threads[i], NULL, churn, (void *)(i + 1)), 0);
    }
    for (int i = 0; i < 4; i++) {
        pthread_join(threads[i], NULL);
    }
    check_str(listing("mnt/group"), "");
}

static void *hold_the_lock_often(void *unused)
{
    while (!stop) {
        struct range range;
        sys$expreg(1, &range, 0, 0);
        sys$deltva(&range, 0, 0);
    }
    return unused;
}

MOUNT_TEST(process, a_child_forked_amid_calls_shares_the_sections_and_can_call_too)
{
    struct range counter;
    pthread_t thread;
    check_status(create_page_file("A", NULL, 0, 1, &counter), SS$_CREATED);
    check_eq(pthread_create(&thread, NULL, hold_the_lock_often, NULL), 0);
    for (int round = 0; round < 20; round++) {
        AS (ROOT) {
            ++*counter.first;
            check_eq(sys$deltva(&counter, 0, 0), SS$_NORMAL);
            check_eq(map_global("A", NULL, 0, NULL), SS$_NORMAL);
        }
    }
    stop = true;
    pthread_join(thread, NULL);
    check_eq(*counter.first, 20);
}

MOUNT_TEST(process, no_descriptor_is_held_for_a_mapping)
{
    make_file("data", 2 * BLOCKS_PER_PAGE);
    int before = open_descriptors();
    unsigned short channel = channel_to("data", O_RDWR);
    for (int i = 1; i <= 4; i++) {
        check_status(create_page_file(fmt("P%d", i), NULL, 0, 1, NULL), SS$_CREATED);
        check_status(map_file(fmt("F%d", i), SEC$M_WRT, channel, i, 1, NULL), SS$_CREATED);
        check_status(map_file(NULL, SEC$M_WRT, channel, i, 1, NULL), SS$_CREATED);
    }
    check_status(sys$dassgn(channel), SS$_NORMAL);
    check_eq(open_descriptors(), before);
}

MOUNT_TEST(process, without_a_live_mount_the_status_is_devnotmount, .unstarted = true)
{
    check_status(create_page_file("A", NULL, SEC$M_PERM, 1, NULL), SS$_DEVNOTMOUNT);
    daemon_start();
    check_status(sys$create_gpfile(named("A"), 0, 0, PAGE, 0, 0), SS$_CREATED);
    daemon_kill();
    check_status(map_global("A", NULL, 0, NULL), SS$_DEVNOTMOUNT);
    daemon_restart();
    check_status(sys$create_gpfile(named("A"), 0, 0, PAGE, 0, 0), SS$_DUPLNAM);
    daemon_stop();
    check_status(map_global("A", NULL, 0, NULL), SS$_DEVNOTMOUNT);
    check_status(sys$dgblsc(0, named("A"), 0), SS$_DEVNOTMOUNT);
}

MOUNT_TEST(process, a_directory_that_is_not_the_mount_is_never_used)
{
    check_status(create_page_file("A", NULL, 0, 1, NULL), SS$_CREATED);
    shell(ROOT, "mkdir -p plain/system");
    setenv("SECFS_ROOT", "plain", 1);
    check_status(create_page_file("A", NULL, SEC$M_SYSGBL, 1, NULL), SS$_DEVNOTMOUNT);
    check_str(listing("plain/system"), "");
}

#ifndef __SANITIZE_ADDRESS__ /* which turns mlockall into nothing, and dies if its heap is full */
SANDBOX_TEST(process, one_that_locks_its_memory_can_run_out_of_working_set)
{
    make_file("data", 1);
    check_ok(truncate("data", 8 * MIB));
    AS (ALICE) {
        unsigned short channel = channel_to("data", O_RDONLY);
        check_ok(setrlimit(RLIMIT_MEMLOCK, &(struct rlimit){64 * KIB, 64 * KIB}));
        check_ok(mlockall(MCL_FUTURE));
        int status = map_file(NULL, 0, channel, 0, 0, NULL);
        check_ok(munlockall());
        check_status(status, SS$_INSFWSL);
    }
}

static void limit_heap(pid_t pid, rlim_t bytes)
{
    check_ok(prlimit(pid, RLIMIT_DATA, &(struct rlimit){bytes, RLIM_INFINITY}, NULL));
}

SANDBOX_TEST(process, one_whose_heap_is_full_gets_insfmem)
{
    make_file("data", 1);
    AS (ROOT) {
        unsigned short channel = channel_to("data", O_RDONLY);
        static void *volatile taken;
        limit_heap(0, 1);
        for (size_t size = 4 * KIB; size > 0; size -= 16) {
            do {
                taken = malloc(size);
            } while (taken);
        }
        int status = map_file(NULL, 0, channel, 0, 0, NULL);
        limit_heap(0, RLIM_INFINITY);
        check_status(status, SS$_INSFMEM);
        check_status(map_file(NULL, 0, channel, 0, 0, NULL), SS$_CREATED);
    }
}

MOUNT_TEST(process, a_daemon_whose_heap_is_full_gives_gsdfull_and_carries_on)
{
    struct range first;
    int status = create_page_file("FIRST", NULL, 0, 1, &first);
    *first.first = 'x';
    limit_heap(daemon_pid(), 1);
    for (int i = 0; status == SS$_CREATED && i < 20000; i++) {
        status = create_page_file(fmt("MORE%d", i), NULL, 0, 1, NULL);
    }
    limit_heap(daemon_pid(), RLIM_INFINITY);
    check_status(status, SS$_GSDFULL);
    check_status(create_page_file("LAST", NULL, 0, 1, NULL), SS$_CREATED);
    check_str(read_text("mnt/group/FIRST"), "x");
}
#endif
