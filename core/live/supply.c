#include "core/live/supply.h"

#include "core/base/cleanup.h"
#include "core/base/clock.h"
#include "core/base/fault.h"
#include "core/live/data_path.h"

#define RUN_GAP (2 * MILLISECOND)

static struct spare ready;
static int ready_fd = -1;
static uint64_t last_size;
static uint64_t run_until;
static bool refilling;
static bool preparing;

static void discard(void)
{
    data_path_unprepare();
    if (ready.id != 0) {
        store_remove(STORE_MEMORY, ready.id, ENTRY_FILE);
    }
    cleanup_fd(&ready_fd);
    ready_fd = -1;
    ready.id = 0;
}

static void refill_run(struct job *job)
{
    (void)job;
    TABLE_LOCKED;
    refilling = false;
    fault_enter("supply");
    discard();
    ready = (struct spare){.id = table_new_id(), .size = last_size};
    if (store_create(STORE_MEMORY, ready.id, ready.size, &ready_fd) != STATUS_OK) {
        discard();
    }
}

static void prepare_run(struct job *job)
{
    (void)job;
    TABLE_LOCKED;
    preparing = false;
    fault_enter("supply");
    if (ready.id != 0) {
        data_path_prepare(ready.id);
    }
    fault_point();
}

void supply_expect(void)
{
    static struct job prepare = {.run = prepare_run};
    if (!workers_may_wait() && ready.id != 0 && !preparing) {
        preparing = true;
        workers_put_off(&prepare);
    }
}

void supply_hand_over(const struct record *record, struct materials *materials)
{
    static struct job refill = {.run = refill_run};
    if (workers_may_wait() || record->files.store != STORE_MEMORY ||
        !state_store(STORE_MEMORY)->private_mount) {
        return;
    }
    uint64_t now = clock_now();
    if (now < run_until && record->size == last_size && !refilling) {
        refilling = true;
        workers_put_off(&refill);
    }
    if (ready.id != 0 && ready.size == record->size) {
        materials->spare = ready;
        materials->spare_fd = take_fd(&ready_fd);
        ready.id = 0;
    }
    last_size = record->size;
    run_until = now + RUN_GAP;
}

uint64_t supply_expire(uint64_t now)
{
    if (now >= run_until) {
        discard();
    }
    return ready.id != 0 ? run_until : NEVER;
}
