#include "fs/loop.h"

#include <errno.h>
#include <poll.h>
#include <sched.h>
#include <stdalign.h>
#include <string.h>
#include <unistd.h>

#include "core/clock.h"
#include "core/log.h"
#include "core/sections.h"
#include "fs/backlog.h"
#include "fs/request.h"

#define HEADER_ROOM 4096U
#define TICK MILLISECOND
#define RECHECK (MILLISECOND / 5)

enum reading {
    READING_SERVED,
    READING_EMPTY,
    READING_ENDED,
};

static enum reading read_one(int device)
{
    static alignas(uint64_t) char bytes[TRANSFER_MOST + HEADER_ROOM];
    backlog_before_read();
    ssize_t size = read(device, bytes, sizeof(bytes));
    if (size > 0) {
        request_serve(bytes, (size_t)size);
        return READING_SERVED;
    }
    if (size < 0 && errno == EAGAIN) {
        backlog_got_nothing();
        return READING_EMPTY;
    }
    if (size == 0 || errno == ENODEV || errno == ECONNABORTED || errno == EPERM) {
        return READING_ENDED;
    }
    if (errno != EINTR && errno != ENOENT) {
        log_limited("cannot read a request: %s", strerror(errno));
    }
    return READING_SERVED;
}

static uint64_t earlier(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}

enum loop_end loop_run(const struct loop *loop)
{
    struct pollfd events[] = {
        {.fd = loop->signals, .events = POLLIN},
        {.fd = loop->device, .events = POLLIN},
        {.fd = sections_news_fd(), .events = POLLIN},
    };
    uint64_t last_served = 0;
    uint64_t last_tended = 0;
    uint64_t due = 0; /* when core next wants tending */
    for (;;) {
        enum reading reading = read_one(loop->device);
        if (reading == READING_ENDED) {
            return LOOP_UNMOUNTED;
        }
        bool postponed = request_resume();
        if (loop->done && loop->done()) {
            return LOOP_DONE;
        }
        uint64_t now = clock_now();
        if (reading == READING_SERVED) {
            last_served = now;
            due = earlier(due, last_tended + TICK);
        }
        if (now >= due) {
            if (poll(events, 1, 0) > 0) {
                return LOOP_SIGNALLED;
            }
            due = sections_tend();
            last_tended = now;
        }
        if (reading == READING_SERVED) {
            continue;
        }
        if (now - last_served < loop->poll) {
            /* The client that was just answered may be waiting for this very processor. */
            sched_yield();
            continue;
        }

        /* News is not worth waking for when core is about to be tended anyway. */
        uint64_t until = postponed || loop->done ? earlier(due, now + RECHECK) : due;
        struct timespec timeout = clock_timespec(until > now ? until - now : 0);
        nfds_t count = due <= now + TICK ? 2 : 3;
        events[2].revents = 0;
        ppoll(events, count, until == NEVER ? NULL : &timeout, NULL);
        if (events[0].revents || events[2].revents) {
            due = 0;
        }
    }
}
