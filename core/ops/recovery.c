#include "core/ops/recovery.h"

#include <inttypes.h>
#include <stdlib.h>

#include "core/base/clock.h"
#include "core/base/fault.h"
#include "core/base/log.h"
#include "core/live/charges.h"
#include "core/live/data_path.h"
#include "core/live/handles.h"
#include "core/live/last_call.h"
#include "core/live/links.h"
#include "core/live/mappings.h"
#include "core/live/notes.h"
#include "core/live/reservations.h"
#include "core/ops/update.h"
#include "core/storage/catalog.h"

static uint64_t strays;
static bool unaccounted; /* the store has files that need a closer look */
static bool second_look; /* there are labels that are files of their own */

static bool may_salvage(void)
{
    return this_mount.settings->salvage && !keeper_is_takeover();
}

static struct section *name_holder(const struct record *record)
{
    return table_match(record->space, &record->name, ident_accepted(MATCH_EQUAL, record->ident));
}

static bool enter(struct record record)
{
    struct section *section = section_new(&record);
    if (!section) {
        return log_failure("out of memory");
    }
    table_retire_id(record.id);
    table_retire_id(record.replaced);
    table_add(section);
    mappings_expect(section, space_has_sections(record.space));
    return true;
}

static bool adopt(struct record record, enum store store, bool on_disk)
{
    durable_adopt(&record, store, on_disk);
    return enter(record);
}

/* The sections that were at rest when the last server ended. Nothing else need be read of them. */
static bool notes_take(void)
{
    uint32_t index = 0;
    struct record record;
    for (struct note *note; (note = notes_next(&index));) {
        if (!notes_read_record(note, &record)) {
            continue;
        }
        if (!enter(record)) {
            return false;
        }
        table_find(record.id)->at_rest = true;
    }
    return true;
}

static bool is_at_rest(uint64_t id)
{
    const struct section *section = table_find(id);
    return section && section->at_rest;
}

static bool row_take(const struct record *record)
{
    return is_at_rest(record->id) || adopt(*record, kind_of(record)->permanent_store, true);
}

static bool delete_now(struct section *section)
{
    enum status status = update_record(NULL, NULL, section);
    return status == STATUS_OK ||
           log_failure("cannot finish an interrupted rename: %s", status_message(status));
}

static bool pending_resolve(uint64_t id)
{
    const struct section *known = table_find(id);
    struct record record;
    if (known) {
        store_remove(STORE_DISK, id, ENTRY_PENDING);
        return true;
    }
    /* It was deleted, and is charged for as long as its users stay. */
    struct stat file;
    bool may_be_open = keeper_is_takeover() && !store_stat(STORE_MEMORY, id, &file) &&
                       !store_stat(STORE_RESIDENT, id, &file);
    if ((may_be_open || store_probe(STORE_DISK, id, ENTRY_FILE, false) == USE_SOME) &&
        store_read_label(STORE_DISK, id, &record)) {
        record.deleted = true;
        return row_take(&record);
    }
    store_erase(STORE_DISK, id, true);
    store_remove(STORE_DISK, id, ENTRY_JOURNAL);
    store_remove(STORE_DISK, id, ENTRY_PENDING);
    return true;
}

static bool leftover_visit(enum store store, enum store_entry entry, uint64_t id)
{
    table_retire_id(id);
    if (is_at_rest(id)) {
        if (entry == ENTRY_PROBE) {
            mappings_watch(table_find(id));
        }
        return true;
    }
    unaccounted |= store != STORE_DISK || !table_find(id);
    second_look |= entry == ENTRY_NEXT || entry == ENTRY_LABEL;
    if (entry == ENTRY_PROBE || entry == ENTRY_DRAFT) {
        store_remove(store, id, entry);
    }
    return entry != ENTRY_PENDING || store != STORE_DISK || pending_resolve(id);
}

static bool disk_visit(enum store store, enum store_entry entry, uint64_t id)
{
    struct record record;
    if (entry != ENTRY_FILE || table_find(id)) {
        return true;
    }
    if (!may_salvage() || !store_read_label(store, id, &record)) {
        strays++;
        return true;
    }
    if (record.deleted || !(record.flags & FLAG_PERM) || name_holder(&record)) {
        free(record.origin);
        strays++;
        return true;
    }
    char title[RECORD_TITLE_SIZE];
    if (catalog_write(&record, 0) != STATUS_OK) {
        free(record.origin);
        return log_failure("cannot salvage %s", record_title(&record, title));
    }
    log_limited("salvaged %s", record_title(&record, title));
    return row_take(&record);
}

