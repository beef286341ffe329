#include "core/storage/durable.h"

#include <fcntl.h>
#include <inttypes.h>
#include <string.h>

#include "core/base/bytes.h"
#include "core/base/cleanup.h"
#include "core/base/fault.h"
#include "core/base/keeper.h"
#include "core/base/log.h"
#include "core/rules/size.h"
#include "core/storage/catalog.h"
#include "core/storage/checkpoint.h"

/* Whether the bytes are what a permanent section keeps in the disk store. */
static bool is_pageable(const struct record *record)
{
    return record->files.store == STORE_DISK || record->files.store == STORE_MEMORY;
}

/* A temporary file section has no file of ours, so a supervised one gets an empty one to label. */
static bool has_stand_in(const struct record *record)
{
    return record->files.store == STORE_NONE && !record->files.on_disk &&
           (record->files.adopted || keeper_handover());
}

static enum store label_store(const struct record *record)
{
    return has_stand_in(record) ? STORE_MEMORY : record->files.store;
}

/* What outlives a daemon is a section with passthrough mappers, or a plain object. */
static bool wants_label(const struct record *record)
{
    enum store store = label_store(record);
    if (store != STORE_MEMORY && store != STORE_RESIDENT) {
        return false;
    }
    /* A kernel that keeps labels apart has no passthrough mappers, so a row is enough there. */
    bool inherited =
        record->files.adopted && !(record->files.on_disk && state_store(store)->no_xattrs);
    return (inherited || this_mount.passthrough || keeper_handover() ||
            !space_has_sections(record->space));
}

bool durable_keeps_bytes(const struct record *record)
{
    return record->files.on_disk && !record->deleted && is_pageable(record);
}

void durable_place(struct record *record, enum store store)
{
    record->files.store = store;
}

void durable_adopt(struct record *record, enum store store, bool on_disk)
{
    record->files = (struct files){.store = store, .on_disk = on_disk, .adopted = true};
}

bool durable_inspect(struct record *record, struct stat *file)
{
    enum store store = record->files.store;
    bool found = store_stat(store == STORE_NONE ? STORE_DISK : store, record->id, file);
    if (record->created == 0 && record->files.on_disk) {
        record->created = store_birth(STORE_DISK, record->id);
    }
    record->files.passed = found && (file->st_mode & STORE_PASSED);
    record->files.padded = found && (file->st_mode & STORE_PADDED);
    if (!is_pageable(record)) {
        return found;
    }
    uint64_t length = found ? (uint64_t)file->st_size : 0;
    if (!found || (store == STORE_DISK && length < record->size)) {
        char title[RECORD_TITLE_SIZE];
        log_limited("%s cannot be opened: its data file %" PRIu64 " is %s",
                    record_title(record, title), record->id, found ? "short" : "missing");
    } else if (length != record->size &&
               !(record->files.padded && length == size_round_up(record->size, size_of_page()))) {
        record->size = length;
        record->files.size_unsaved = record->files.on_disk;
    }
    return found;
}

enum status durable_open(struct caller *caller, const struct record *record, int flags, int *fd)
{
    *fd = store_open(record->files.store, record->id, flags);
    if (*fd < 0) {
        return caller_refuse(caller, status_from_errno(errno),
                             "cannot open data file %" PRIu64 ": %s", record->id, strerror(errno));
    }
    struct stat file;
    if (record->files.store == STORE_DISK && (fstat(*fd, &file) != 0 || !S_ISREG(file.st_mode) ||
                                              (uint64_t)file.st_size < record->size)) {
        return caller_refuse(caller, STATUS_NOSUCHFILE,
                             "data file %" PRIu64 " is short of its %" PRIu64 " bytes", record->id,
                             record->size);
    }
    return STATUS_OK;
}

enum status durable_label(const struct record *record, int fd)
{
    return wants_label(record) ? store_label(record->files.store, fd, record) : STATUS_OK;
}

enum status durable_label_again(const struct record *record)
{
    return wants_label(record) ? store_relabel(label_store(record), record) : STATUS_OK;
}

