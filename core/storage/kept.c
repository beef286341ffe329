#include "core/storage/kept.h"

#include <pthread.h>
#include <sys/param.h>

#include "core/base/cleanup.h"
#include "core/base/clock.h"
#include "core/base/workers.h"

#define MOMENT (2 * MILLISECOND) /* longer than a section waits for its first probe */
#define PLACES 64U

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static struct place {
    struct kept file; /* none if its id is 0 */
    uint64_t until;
} places[PLACES];
static uint64_t places_used = 1;

void kept_limit(uint64_t most)
{
    places_used = MAX(1, MIN(most, PLACES));
}

static int place_empty(struct place *place)
{
    int fd = place->file.id != 0 ? place->file.fd : -1;
    place->file.id = 0;
    return fd;
}

int kept_take(enum store store, uint64_t id)
{
    struct place *place = &places[id % places_used];
    pthread_mutex_lock(&mutex);
    int fd = place->file.id == id && place->file.store == store ? place_empty(place) : -1;
    pthread_mutex_unlock(&mutex);
    return fd;
}

void kept_put(struct kept *file)
{
    if (file->fd < 0 || file->store == STORE_DISK || workers_may_wait()) {
        cleanup_fd(&file->fd);
        return;
    }
    struct place *place = &places[file->id % places_used];
    pthread_mutex_lock(&mutex);
    cleanup_fd(&(int){place_empty(place)});
    *place = (struct place){*file, clock_now() + MOMENT};
    pthread_mutex_unlock(&mutex);
}

uint64_t kept_expire(uint64_t now)
{
    uint64_t next = NEVER;
    pthread_mutex_lock(&mutex);
    for (struct place *place = places; place < places + PLACES; place++) {
        if (place->until <= now) {
            cleanup_fd(&(int){place_empty(place)});
        } else if (place->file.id != 0) {
            next = MIN(next, place->until);
        }
    }
    pthread_mutex_unlock(&mutex);
    return next;
}
