#include "core/live/mappings.h"

#include "core/storage/watch.h"

void mappings_expect(struct section *section, bool main_tree)
{
    section->mappings.possible = true;
    section->mappings.main_tree |= main_tree;
}

void mappings_restore(struct section *section, bool possible, bool main_tree)
{
    section->mappings.possible = possible;
    section->mappings.main_tree = main_tree;
}

enum store_use mappings_probe(struct section *section, bool again)
{
    const struct record *record = &section->record;
    /* A user's own file has other openers, and one that is locked has the daemon's own mapping. */
    if (!section->mappings.possible || record->files.store == STORE_NONE || record->locked) {
        return USE_NONE;
    }
    /* A file that stays open makes no event until the run of probes is over. */
    bool keep = again && !workers_may_wait();
    enum store_use use = store_probe(record->files.store, record->id,
                                     section->mappings.watched ? ENTRY_PROBE : ENTRY_FILE, keep);
    section->mappings.possible = use != USE_NONE && use != USE_UNKNOWABLE;
    section->mappings.main_tree &= section->mappings.possible;
    return section->mappings.possible ? use : USE_NONE;
}

bool mappings_remain(struct section *section)
{
    return mappings_probe(section, false) != USE_NONE;
}

bool mappings_watch(struct section *section)
{
    if (!section->mappings.watched) {
        section->mappings.watched = true;
        watch_acquire(section->record.files.store);
    }
    return watch_covers(section->record.files.store);
}

void mappings_unwatch(struct section *section)
{
    if (section->mappings.watched) {
        section->mappings.watched = false;
        watch_release(section->record.files.store);
        store_remove(section->record.files.store, section->record.id, ENTRY_PROBE);
    }
}

enum mappers mappings_find(const struct section *section, pid_t asker)
{
    bool earlier_mount = section->record.files.adopted && section->mappings.possible;
    ino_t inode = this_mount.kernel.first_inode + section->record.id;
    return UNLOCKED(mappers_find(earlier_mount ? 0 : this_mount.kernel.device, inode, asker));
}
