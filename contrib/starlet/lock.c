#include "contrib/starlet/lock.h"

#include <pthread.h>

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;

/* The holder's own setting, guarded by the mutex. */
static int cancel_state;

void lock_take(void)
{
    int state;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &state);
    pthread_mutex_lock(&mutex);
    cancel_state = state;
}

void lock_release(void)
{
    int state = cancel_state;
    pthread_mutex_unlock(&mutex);
    pthread_setcancelstate(state, NULL);
}

__attribute__((constructor)) static void lock_across_fork(void)
{
    pthread_atfork(lock_take, lock_release, lock_release);
}
