/* Finding, opening and closing a section. */
#include "core/ops/open.h"

#include <fcntl.h>

#include "core/base/cleanup.h"
#include "core/base/counters.h"
#include "core/base/log.h"
#include "core/live/access.h"
#include "core/live/data_path.h"
#include "core/live/handles.h"
#include "core/live/last_call.h"
#include "core/live/links.h"
#include "core/live/mappings.h"
#include "core/live/name_cache.h"
#include "core/live/supply.h"
#include "core/ops/save.h"
#include "core/rules/protection.h"
#include "core/sections.h"

enum status sections_lookup(struct caller *caller, struct directory directory, const char *name,
                            struct section_stat *stat)
{
    struct path path;
    enum status status = access_read_path(caller, directory, name, true, &path);
    if (status != STATUS_OK) {
        return status;
    }
    TABLE_LOCKED;
    struct ident_range range = ident_accepted(path.match, path.ident);
    struct section *section = links_resolve(lifetime_match(directory.space, &path.name, range));
    enum approach in_main_tree =
        section && section->record.ident != path.ident ? APPROACH_MATCHED : APPROACH_NAMED;
    last_call_note_lookup(caller, section, range, directory.plain ? APPROACH_PLAIN : in_main_tree);
    if (!section) {
        supply_expect();
        return directory.plain || path.name.length <= NAME_LONGEST ? STATUS_NOSUCHSEC
                                                                   : STATUS_NAMETOOLONG;
    }
    section_stat(section, stat);
    last_call_tell_size(caller, section);
    stat->name_time = name_cache_offer(caller, section, directory, name);
    return STATUS_OK;
}

enum status sections_recheck_name(struct caller *caller, uint64_t id, bool opens,
                                  bool *hangs_on_users)
{
    TABLE_LOCKED;
    struct section *section = table_find(id);
    *hangs_on_users = false;
    if (!section || !(section->cached_name.offered || section->record.space == SPACE_SHM)) {
        return STATUS_OK;
    }
    name_cache_confirm(caller, section);
    /* A lookup that nothing followed, as for realpath, may be mistaken for this call's own. */
    bool found = last_call_found(caller, section);
    if (!lifetime_check(section) ||
        (opens && found && name_cache_holds(section) && !last_call_is_retry(caller) &&
         last_call_approach(caller, section) == APPROACH_PLAIN)) {
        return STATUS_STALE;
    }
    *hangs_on_users = section_is_temporary(section) && section->data.path != DATA_PATH_CACHED;
    bool vouched = name_cache_holds(section) && !name_cache_doubts(section);
    if (opens && !found && (section->record.space == SPACE_SHM || vouched)) {
        last_call_note_lookup(caller, section, ident_accepted(MATCH_EQUAL, section->record.ident),
                              APPROACH_NAMED);
    }
    return STATUS_OK;
}

void sections_conclude(const struct caller *caller, enum status status)
{
    if (status != STATUS_OK) {
        counter_add(&counters->refusals[status], 1);
    }
    TABLE_LOCKED;
    struct section *unpinned = last_call_conclude(caller, status);
    if (unpinned) {
        lifetime_review(unpinned);
    }
}

void open_close_source(struct source *source)
{
    if (source->fd >= 0) {
        UNLOCKED(close(take_fd(&source->fd)));
    }
}

/* The source gets a descriptor of its own, since the section's may be closed meanwhile. */
static enum status source_reach(struct caller *caller, const struct section *section,
                                unsigned access, struct source *source)
{
    const struct record *record = &section->record;
    if (!workers_may_wait()) {
        return STATUS_DEFER;
    }
    if (section->data.file >= 0) {
        source->fd = fcntl(section->data.file, F_DUPFD_CLOEXEC, 0);
        if (source->fd < 0) {
            return STATUS_EXBYTLM;
        }
    }
    return UNLOCKED(kind_of(record)->open(caller, record, access, source));
}

enum status open_check(struct caller *caller, const struct section *section, unsigned access)
{
    enum status status = access_check_open(caller, &section->record, access);
    if (status != STATUS_OK || !kind_of(&section->record)->follows_file) {
        return status;
    }
    AUTO_SOURCE struct source source = {.fd = -1};
    return source_reach(caller, section, access, &source);
}

enum status sections_check_access(struct caller *caller, uint64_t id, unsigned access)
{
    TABLE_LOCKED;
    AUTO_CLAIM struct claim claim = {0};
    enum status status = claim_section(&claim, id);
    if (status != STATUS_OK) {
        return status;
    }
    if ((access & ACCESS_EXECUTE) && !(claim.section->record.execute_bits & 0111)) {
        return STATUS_PROTVIO;
    }
    return access == 0 ? STATUS_OK : open_check(caller, claim.section, access);
}

/* The page cache would be a second copy of what those mappers share. */
static enum status refuse_second_copy(struct caller *caller)
{
    return caller_refuse(caller, STATUS_INUSE,
                         "it is still mapped through passthrough, which this daemon lacks");
}

void open_source(struct section *section, struct source *source)
{
    data_path_choose_source(section, source);
    bool passed = section->data.path == DATA_PATH_PASSTHROUGH;
    if (section->record.files.passed != passed) {
        struct record next = section->record;
        UNLOCKED(durable_mark_passed(&next, passed));
        table_update(section, &next);
    }
}

