#include "core/shortcut.h"

#include <stdlib.h>

#define SIZE_LEAST 256U

/* Growing visits every item at once, so this bounds the pause. */
#define SIZE_MOST (1U << 19)

static void **slot_of(const struct shortcuts *shortcuts, const void *item)
{
    return &shortcuts->slots[shortcuts->hash(item) & (shortcuts->size - 1)];
}

static void grow(struct shortcuts *shortcuts)
{
    void **old = shortcuts->slots;
    size_t old_size = shortcuts->size;
    size_t size = old_size ? 2 * old_size : SIZE_LEAST;
    void **slots = calloc(size, sizeof(*slots));
    if (!slots) {
        return;
    }
    shortcuts->slots = slots;
    shortcuts->size = size;
    for (size_t i = 0; i < old_size; i++) {
        if (old[i]) {
            *slot_of(shortcuts, old[i]) = old[i];
        }
    }
    free(old);
}

void shortcuts_add(struct shortcuts *shortcuts, void *item)
{
    if (++shortcuts->items > shortcuts->size / 4 && shortcuts->size < SIZE_MOST) {
        grow(shortcuts);
    }
    if (shortcuts->size > 0) {
        *slot_of(shortcuts, item) = item;
    }
}

void shortcuts_remove(struct shortcuts *shortcuts, const void *item)
{
    shortcuts->items--;
    if (shortcuts_guess(shortcuts, item) == item) {
        *slot_of(shortcuts, item) = NULL;
    }
}

void *shortcuts_guess(const struct shortcuts *shortcuts, const void *key)
{
    return shortcuts->size > 0 ? *slot_of(shortcuts, key) : NULL;
}