enum status durable_stand_in(const struct record *record)
{
    if (!has_stand_in(record)) {
        return STATUS_OK;
    }
    AUTO_CLOSE int fd = -1;
    enum status status = store_create(STORE_MEMORY, record->id, 0, &fd);
    return status == STATUS_OK ? store_label(STORE_MEMORY, fd, record) : status;
}

enum status durable_begin(struct record *record, int *fd)
{
    record->files.on_disk = true;
    enum status status = store_mark_pending(record->id);
    if (status != STATUS_OK) {
        return status;
    }
    status = store_create(STORE_DISK, record->id, is_pageable(record) ? record->size : 0, fd);
    if (status == STATUS_OK) {
        /* Labels on disk serve salvage alone, and not every file system takes them. */
        store_label(STORE_DISK, *fd, record);
    }
    return status;
}

static enum status rows_commit_once(const struct record *row, uint64_t dropped)
{
    if (dropped == 0) {
        return row ? catalog_write(row, 0) : STATUS_OK;
    }
    enum status status = store_mark_pending(dropped);
    if (status == STATUS_OK) {
        status = store_sync(-1);
    }
    if (status == STATUS_OK) {
        status = catalog_write(row, dropped);
    }
    if (status != STATUS_OK) {
        store_remove(STORE_DISK, dropped, ENTRY_PENDING);
    }
    return status;
}

static enum status rows_commit(const struct record *row, const struct record *victim)
{
    uint64_t dropped = victim && victim->files.on_disk ? victim->id : 0;
    enum status status = rows_commit_once(row, dropped);
    if (status == STATUS_DEVICEFULL && victim && state_release_space()) {
        return rows_commit_once(row, dropped);
    }
    return status;
}

/* Of a permanent section the row is the record; of a temporary one, the label in memory. */
static enum status relabel(const struct record *record)
{
    enum status status = durable_label_again(record);
    if (record->files.on_disk) {
        store_relabel(STORE_DISK, record);
        return STATUS_OK;
    }
    return status;
}

static enum status relabel_deleted(const struct record *victim)
{
    struct record last = *victim;
    last.deleted = true;
    return relabel(&last);
}

enum status durable_commit(const struct record *record, int fd, const struct record *victim)
{
    enum status status = store_sync(fd);
    if (status != STATUS_OK) {
        return status;
    }
    status = rows_commit(record, victim);
    if (status != STATUS_OK) {
        return status;
    }
    store_remove(STORE_DISK, record->id, ENTRY_PENDING);
    if (victim) {
        relabel_deleted(victim);
    }
    return STATUS_OK;
}

enum status durable_create(struct record *record)
{
    AUTO_CLOSE int fd = -1;
    enum status status = durable_begin(record, &fd);
    record->files.padded = record->files.store == STORE_DISK && record->size % BLOCK_BYTES == 0 &&
                           record->size % size_of_page() != 0;
    if (status == STATUS_OK && record->files.padded) {
        status = store_pad(fd, record->size);
    }
    return status == STATUS_OK ? durable_commit(record, fd, NULL) : status;
}

enum status durable_unpad(struct record *record)
{
    bool padded = record->files.padded;
    record->files.padded = false;
    return padded ? store_unpad(record->id, record->size) : STATUS_OK;
}

static void disk_files_remove(const struct record *record)
{
    checkpoint_forget(record);
    if (record->memory_backed) {
        store_remove(STORE_DISK, record->id, ENTRY_JOURNAL);
    }
    store_remove(STORE_DISK, record->id, ENTRY_FILE);
    store_remove(STORE_DISK, record->id, ENTRY_PENDING);
}

