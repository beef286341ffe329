#include "fs/polling.h"

#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>

#include "core/base/clock.h"

#define WINDOW (MILLISECOND / 2)
#define SWITCHES_IF_SHARED 4 /* in a window */
#define READS_PER_YIELD 8U

static int processors_allowed(cpu_set_t *allowed)
{
    return sched_getaffinity(0, sizeof(*allowed), allowed) == 0 ? CPU_COUNT(allowed) : -1;
}

bool polling_can_pay(void)
{
    cpu_set_t allowed;
    return processors_allowed(&allowed) != 1;
}

/* On the whole machine, or -1. */
static long threads_runnable(void)
{
    char count[16] = "-1";
    FILE *file = fopen("/proc/loadavg", "re");
    if (file) {
        (void)!fscanf(file, "%*s %*s %*s %15[0-9]", count);
        fclose(file);
    }
    return strtol(count, NULL, 10);
}

/*
 * In a virtual machine the scheduler takes a halted processor for a busy one. It then wakes client
 * and server on the same one, and leaves them there, since they take turns.
 */
static void move_to_idle_processor(long asleep)
{
    cpu_set_t allowed;
    int here = sched_getcpu();
    long runnable = threads_runnable();
    if (here < 0 || runnable < 0 || runnable + asleep > processors_allowed(&allowed)) {
        return;
    }
    cpu_set_t others = allowed;
    CPU_CLR((size_t)here, &others);
    if (sched_setaffinity(0, sizeof(others), &others) == 0) {
        sched_setaffinity(0, sizeof(allowed), &allowed);
    }
}

static bool processor_is_shared(uint64_t now)
{
    static uint64_t window_began;
    static long switches_before;
    struct rusage usage;
    if (now - window_began < WINDOW || getrusage(RUSAGE_THREAD, &usage) != 0) {
        return false;
    }
    bool shared =
        now - window_began < 2 * WINDOW && usage.ru_nivcsw - switches_before >= SWITCHES_IF_SHARED;
    window_began = now;
    switches_before = usage.ru_nivcsw;
    return shared;
}

void polling_pause(bool idle, uint64_t now)
{
    static unsigned empty_reads;
    empty_reads = idle ? empty_reads + 1 : 0;
    if (processor_is_shared(now)) {
        /* A client that may be asleep needs room too. Beside a busy thread each yield costs a
         * slice. */
        move_to_idle_processor(idle ? 0 : 1);
    } else if (empty_reads % READS_PER_YIELD == 1) {
        /* The client that was just answered may be waiting for this very processor. Later on, a
         * yield mostly delays the next request. */
        sched_yield();
    }
}