static enum status open_outside_stores(struct caller *caller, struct section *section,
                                       unsigned access, struct source *source)
{
    if (data_path_resume(caller, section, access)) {
        return STATUS_OK;
    }
    enum status status = source_reach(caller, section, access, source);
    if (status != STATUS_OK || section_is_open(section)) {
        return status;
    }
    /* It stays on passthrough while it has such mappers, even if its file's length changes. */
    bool bound = section->record.files.passed && !(source->can_pass && this_mount.passthrough) &&
                 mappings_find(section, 0) != MAPPERS_NONE;
    if (bound && !this_mount.passthrough) {
        return refuse_second_copy(caller);
    }
    source->can_pass |= bound;
    status = data_path_charge(caller, section, source->fd);
    if (status == STATUS_OK) {
        open_source(section, source);
    }
    return status;
}

static enum status open_in_store(struct caller *caller, struct section *section,
                                 struct claim *claim)
{
    if (section_is_open(section)) {
        return STATUS_OK;
    }
    enum status status =
        claim->section && save_awaits_load(section) ? save_load(caller, claim) : STATUS_OK;
    if (status != STATUS_OK) {
        return status;
    }
    status = data_path_choose_stored(caller, section);
    if (status == STATUS_OK && section->data.path == DATA_PATH_CACHED && mappings_remain(section)) {
        return refuse_second_copy(caller);
    }
    return status;
}

static enum status opener_check(struct caller *caller, struct section *section, unsigned access)
{
    /* An open by way of /proc has no name to look up, and comes again as it was. */
    if (name_cache_doubts(section) && !last_call_found(caller, section) &&
        !last_call_is_retry(caller)) {
        return STATUS_STALE;
    }
    enum status status = last_call_check_size(caller, section);
    if (status != STATUS_OK) {
        return status;
    }
    status = last_call_check_match(caller, section);
    return status == STATUS_OK ? access_check_open(caller, &section->record, access) : status;
}

enum status open_section(struct caller *caller, uint64_t id, unsigned access,
                         const enum approach *as_creator, struct opening *opening)
{
    AUTO_HANDLE struct handle *handle = handles_new(caller, access);
    AUTO_CLAIM struct claim claim = {0};
    AUTO_SOURCE struct source source = {.fd = -1};
    struct section *section;
    enum status status = handle ? claim_await_openable(id, &section) : STATUS_GSDFULL;
    if (status != STATUS_OK) {
        return status;
    }
    enum approach approach = as_creator ? *as_creator : last_call_approach(caller, section);
    bool outwaits = approach == APPROACH_PLAIN && name_cache_holds(section);
    /* Any other open keeps the lock, and so needs no claim. */
    bool outside = kind_of(&section->record)->open;
    status =
        outside || outwaits || save_awaits_load(section) ? claim_section(&claim, id) : STATUS_OK;
    if (status != STATUS_OK) {
        return status;
    }
    status = as_creator ? STATUS_OK : opener_check(caller, section, access);
    if (status != STATUS_OK) {
        return status;
    }
    status = outwaits ? name_cache_outwait(caller, section) : STATUS_OK;
    if (status != STATUS_OK) {
        return status;
    }
    if (approach == APPROACH_PLAIN && section->mappings.main_tree && !section_is_open(section)) {
        mappings_remain(section); /* the last chance for a lease to tell that those have left */
    }
    status = outside ? open_outside_stores(caller, section, access, &source)
                     : open_in_store(caller, section, &claim);
    if (status == STATUS_OK) {
        data_path_add_handle(section, take_memory(&handle), approach, opening);
    } else if (status == STATUS_NOSUCHFILE || status == STATUS_NOSUCHDEV ||
               status == STATUS_INUSE) {
        char title[RECORD_TITLE_SIZE];
        log_limited("cannot open %s: %s", record_title(&section->record, title), caller->cause);
    }
    return status;
}

enum status sections_open(struct caller *caller, uint64_t id, unsigned access,
                          struct opening *opening)
{
    TABLE_LOCKED;
    enum status status = open_section(caller, id, access, NULL, opening);
    const struct section *section = status == STATUS_DEFER ? table_find(id) : NULL;
    /* Those who wait for a load would otherwise use up the threads for their user's other calls. */
    if (section && section->record.memory_backed) {
        caller->lane = LANE_LOADS | caller->who.uid;
    }
    return status;
}

struct handle *sections_handle(uint64_t number)
{
    return handles_find(number);
}

void sections_close(struct handle *handle)
{
    TABLE_LOCKED;
    struct section *section = handle->section;
    bool wrote = handle->access & ACCESS_WRITE;
    data_path_remove_handle(handle);
    last_call_note_close(section);
    if (wrote && section->record.files.size_unsaved) {
        save_later(section);
    }
    lifetime_user_left(section, false);
}

bool sections_next_cached(uint64_t *id)
{
    TABLE_LOCKED;
    const struct section *section = table_next(*id - 1);
    while (section && !data_path_has_cached_stores(section)) {
        section = table_next(section->record.id);
    }
    *id = section ? section->record.id : 0;
    return section != NULL;
}
