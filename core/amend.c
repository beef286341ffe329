#include "core/amend.h"

#include "core/access.h"
#include "core/fault.h"
#include "core/host.h"
#include "core/lifetime.h"
#include "core/persist.h"
#include "core/rules/protection.h"
#include "core/userfile.h"

enum status amend_record(struct section *section, const struct record *next, struct section *victim)
{
    if ((persist_change_is_slow(section) || persist_change_is_slow(victim)) &&
        !workers_may_wait()) {
        return STATUS_DEFER;
    }
    struct caller daemon;
    caller_init(&daemon, 0, 0, 0);
    table_unlock();
    /* The row carries the size, and must not promise bytes that are not on the disk yet. */
    enum status status =
        section && section->size_unsaved ? persist_flush(&daemon, section) : STATUS_OK;
    status = status != STATUS_OK ? status : persist_change(section, next, victim);
    table_lock();
    if (status != STATUS_OK) {
        return status;
    }
    if (victim) {
        struct record last = victim->record;
        last.deleted = true;
        table_update(victim, &last);
        section_touch(victim, false);
    }
    if (section) {
        struct charge charge = section->charge;
        charge.uid = next->uid;
        ledger_force(&section->charge, charge);
        table_update(section, next);
        section->size_unsaved = false;
        section_touch(section, false);
    }
    return STATUS_OK;
}

enum status amend_require_alone(struct caller *caller, struct claim *claim,
                                const struct handle *own)
{
    struct section *section = claim->section;
    pid_t asker = caller_process(caller);
    bool mappable = false;
    for (const struct handle *handle = LIST_FIRST(&section->handles); handle;
         handle = LIST_NEXT(handle, link)) {
        if (handle != own && (asker == 0 || handle->opener != asker)) {
            return STATUS_INUSE;
        }
        mappable |= handle->access & ACCESS_READ;
    }
    claim->bars_opens = true;
    /* A lease can speak only of a backing file of ours that the daemon does not have open. */
    bool probed = section->store != STORE_NONE && LIST_EMPTY(&section->handles);
    if (probed ? !lifetime_is_mapped(section) : !mappable && !section->maybe_mapped) {
        return STATUS_OK;
    }
    if (!workers_may_wait()) {
        return STATUS_DEFER;
    }
    enum mappers mappers = lifetime_find_mappers(section, asker);
    bool hidden = mappers == MAPPERS_NONE && probed && lifetime_is_mapped(section);
    return mappers == MAPPERS_OTHERS || hidden ? STATUS_INUSE : STATUS_OK;
}

static bool resize_is_slow(const struct section *section, uint64_t size)
{
    uint64_t old = section->record.size;
    if (section->on_disk) {
        return true;
    }
    if (size < old) {
        return store_is_slow(section->store, old - size);
    }
    return !state_store(section->store)->private_mount && store_is_slow(section->store, size - old);
}

enum status amend_size(struct caller *caller, struct claim *claim, uint64_t size,
                       const struct handle *own, bool durable)
{
    struct section *section = claim->section;
    struct record *record = &section->record;
    if (size == record->size) {
        return STATUS_OK;
    }
    if (!(record->flags & FLAG_PAGFIL)) {
        return caller_refuse(caller, STATUS_BADPARAM, "only a page-file section changes its size");
    }
    struct charge before = section->charge;
    struct charge after = ledger_price(record, size, 0);
    enum status status = size < record->size ? amend_require_alone(caller, claim, own)
                                             : lifetime_charge(caller, &section->charge, after);
    if (status == STATUS_OK && resize_is_slow(section, size) && !workers_may_wait()) {
        status = STATUS_DEFER;
    }
    if (status == STATUS_OK) {
        /* An open checks the file's length against the record's. */
        claim->bars_opens = size < record->size;
        table_unlock();
        fault_enter("resize");
        status = persist_resize(caller, section, size, durable);
        table_lock();
    }
    ledger_force(&section->charge, status == STATUS_OK ? after : before);
    if (status == STATUS_OK) {
        record->size = size;
        section->size_unsaved = section->on_disk && !durable;
        section_touch(section, true);
    }
    return status;
}

enum status amend_gather_stores(struct caller *caller, uint64_t id)
{
    const struct section *section = table_find(id);
    if (!section || section->on_disk || LIST_EMPTY(&section->handles) ||
        section->route != ROUTE_CACHED || !section->was_writable ||
        !access_owns(caller, &section->record)) {
        return STATUS_OK;
    }
    enum status status = access_check_create(caller, section->record.flags | FLAG_PERM);
    if (status != STATUS_OK || !workers_may_wait()) {
        return status != STATUS_OK ? status : STATUS_DEFER;
    }
    table_unlock();
    host.kernel.cache_write_out(id);
    table_lock();
    return STATUS_OK;
}

enum status amend_to_permanent(struct caller *caller, struct claim *claim)
{
    struct section *section = claim->section;
    enum status status = access_check_create(caller, section->record.flags | FLAG_PERM);
    if (status != STATUS_OK) {
        return status;
    }
    if (section->record.deleted) {
        return caller_refuse(caller, STATUS_NOSUCHSEC, "the section has been deleted");
    }
    if (!workers_may_wait()) {
        return STATUS_DEFER;
    }
    table_unlock();
    fault_enter("promote");
    status = section->record.origin ? userfile_make_lasting(caller, &section->record) : STATUS_OK;
    status = status != STATUS_OK ? status : persist_promote(caller, section);
    table_lock();
    if (status == STATUS_OK) {
        section->record.flags |= FLAG_PERM;
        section->on_disk = true;
        section_touch(section, false);
    }
    return status;
}