enum status durable_make_permanent(struct caller *caller, struct record *record,
                                   const struct record *victim)
{
    (void)caller;
    bool had_stand_in = has_stand_in(record);
    record->flags |= FLAG_PERM;
    record->checkpoint = record->memory_backed ? (uint64_t)time(NULL) : 0;
    AUTO_CLOSE int fd = -1;
    enum status status = durable_begin(record, &fd);
    if (status == STATUS_OK && record->files.store == STORE_MEMORY) {
        /* Until the commit the data file counts for nothing, so it needs no journal. */
        struct record in_place = *record;
        in_place.memory_backed = false;
        status = checkpoint_take(&in_place, NULL);
    }
    if (status == STATUS_OK) {
        status = durable_commit(record, fd, victim);
    }
    if (status != STATUS_OK) {
        disk_files_remove(record);
    } else if (had_stand_in) {
        store_erase(STORE_MEMORY, record->id, false);
    } else {
        durable_label_again(record);
    }
    return status;
}

/* The catalogue never promises more bytes than the file durably has. */
static enum status size_secure(struct record *record)
{
    struct stat file;
    AUTO_CLOSE int fd = store_open(STORE_DISK, record->id, O_RDWR);
    if (fd < 0 || fstat(fd, &file) != 0) {
        return status_from_errno(errno);
    }
    /* A crash in a shrink can leave the copy on disk shorter than the memory. */
    uint64_t length = (uint64_t)file.st_size;
    enum status status = record->files.store == STORE_MEMORY && length < record->size
                             ? store_resize(STORE_DISK, fd, length, record->size)
                             : STATUS_OK;
    if (status != STATUS_OK) {
        return status;
    }
    if (fsync(fd) != 0) {
        return status_from_errno(errno);
    }
    fault_point();
    record->files.size_unsaved = false;
    return STATUS_OK;
}

enum status durable_change(const struct record *old, struct record *next,
                           const struct record *victim)
{
    bool permanent = next && next->files.on_disk;
    enum status status = STATUS_OK;
    if (permanent && next->files.size_unsaved) {
        status = size_secure(next);
    } else if (next && !permanent) {
        status = relabel(next);
    }
    if (status != STATUS_OK) {
        return status;
    }
    status = rows_commit(permanent && !next->deleted ? next : NULL, victim);
    if (next && permanent == (status == STATUS_OK)) {
        relabel(permanent ? next : old);
    }
    if (status != STATUS_OK || !victim) {
        return status;
    }
    status = relabel_deleted(victim);
    /* After a rename, the survivor's record already says whom it replaced. */
    return next ? STATUS_OK : status;
}

static enum status rows_exchange(struct record *first, struct record *second)
{
    struct record *both[] = {first, second};
    for (size_t i = 0; i < COUNT_OF(both); i++) {
        enum status status = both[i]->files.size_unsaved ? size_secure(both[i]) : STATUS_OK;
        if (status != STATUS_OK) {
            return status;
        }
    }
    return catalog_exchange(first, second);
}

/* In memory the first label is the commit. Recovery then finds two of one name, and the next. */
enum status durable_exchange(struct record *first, struct record *second)
{
    bool in_memory = !first->files.on_disk;
    bool announced = in_memory && wants_label(second);
    enum status status = in_memory ? STATUS_OK : rows_exchange(first, second);
    if (announced) {
        status = store_write_apart(label_store(second), ENTRY_NEXT, second);
    }
    if (status != STATUS_OK) {
        return status;
    }
    status = relabel(first);
    if (status == STATUS_OK && relabel(second) != STATUS_OK) {
        return STATUS_OK; /* the next label stays, for recovery */
    }
    if (announced) {
        store_remove(label_store(second), second->id, ENTRY_NEXT);
    }
    return status;
}

static enum status files_resize(enum store store, int fd, int copy, uint64_t from, uint64_t to)
{
    enum status status = copy >= 0 ? store_resize(STORE_DISK, copy, from, to) : STATUS_OK;
    if (status != STATUS_OK) {
        return status;
    }
    status = store_resize(store, fd, from, to);
    if (status != STATUS_OK && copy >= 0) {
        store_resize(STORE_DISK, copy, to, from);
    }
    return status;
}