/* Of two that claim one name, one may have been about to take the other's old name. */
static bool exchange_finish(enum store store, struct record *record, struct section *holder)
{
    struct record next;
    enum store holders =
        holder->record.files.store == STORE_RESIDENT ? STORE_RESIDENT : STORE_MEMORY;
    bool own = store_read_apart(store, ENTRY_NEXT, record->id, &next);
    if (!own && !store_read_apart(holders, ENTRY_NEXT, holder->record.id, &next)) {
        return false;
    }
    free(next.origin);
    if (name_holder(&next)) {
        return false;
    }
    struct record renamed = own ? *record : holder->record;
    renamed.name = next.name;
    renamed.ident = next.ident;
    store_relabel(own ? store : holders, &renamed);
    if (own) {
        *record = renamed;
    } else {
        table_update(holder, &renamed);
    }
    return true;
}

static bool label_visit(enum store store, enum store_entry entry, uint64_t id)
{
    if (entry == ENTRY_NEXT || (entry == ENTRY_LABEL && !table_find(id))) {
        store_remove(store, id, entry);
    }
    return true;
}

/* After a crash, a memory-backed section that nobody maps goes back to its last checkpoint. */
static bool memory_counts(const struct section *section)
{
    uint64_t id = section->record.id;
    struct stat file;
    if (!section->record.memory_backed || keeper_is_takeover()) {
        return true;
    }
    bool left_cleanly = store_stat(STORE_MEMORY, id, &file) && (file.st_mode & STORE_PASSED);
    store_mark_passed(STORE_MEMORY, id, false);
    return left_cleanly || store_probe(STORE_MEMORY, id, ENTRY_FILE, false) == USE_SOME;
}

/* It may be a reservation's spare, which takes long to free. */
static void unlabelled_erase(uint64_t id)
{
    store_erase(STORE_RESIDENT, id, true);
}

static bool memory_visit(enum store store, enum store_entry entry, uint64_t id)
{
    struct section *known = table_find(id);
    struct record record;
    if (entry != ENTRY_FILE || (known && known->at_rest)) {
        return true;
    }
    /* The bytes of a permanent section that are still in memory are newer than the disk's. */
    if (known && kind_of(&known->record)->temporary_store == store && memory_counts(known)) {
        data_path_note_written(known, true);
        record = known->record;
        durable_place(&record, store);
        table_update(known, &record);
        durable_label_again(&record);
        return true;
    }
    if (known || !store_read_label(store, id, &record)) {
        if (known || store != STORE_RESIDENT || !keeper_is_takeover() ||
            !workers_call(LANE_BACKGROUND, unlabelled_erase, id)) {
            store_erase(store, id, true);
        }
        return true;
    }
    /* Without its row, a permanent section has been deleted or was never finished. */
    record.deleted |= (record.flags & FLAG_PERM) != 0;
    struct section *holder = record.deleted ? NULL : name_holder(&record);
    if (holder && exchange_finish(store, &record, holder)) {
        holder = name_holder(&record);
    }
    /* A section that has ended keeps its label until its file is gone, and can have a successor. */
    if (holder && (record.replaced == holder->record.id ||
                   (section_is_temporary(holder) && !mappings_remain(holder) &&
                    !handles_hold(holder->record.id)))) {
        if (!delete_now(holder)) {
            return false;
        }
    } else if (holder) {
        record.deleted = true;
        store_relabel(store, &record);
    }
    return adopt(record, kind_of(&record)->temporary_store == STORE_NONE ? STORE_NONE : store,
                 false);
}

static void section_recover(struct section *section)
{
    struct record next = section->record;
    bool lives = next.files.on_disk && !next.deleted;
    if (kind_of(&next)->recover &&
        (lives || section_is_open(section) || mappings_remain(section))) {
        struct caller daemon;
        caller_init(&daemon, 0, 0, 0);
        reservations_take(&daemon, section);
        kind_of(&next)->recover(&next, section->reserved.allocate);
    }
    /* A kill may have come between a commit and the label, which a delete will leave as the record.
     */
    if (keeper_is_takeover() && !section->at_rest && lives) {
        store_relabel(STORE_DISK, &next);
    }
    struct stat file;
    if (!section->at_rest && durable_inspect(&next, &file)) {
        section_take_times(section, &file);
    }
    table_update(section, &next);
    charges_force(&section->charge, charges_price(section, &next));

    lifetime_user_left(section, !keeper_is_takeover());
}

