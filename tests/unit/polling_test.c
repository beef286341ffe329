#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "core/base/clock.h"
#include "fs/polling.h"
#include "tests/unit/unit.h"

static atomic_bool over;
static unsigned moves;

/* In place of the C library's, to count the calls. */
int sched_setaffinity(pid_t pid, size_t cpusetsize, const cpu_set_t *cpuset)
{
    moves++;
    return (int)syscall(SYS_sched_setaffinity, pid, cpusetsize, cpuset);
}

static void *stay_busy(void *unused)
{
    while (!over) {
    }
    return unused;
}

/* As a client does: it takes the processor again and again, and is mostly asleep. */
static void *wake_often(void *unused)
{
    prctl(PR_SET_TIMERSLACK, 1);
    while (!over) {
        usleep(30);
    }
    return unused;
}

static pthread_t start_on(size_t processor, void *(*run)(void *))
{
    pthread_t thread;
    cpu_set_t one = {0};
    CPU_SET(processor, &one);
    cr_assert_eq(pthread_create(&thread, NULL, run, NULL), 0);
    cr_assert_eq(pthread_setaffinity_np(thread, sizeof(one), &one), 0);
    return thread;
}

Test(polling, does_not_move_beside_a_busy_thread_while_its_client_sleeps)
{
    cpu_set_t allowed;
    cpu_set_t two = {0};
    size_t here = (size_t)sched_getcpu();
    size_t other = here;
    cr_assert_eq(sched_getaffinity(0, sizeof(allowed), &allowed), 0);
    for (size_t i = 0; i < CPU_SETSIZE; i++) {
        other = CPU_ISSET(i, &allowed) && i != here ? i : other;
    }
    CPU_SET(here, &two);
    CPU_SET(other, &two);
    cr_assert_eq(pthread_setaffinity_np(pthread_self(), sizeof(two), &two), 0);
    pthread_t threads[] = {start_on(other, stay_busy), start_on(here, wake_often)};
    for (uint64_t end = clock_now() + 200 * MILLISECOND; clock_now() < end;) {
        polling_pause(false, clock_now());
    }
    over = true;
    pthread_join(threads[0], NULL);
    pthread_join(threads[1], NULL);
    cr_assert_eq(moves, 0);
}
