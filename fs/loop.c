#include "fs/loop.h"

#include <errno.h>
#include <poll.h>
#include <string.h>
#include <sys/param.h>
#include <unistd.h>

#include "core/base/clock.h"
#include "core/base/log.h"
#include "core/base/workers.h"
#include "core/sections.h"
#include "fs/backlog.h"
#include "fs/polling.h"
#include "fs/request.h"

#define TICK MILLISECOND
#define SIGNAL_LATENCY (10 * MILLISECOND)
#define STEPS_AT_ONCE 16U
#define RECHECK (MILLISECOND / 5)
#define GAP_TIME 30U /* microseconds */

enum reading {
    READING_SERVED,
    READING_EMPTY,
    READING_ENDED,
};

/* Whether the client's next request usually comes at once, with no gap for other work. */
static bool has_sequel(uint32_t opcode)
{
    return opcode == FUSE_LOOKUP || opcode == FUSE_READLINK || opcode == FUSE_GETXATTR ||
           opcode == FUSE_CREATE || opcode == FUSE_FORGET;
}

static enum reading read_one(int device, bool *sequel)
{
    backlog_before_read();
    ssize_t size = read(device, pending_buffer(), REQUEST_LARGEST);
    if (size > 0) {
        struct pending *pending = pending_begin();
        *sequel = has_sequel(pending->header.opcode);
        request_serve(pending);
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

enum event {
    EVENT_SIGNAL,
    EVENT_REQUEST,
    EVENT_NEWS,
    EVENT_COUNT,
};

/* News is not worth waking for when core is about to be tended anyway. */
static void sleep_until(struct pollfd events[EVENT_COUNT], uint64_t now, uint64_t until, bool news)
{
    struct timespec timeout = clock_timespec(until > now ? until - now : 0);
    events[EVENT_NEWS].revents = 0;
    backlog_before_read();
    if (ppoll(events, news ? EVENT_COUNT : EVENT_NEWS, until == NEVER ? NULL : &timeout, NULL) >=
            0 &&
        !events[EVENT_REQUEST].revents) {
        backlog_got_nothing();
    }
}

static enum loop_end serve(const struct loop *loop)
{
    struct pollfd events[EVENT_COUNT] = {
        [EVENT_SIGNAL] = {.fd = loop->signals, .events = POLLIN},
        [EVENT_REQUEST] = {.fd = loop->device, .events = POLLIN, .revents = POLLIN},
        [EVENT_NEWS] = {.fd = sections_events_fd(), .events = POLLIN},
    };
    uint64_t last_served = 0;
    uint64_t last_tended = 0;
    uint64_t last_slept = 0;
    bool gap_taken = false;
    uint64_t due = 0; /* when core next wants tending */
    while (!events[EVENT_SIGNAL].revents) {
        enum reading reading =
            events[EVENT_REQUEST].revents ? read_one(loop->device, &gap_taken) : READING_EMPTY;
        if (reading == READING_ENDED) {
            return LOOP_UNMOUNTED;
        }
        bool postponed = request_resume();
        /* After a step of tending, or a request with a sequel, a busy client is about to ask again.
         */
        bool holds_back = reading == READING_EMPTY && gap_taken &&
                          clock_now() - last_served < MIN(GAP_TIME, loop->poll);
        if (!holds_back) {
            workers_catch_up();
        }
        if (loop->done && loop->done()) {
            return LOOP_DONE;
        }
        uint64_t now = clock_now();
        if (reading == READING_SERVED) {
            last_served = now;
            due = MIN(due, last_tended + TICK);
        }
        bool polling = reading == READING_SERVED || now - last_served < loop->poll;
        /* Only if the steps fall behind is it kept waiting. */
        bool behind = now >= due && now - due >= TICK;
        bool tends = now >= due && ((reading == READING_EMPTY && !holds_back) || behind);
        if (tends) {
            due = sections_tend(polling && !behind ? 1 : STEPS_AT_ONCE);
            gap_taken = true;
            last_tended = now;
        }
        if (polling) {
            events[EVENT_REQUEST].revents = POLLIN;
            if (now - last_slept > SIGNAL_LATENCY) {
                poll(events, 1, 0);
                last_slept = now;
            }
            polling_pause(reading == READING_EMPTY && !tends, now);
            continue;
        }
        workers_catch_up();
        uint64_t until = postponed || loop->done ? MIN(due, now + RECHECK) : due;
        sleep_until(events, now, until, due > now + TICK);
        last_slept = clock_now();
        due = events[EVENT_NEWS].revents ? 0 : due;
    }
    return LOOP_SIGNALLED;
}

enum loop_end loop_run(const struct loop *loop)
{
    enum loop_end end = serve(loop);
    workers_catch_up();
    return end;
}