enum status durable_resize(struct caller *caller, struct record *record, uint64_t size, bool now)
{
    enum store store = record->files.store;
    uint64_t old = record->size;
    if (!record->files.on_disk) {
        AUTO_KEEP struct kept file = store_borrow(store, record->id);
        record->size = size;
        return file.fd < 0 ? status_from_errno(errno) : store_resize(store, file.fd, old, size);
    }
    AUTO_CLOSE int fd = -1;
    enum status status = durable_open(caller, record, O_RDWR, &fd);
    if (status == STATUS_OK && record->files.padded) {
        /* A growth that will be refused must not cost what lies in the padding. */
        status =
            size > old && !bytes_fit(fd, size - old) ? STATUS_DEVICEFULL : durable_unpad(record);
    }
    if (status != STATUS_OK) {
        return status;
    }
    record->size = size;
    AUTO_CLOSE int copy =
        store == STORE_DISK ? -1 : store_open(STORE_DISK, record->id, O_RDWR | O_CREAT);
    int disk = store == STORE_DISK ? fd : copy;
    if (disk < 0) {
        return status_from_errno(errno);
    }
    status = size < old ? checkpoint_settle(record) : STATUS_OK;
    if (status != STATUS_OK) {
        return status;
    }
    if (size < old) {
        checkpoint_forget(record);
    }
    record->files.size_unsaved = true;
    status = size < old ? durable_change(record, record, NULL) : STATUS_OK;
    if (status != STATUS_OK) {
        return status;
    }
    status = files_resize(store, fd, copy, old, size);
    if (status != STATUS_OK) {
        return status;
    }
    if (size < old) {
        /* The bytes are gone, so the call has happened even if the disk fails now. */
        fsync(disk);
        return STATUS_OK;
    }
    status = now ? durable_change(record, record, NULL) : STATUS_OK;
    if (status != STATUS_OK) {
        files_resize(store, fd, copy, size, old);
    }
    return status;
}

enum status durable_save_size(struct record *record)
{
    return record->files.size_unsaved ? durable_change(record, record, NULL) : STATUS_OK;
}

enum status durable_save(struct caller *caller, struct record *record, const atomic_bool *disturbed)
{
    if (record->files.store == STORE_DISK) {
        AUTO_CLOSE int fd = -1;
        enum status status = durable_open(caller, record, O_RDONLY, &fd);
        if (status != STATUS_OK) {
            return status;
        }
        return record->files.size_unsaved ? durable_save_size(record) : bytes_sync(fd, false);
    }
    /* A journal must not reach past the end of the data file. */
    enum status status = record->memory_backed ? durable_save_size(record) : STATUS_OK;
    if (status != STATUS_OK) {
        return status;
    }
    status = checkpoint_take(record, disturbed);
    if (status != STATUS_OK || !record->memory_backed) {
        return status == STATUS_OK ? durable_save_size(record) : status;
    }
    /* The bytes are safe whether or not the catalogue hears the time. */
    uint64_t now = (uint64_t)time(NULL);
    if (record->checkpoint != now) {
        record->checkpoint = now;
        durable_change(record, record, NULL);
    }
    return STATUS_OK;
}

enum status durable_load(struct caller *caller, struct record *record)
{
    AUTO_CLOSE int fd = -1;
    enum status status = durable_open(caller, record, O_PATH, &fd);
    if (status != STATUS_OK) {
        return status;
    }
    status = checkpoint_load(record);
    if (status != STATUS_OK) {
        return caller_refuse(caller, status, "cannot read data file %" PRIu64 ": %s", record->id,
                             status_message(status));
    }
    record->files.store = STORE_MEMORY;
    durable_mark_passed(record, false);
    relabel(record);
    return STATUS_OK;
}

void durable_unload(const struct record *record)
{
    fault_point();
    checkpoint_forget(record);
    store_erase(STORE_MEMORY, record->id, record->files.adopted);
}

void durable_mark_passed(struct record *record, bool passed)
{
    record->files.passed = passed;
    store_mark_passed(STORE_DISK, record->id, passed);
}

void durable_erase(const struct record *record)
{
    if (label_store(record) != STORE_NONE) {
        store_erase(label_store(record), record->id, record->files.adopted);
    }
    if (record->files.on_disk) {
        disk_files_remove(record);
        state_hold_space_back();
    }
}
