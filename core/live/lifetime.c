#include "core/live/lifetime.h"

#include "core/base/clock.h"
#include "core/live/charges.h"
#include "core/live/data_path.h"
#include "core/live/links.h"
#include "core/live/mappings.h"
#include "core/live/notes.h"
#include "core/live/reservations.h"
#include "core/storage/watch.h"

#define STAGES 2U

/*
 * Two more stages are for sections that nobody uses. A memory-backed one rests, so that a user who
 * comes straight back saves a checkpoint. One in shm/ lingers until shm_linger is over.
 */
#define RESTING (STAGES + 1)
#define LINGERING (STAGES + 2)

/* Stages count from 1. Each has one delay, so its queue is in the order of the times due. */
static uint64_t delays[LINGERING + 1] = {0, MILLISECOND, 500 * MILLISECOND, SECOND};
static TAILQ_HEAD(, section) probes[LINGERING + 1];

bool lifetime_start(void)
{
    delays[LINGERING] = this_mount.settings->shm_linger * SECOND;
    for (unsigned stage = 1; stage <= LINGERING; stage++) {
        TAILQ_INIT(&probes[stage]);
    }
    return watch_start();
}

/* Stage 0 calls the probe off. */
static void probe_schedule(struct section *section, unsigned stage)
{
    if (section->life.stage != 0) {
        TAILQ_REMOVE(&probes[section->life.stage], section, life.probes);
    }
    section->life.stage = stage;
    if (stage == 0) {
        return;
    }
    if (workers_may_wait() && TAILQ_EMPTY(&probes[stage])) {
        watch_ring();
    }
    section->life.due = clock_now() + delays[stage];
    TAILQ_INSERT_TAIL(&probes[stage], section, life.probes);
}

static bool is_mortal(const struct section *section)
{
    return section_is_deleted(section) || section_is_temporary(section);
}

/* Whether something happens to it as soon as its mappings are gone. */
static bool hangs_on_mappings(const struct section *section)
{
    const struct record *record = &section->record;
    bool lingers = record->space == SPACE_SHM && delays[LINGERING] > 0 && !section->links.target;
    bool unsaved = record->files.on_disk && record->files.store == STORE_MEMORY &&
                   (!record->memory_backed || section->data.written);
    bool reportable = section->life.left_unreported && (lingers || unsaved);
    return !section_is_open(section) && (is_mortal(section) || reportable) &&
           !claims_hold(section, false);
}

static void probe_soon(struct section *section)
{
    if (section && section->life.stage != 1 && hangs_on_mappings(section)) {
        probe_schedule(section, 1);
    }
}

static void removal_run(struct job *job)
{
    struct section *section = CONTAINER_OF(job, struct section, life.removal);
    const struct record *record = &section->record;
    if (kind_of(record)->destroy) {
        kind_of(record)->destroy(record);
    }
    durable_erase(record);
    if (section->data.was_cached && workers_may_wait()) {
        this_mount.kernel.cache_drop(record->id);
    }
    section_free(section);
}

static void section_end(struct section *section, bool may_unlock)
{
    const struct record *record = &section->record;
    probe_schedule(section, 0);
    data_path_drop(section);
    notes_drop(section);
    charges_force(&section->charge, (struct charge){0});
    reservations_give_back(section);
    mappings_unwatch(section);
    probe_soon(links_remove(section));
    section->life.removal.run = removal_run;
    if (record->id == 0) {
        section_free(section);
    } else if (may_unlock && workers_may_wait()) {
        UNLOCKED(removal_run(&section->life.removal));
    } else if (workers_may_wait() || record->files.on_disk ||
               store_is_slow(record->files.store, record->size)) {
        workers_submit(LANE_BACKGROUND, &section->life.removal);
    } else {
        workers_put_off(&section->life.removal);
    }
}

void lifetime_discard(struct section *section)
{
    section_end(section, true);
}

enum finding {
    FOUND_ENDED,
    FOUND_UNUSED,  /* and it stays */
    FOUND_SETTLED, /* until a handle or a claim goes */
    FOUND_MAPPED,
    FOUND_UNSURE, /* and no event will come to settle it */
};