static bool stores_scan(void)
{
    for (enum store store = STORE_DISK; store < STORE_COUNT; store++) {
        unaccounted = false;
        if (!store_scan(store, leftover_visit) ||
            (unaccounted && !store_scan(store, store == STORE_DISK ? disk_visit : memory_visit))) {
            return log_failure("cannot recover the sections in %s", this_mount.settings->state);
        }
    }
    for (enum store store = STORE_MEMORY; second_look && store < STORE_COUNT; store++) {
        store_scan(store, label_visit);
    }
    if (strays > 0) {
        log_notice("%s/data has %" PRIu64 " files that the catalogue does not know; they are kept, "
                   "and -o salvage lists those that are sections",
                   this_mount.settings->state, strays);
    }
    return true;
}

static bool is_unlabelled(enum store store, enum store_entry entry, uint64_t id)
{
    struct record record;
    if (entry != ENTRY_FILE || !store_read_label(store, id, &record)) {
        return true;
    }
    free(record.origin);
    return record.deleted;
}

static bool catalog_prepare(void)
{
    const struct settings *settings = this_mount.settings;
    enum catalog_health health = catalog_inspect(settings->state, !keeper_is_takeover());
    if (health == CATALOG_UNUSABLE) {
        return false;
    }
    if (health == CATALOG_DAMAGED && !may_salvage()) {
        return log_failure(
            "the catalogue is damaged. Restore %s/catalog.db from a backup, or start "
            "once with -o salvage to rebuild it from the data files",
            settings->state);
    }
    if ((health == CATALOG_DAMAGED && !catalog_set_aside()) || !state_open_stores()) {
        return false;
    }
    if (health == CATALOG_ABSENT && !may_salvage() && !store_scan(STORE_DISK, is_unlabelled)) {
        return log_failure("%s has sections but its catalogue is missing or empty. Restore "
                           "catalog.db, or start once with -o salvage to rebuild it",
                           settings->state);
    }
    return catalog_open();
}

/*
 * Ids go on from the time of day in microseconds, so they are not used again even after a restart.
 * A catalogue restored from a backup then cannot describe another section's file.
 */
static void ids_retire_past(void)
{
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    table_retire_id((uint64_t)now.tv_sec * SECOND + (uint64_t)now.tv_nsec / 1000);
}

static bool link_restore(struct section *link)
{
    if (link->record.space != SPACE_SHM || link->record.offset == 0) {
        return true;
    }
    struct section *target = table_find(link->record.offset);
    if (target) {
        links_add(link, target);
    }
    return target || link->record.deleted || delete_now(link);
}

bool recovery_run(int latest_backing)
{
    ids_retire_past();
    if (!handles_open() || !notes_open()) {
        return log_failure("out of memory");
    }
    if (!catalog_prepare() || !lifetime_start() || !notes_take() ||
        !catalog_read_reservations(reservations_restore) || !catalog_read_sections(row_take) ||
        !stores_scan()) {
        return false;
    }
    for (struct section *each = table_next(0); each; each = table_next(each->record.id)) {
        struct section *replaced = table_find(each->record.replaced);
        if ((replaced && !replaced->record.deleted && !delete_now(replaced)) ||
            !link_restore(each)) {
            return false;
        }
    }
    fault_at("takeover");
    if (!last_call_start()) {
        return log_failure("out of memory");
    }
    notes_resume(table_find);
    if (keeper_is_takeover()) {
        data_path_restore(latest_backing);
    }
    fault_at("takeover");
    /* Callers are waiting for a takeover, so whatever is slow is left to the workers. */
    workers_forbid_waiting(keeper_is_takeover());
    uint64_t id = 0;
    for (struct section *each; (each = table_next(id));) {
        id = each->record.id;
        section_recover(each);
    }
    notes_trust_all();
    reservations_fill_all();
    state_hold_space_back();
    return true;
}
