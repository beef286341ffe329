#include "core/upkeep.h"

#include <stdlib.h>

#include "core/claim.h"
#include "core/fault.h"
#include "core/lifetime.h"
#include "core/log.h"
#include "core/persist.h"
#include "core/route.h"
#include "core/watch.h"

struct upkeep {
    struct job job;
    uint64_t id;
};

static void move_finish(struct section *section)
{
    bool watched = section->watched;
    route_drop(section);
    if (watched) {
        watch_release(STORE_MEMORY);
    }
    section->watched = false;
    section->store = STORE_DISK;
    table_unlock();
    fault_point();
    persist_leave_store(section, STORE_MEMORY, watched);
    table_lock();
}

enum status upkeep_now(uint64_t id)
{
    AUTO_CLAIM struct claim claim = {0};
    if (claim_section(&claim, id) != STATUS_OK || claim.section->record.deleted) {
        return STATUS_OK;
    }
    struct section *section = claim.section;
    bool moving = section->store == STORE_MEMORY && LIST_EMPTY(&section->handles) &&
                  !lifetime_is_mapped(section);
    claim.bars_opens = moving;
    section->move_tried = moving;

    struct caller daemon;
    caller_init(&daemon, 0, 0, 0);
    table_unlock();
    fault_enter(moving ? "move" : "resize");
    enum status status = persist_flush(&daemon, section);
    table_lock();
    if (status != STATUS_OK) {
        char title[RECORD_TITLE_SIZE];
        log_limited("cannot save %s: %s", record_title(&section->record, title),
                    daemon.cause[0] ? daemon.cause : status_message(status));
        return status;
    }
    section->size_unsaved = false;
    if (moving) {
        move_finish(section);
    }
    return STATUS_OK;
}

static void upkeep_run(struct job *job)
{
    struct upkeep *upkeep = CONTAINER_OF(job, struct upkeep, job);
    TABLE_LOCKED;
    upkeep_now(upkeep->id);
    free(upkeep);
}

/* Without memory for the job, it waits until the daemon stops. */
void upkeep_later(const struct section *section)
{
    struct upkeep *upkeep = malloc(sizeof(*upkeep));
    if (upkeep) {
        *upkeep = (struct upkeep){.job.run = upkeep_run, .id = section->record.id};
        workers_submit(LANE_UPKEEP | section->record.uid, &upkeep->job);
    }
}