static enum finding end_if_unused(struct section *section, bool may_unlock)
{
    if (!hangs_on_mappings(section)) {
        return FOUND_SETTLED;
    }
    if (section->pins.count > 0 && clock_now() < section->pins.until) {
        return FOUND_UNSURE;
    }
    enum store_use use = mappings_probe(section, section->life.stage == 1);
    if (use != USE_NONE) {
        return use == USE_SOME && mappings_watch(section) ? FOUND_MAPPED : FOUND_UNSURE;
    }
    if (!is_mortal(section)) {
        return FOUND_UNUSED;
    }
    table_remove(section);
    section_end(section, may_unlock);
    return FOUND_ENDED;
}

static void review(struct section *section, bool at_once)
{
    /* Most programs close and then unmap, so a probe right now would mostly be wasted. */
    bool later = !at_once && section->mappings.possible;
    if (later || end_if_unused(section, true) != FOUND_ENDED) {
        probe_soon(section);
    }
}

void lifetime_review(struct section *section)
{
    review(section, section_is_deleted(section) && section->life.stage != 1);
}

void lifetime_user_left(struct section *section, bool at_once)
{
    section->life.left_unreported = true;
    /* One probe at the end of a run of users is enough. */
    if (section->life.stage == 1) {
        probe_schedule(section, 1);
    }
    review(section, at_once);
}

void lifetime_end_claim(struct claim *claim)
{
    claim_end(claim);
    if (claim->section) {
        lifetime_review(claim->section);
    }
}

bool lifetime_check(struct section *section)
{
    return !is_mortal(section) || end_if_unused(section, false) != FOUND_ENDED;
}

struct section *lifetime_match(uint64_t space, const struct name *name, struct ident_range range)
{
    for (;;) {
        struct section *section = table_match(space, name, range);
        if (!section || lifetime_check(section)) {
            return section;
        }
    }
}

static void on_close(uint64_t id)
{
    if (id != 0) {
        probe_soon(table_find(id));
        return;
    }
    for (struct section *each = table_next(0); each; each = table_next(each->record.id)) {
        probe_soon(each);
    }
}

void lifetime_read_events(void)
{
    watch_read(on_close);
}

void lifetime_settle(void)
{
    lifetime_read_events();
    for (unsigned stage = 1; stage <= STAGES; stage++) {
        for (struct section *each = TAILQ_FIRST(&probes[stage]), *next; each; each = next) {
            next = TAILQ_NEXT(each, life.probes);
            end_if_unused(each, false);
        }
    }
}

enum status lifetime_charge(struct caller *caller, struct section *section, struct charge wanted)
{
    if (charges_take(caller, &section->charge, wanted) == STATUS_OK) {
        return STATUS_OK;
    }
    lifetime_settle();
    caller->cause[0] = '\0';
    return charges_take(caller, &section->charge, wanted);
}

static struct section *soonest(void)
{
    struct section *found = NULL;
    for (unsigned stage = 1; stage <= LINGERING; stage++) {
        struct section *first = TAILQ_FIRST(&probes[stage]);
        if (first && (!found || first->life.due < found->life.due)) {
            found = first;
        }
    }
    return found;
}

uint64_t lifetime_next_probe(void)
{
    const struct section *section = soonest();
    return section ? section->life.due : NEVER;
}

struct section *lifetime_probe(void)
{
    struct section *section = soonest();
    unsigned stage = section->life.stage;
    probe_schedule(section, 0);
    if (stage > STAGES) {
        return section_is_open(section) ? NULL : section;
    }
    enum finding finding = end_if_unused(section, false);
    if (finding == FOUND_UNSURE || (finding == FOUND_MAPPED && stage < STAGES)) {
        probe_schedule(section, stage < STAGES ? stage + 1 : STAGES);
    }
    if (finding != FOUND_UNUSED) {
        return NULL;
    }
    section->life.left_unreported = false;
    if (section->record.space == SPACE_SHM || section->record.memory_backed) {
        probe_schedule(section, section->record.memory_backed ? RESTING : LINGERING);
        return NULL;
    }
    return section;
}
