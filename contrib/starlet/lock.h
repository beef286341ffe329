/* The one lock over the library's tables. fork takes it too, so a child never inherits it held. */
#pragma once

void lock_take(void);
void lock_release(void);

static inline void lock_leave(const int *held)
{
    (void)held;
    lock_release();
}

/* Holds the lock to the end of the enclosing block. */
#define LOCK_SCOPE() __attribute__((cleanup(lock_leave), unused)) int lock_held = (lock_take(), 0)
