#include "contrib/starlet/tail.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "contrib/starlet/argument.h"
#include "contrib/starlet/lock.h"

struct tail {
    struct tail *link;
    char *page;
    char *file;
    size_t length;
    char written[]; /* the page as last written, so that an unchanged one overwrites nothing */
};

static struct tail *tails;

static bool tail_is_in(const struct tail *tail, struct span span)
{
    return span.start <= (uintptr_t)tail->page && (uintptr_t)tail->page < span.end;
}

int tail_adopt(char *page, size_t length, int fd, uint64_t offset)
{
    struct tail *tail = malloc(sizeof(*tail) + length);
    if (!tail) {
        return SS$_INSFMEM;
    }
    tail->file = mmap(NULL, length, PROT_READ | PROT_WRITE, MAP_SHARED, fd, (off_t)offset);
    if (tail->file == MAP_FAILED) {
        free(tail);
        return SS$_VASFULL;
    }
    tail->page = page;
    tail->length = length;
    memcpy(page, memcpy(tail->written, tail->file, length), length);

    LOCK_SCOPE();
    tail->link = tails;
    tails = tail;
    return SS$_NORMAL;
}

bool tails_write(struct span span, bool sync)
{
    bool changed = false;
    for (struct tail *tail = tails; tail; tail = tail->link) {
        if (!tail_is_in(tail, span)) {
            continue;
        }
        if (argument_readable(tail->page, tail->length) &&
            memcmp(tail->page, tail->written, tail->length) != 0) {
            changed = true;
            argument_store(tail->file, memcpy(tail->written, tail->page, tail->length),
                           tail->length);
        }
        if (sync) {
            msync(tail->file, tail->length, MS_SYNC);
        }
    }
    return changed;
}

struct span tails_exclude(struct span span)
{
    for (const struct tail *tail = tails; tail; tail = tail->link) {
        if (tail_is_in(tail, span)) {
            span.end = (uintptr_t)tail->page;
        }
    }
    return span;
}

void tails_forget(struct span span)
{
    for (struct tail **place = &tails; *place;) {
        struct tail *tail = *place;
        if (tail_is_in(tail, span)) {
            *place = tail->link;
            munmap(tail->file, tail->length);
            free(tail);
        } else {
            place = &tail->link;
        }
    }
}

__attribute__((destructor)) static void tails_write_at_exit(void)
{
    /* Without tails, an exit from a signal handler must not wait for the lock. */
    if (__atomic_load_n(&tails, __ATOMIC_RELAXED)) {
        LOCK_SCOPE();
        tails_write((struct span){0, SYSTEM_SPACE}, false);
    }
}
