#include "core/shortcut.h"

#include "tests/unit/unit.h"

#define COUNT 5000

static uint64_t itself(const void *item)
{
    return *(const uint64_t *)item;
}

static struct shortcuts shortcuts = {.hash = itself};

Test(shortcut, items_are_still_found_after_it_has_grown_and_not_once_removed)
{
    static uint64_t items[COUNT];
    cr_assert_null(shortcuts_guess(&shortcuts, &items[0]));
    for (size_t i = 0; i < COUNT; i++) {
        items[i] = 1000000 + i;
        shortcuts_add(&shortcuts, &items[i]);
    }
    for (size_t i = 0; i < COUNT; i += 2) {
        shortcuts_remove(&shortcuts, &items[i]);
    }
    for (size_t i = 0; i < COUNT; i++) {
        cr_assert_eq(shortcuts_guess(&shortcuts, &items[i]), i % 2 ? &items[i] : NULL);
    }
}

Test(shortcut, removing_an_item_leaves_the_one_that_took_its_slot)
{
    uint64_t first = 7;
    uint64_t second = 7;
    shortcuts_add(&shortcuts, &first);
    shortcuts_add(&shortcuts, &second);
    shortcuts_remove(&shortcuts, &first);
    cr_assert_eq(shortcuts_guess(&shortcuts, &first), &second);
}
