#include "core/live/data_path.h"

#include <fcntl.h>

#include "core/base/cleanup.h"
#include "core/base/clock.h"
#include "core/base/log.h"
#include "core/live/charges.h"
#include "core/live/handles.h"
#include "core/live/mappings.h"
#include "core/live/name_cache.h"
#include "core/live/notes.h"
#include "core/rules/protection.h"
#include "core/storage/user_file.h"

#define REST (2 * MILLISECOND)

/* The file section that was closed last keeps its file and its backing for a moment. */
static struct {
    struct section *section;
    int file;
    uint64_t until;
} resting;

/* Of a file that has no section yet. It is in no note, so it must stay the latest backing. */
static struct {
    uint64_t id;
    int backing;
} early;

void data_path_unprepare(void)
{
    if (early.backing > 0) {
        this_mount.kernel.backing_drop(early.backing);
    }
    early.id = 0;
    early.backing = 0;
}

static int backing_add(int fd)
{
    data_path_unprepare();
    return this_mount.kernel.backing_add(fd);
}

void data_path_prepare(uint64_t id)
{
    AUTO_CLOSE int fd =
        this_mount.passthrough && early.id != id ? store_open(STORE_MEMORY, id, O_PATH) : -1;
    if (fd >= 0) {
        early.backing = backing_add(fd);
        early.id = id;
    }
}

/*
 * A lease does not count an O_PATH descriptor, so such a registration does not pass for a user,
 * even when a dead daemon leaves it behind. Early kernels with passthrough take only an open file.
 */
static enum status backing_register(struct caller *caller, struct section *section, int flags)
{
    AUTO_CLOSE int fd = -1;
    enum status status = durable_open(caller, &section->record, flags, &fd);
    if (status == STATUS_OK && this_mount.passthrough) {
        section->data.backing = backing_add(fd);
        /* On disk it would pin an inode, and hide that the file has been removed or cut. */
        section->data.backing_stays = flags == O_PATH && section->record.files.store != STORE_DISK;
    }
    return status;
}

static void path_settle(struct section *section)
{
    bool passes = section->data.backing > 0;
    section->data.path = passes ? DATA_PATH_PASSTHROUGH : kind_of(&section->record)->fallback;
    notes_save(section);
}

enum status data_path_choose_stored(struct caller *caller, struct section *section)
{
    if (early.id == section->record.id && early.backing > 0) {
        section->data.backing = early.backing;
        section->data.backing_stays = true;
        early.backing = 0;
    }
    enum status status =
        section->data.backing > 0 ? STATUS_OK : backing_register(caller, section, O_PATH);
    if (status == STATUS_OK && section->data.backing <= 0 && this_mount.passthrough) {
        status = backing_register(caller, section, O_RDONLY);
    }
    path_settle(section);
    return status;
}

void data_path_choose_source(struct section *section, struct source *source)
{
    bool passes = this_mount.passthrough && source->can_pass;
    if (resting.section == section) {
        data_path_drop(section);
    }
    section->data.file_is_local = source->is_local;
    section->data.file = take_fd(&source->fd);
    section->data.backing = passes ? backing_add(section->data.file) : 0;
    path_settle(section);
    if (section->data.file >= 0) {
        keeper_hold_file(section->record.id, section->data.file, section->record.uid);
    }
}

enum status data_path_charge(struct caller *caller, struct section *section, int file)
{
    struct charge charge = section->charge;
    charge.amounts[RESOURCE_DESCRIPTORS] = file >= 0;
    return charges_take(caller, &section->charge, charge);
}

static void descriptor_refund(struct section *section)
{
    struct charge charge = section->charge;
    charge.amounts[RESOURCE_DESCRIPTORS] = 0;
    charges_force(&section->charge, charge);
}

static void rest_end(void)
{
    resting.section->data.file = resting.file;
    resting.section = NULL;
}

bool data_path_resume(struct caller *caller, struct section *section, unsigned access)
{
    bool rests = resting.section == section;
    int file = rests ? resting.file : section->data.file;
    const struct record *record = &section->record;
    if (file < 0 || !section->data.file_is_local ||
        !kind_of(record)->would_open(caller, record, access, file, rests) ||
        (rests && data_path_charge(caller, section, file) != STATUS_OK)) {
        return false;
    }
    if (rests) {
        rest_end();
    }
    return true;
}

uint64_t data_path_expire(uint64_t now)
{
    if (resting.section && now >= resting.until) {
        data_path_drop(resting.section);
    }
    return resting.section ? resting.until : NEVER;
}

static void rest_begin(struct section *section)
{
    data_path_expire(NEVER);
    descriptor_refund(section);
    resting.section = section;
    resting.file = take_fd(&section->data.file);
    resting.until = clock_now() + REST;
}

void data_path_drop(struct section *section)
{
    if (resting.section == section) {
        rest_end();
    }
    if (section->data.backing > 0) {
        /* The next server must neither use it nor miss it, wherever this one dies. */
        section->data.backing_stays = false;
        notes_save(section);
        this_mount.kernel.backing_drop(section->data.backing);
    }
    section->data.backing = 0;
    notes_save(section);
    section->data.cluster_end = 0;
    if (section->data.file >= 0) {
        descriptor_refund(section);
        keeper_let_go_file(section->record.id);
        user_file_close(take_fd(&section->data.file), section->record.uid);
    }
}

void data_path_add_handle(struct section *section, struct handle *handle, enum approach approach,
                          struct opening *opening)
{
    enum data_path path = section->data.path;
    bool cached = path == DATA_PATH_CACHED;
    bool stored = section->data.file < 0;
    unsigned access = handle->access;
    handle->section = section;
    handle->approach = approach;
    *opening = (struct opening){
        .handle = handle,
        .number = handle->slot.number,
        .data_path = path,
        .backing = section->data.backing,
        /* A user's file can change behind the mount, so each first open reads it afresh. */
        .keep_cache = cached && section->data.was_cached && (stored || section_is_open(section)),
        .reads_pass = path == DATA_PATH_PASSTHROUGH && stored && access == ACCESS_READ &&
                      !section->record.files.padded,
        .sync_on_close = cached && !stored && (access & ACCESS_WRITE),
    };
    LIST_INSERT_HEAD(&section->data.handles, handle, link);
    section->data.was_cached = cached;
    if (access & ACCESS_WRITE) {
        section->data.written = true;
    }
    notes_save(section);
    handle->slot.key = section->record.id;
}

static bool handle_restore(struct handle *handle)
{
    struct section *section = table_find(handle->slot.key);
    if (!section || !section->note) {
        return false;
    }
    if (kind_of(&section->record)->follows_file && !section_is_open(section)) {
        section->data.file = keeper_take_file(section->record.id);
        if (section->data.file < 0) {
            return false;
        }
        charges_force(&section->charge,
                      (struct charge){section->record.uid, {[RESOURCE_DESCRIPTORS] = 1}});
    }
    handle->section = section;
    LIST_INSERT_HEAD(&section->data.handles, handle, link);
    return true;
}

static void path_restore(struct section *section, const struct note *note)
{
    name_cache_restore(section);
    mappings_restore(section, note->mappings_possible, note->main_tree);
    section->data.path = (enum data_path)note->path;
    section->data.backing = note->backing;
    section->data.backing_stays = note->backing_stays;
    section->data.was_cached = note->was_cached;
    section->data.written |= note->written;
    notes_save(section);
    if (!section_is_open(section) && !section->data.backing_stays) {
        data_path_drop(section);
    }
}

void data_path_restore(int latest_backing)
{
    uint32_t index = 0;
    for (struct handle *handle; (handle = handles_next(&index));) {
        if (!handle_restore(handle)) {
            log_limited("lost a descriptor of process %d: its section is gone", handle->opener);
            handles_free(&handle);
        }
    }
    keeper_let_go_others(user_file_close);
    index = 0;
    for (const struct note *note; (note = notes_next(&index));) {
        latest_backing = note->backing == latest_backing ? 0 : latest_backing;
        path_restore(table_find(note->slot.key), note);
    }
    if (latest_backing > 0) {
        this_mount.kernel.backing_drop(latest_backing);
    }
}

void data_path_note_written(struct section *section, bool written)
{
    section->data.written = written;
    notes_save(section);
}

void data_path_remove_handle(struct handle *handle)
{
    struct section *section = handle->section;
    if (section->data.path == DATA_PATH_PASSTHROUGH && (handle->access & ACCESS_READ)) {
        mappings_expect(section, handle->approach != APPROACH_PLAIN);
        notes_save(section);
    }
    LIST_REMOVE(handle, link);
    handles_free(&handle);
    if (section_is_open(section)) {
        return;
    }
    /* Only the main thread is sure to be back in time to end the rest. */
    if (section->data.file_is_local && section->data.backing > 0 && !workers_may_wait()) {
        rest_begin(section);
    } else if (!section->data.backing_stays) {
        data_path_drop(section);
    }
}

void data_path_disconnect(struct section *section)
{
    for (struct handle *handle = LIST_FIRST(&section->data.handles), *next; handle; handle = next) {
        next = LIST_NEXT(handle, link);
        data_path_remove_handle(handle);
    }
    /* Dropping its cache could wait for a write that nobody is left to serve. */
    section->data.was_cached = false;
}

bool data_path_has_cached_stores(const struct section *section)
{
    return section_is_open(section) && section->data.path == DATA_PATH_CACHED &&
           section->data.written;
}

bool data_path_takes_cached_stores(const struct section *section)
{
    const unsigned mappable = ACCESS_READ | ACCESS_WRITE;
    const struct handle *handle = LIST_FIRST(&section->data.handles);
    while (handle && (handle->access & mappable) != mappable) {
        handle = LIST_NEXT(handle, link);
    }
    return handle && data_path_has_cached_stores(section);
}

bool data_path_begins_cluster(struct section *section, uint64_t offset)
{
    uint64_t cluster = section->record.cluster;
    uint64_t end = section->data.cluster_end;
    if (cluster == 0 || (offset < end && end - offset <= cluster)) {
        return false;
    }
    section->data.cluster_end = offset + cluster;
    return true;
}

enum status data_path_measure(const struct section *section, uint64_t *bytes)
{
    struct record record = section->record;
    if (record.files.store != STORE_DISK && section->data.file < 0) {
        *bytes = kind_of(&record)->in_memory(&record, -1);
        return STATUS_OK;
    }
    if (!workers_may_wait()) {
        return STATUS_DEFER;
    }
    int file = fcntl(section->data.file, F_DUPFD_CLOEXEC, 0);
    *bytes = UNLOCKED(kind_of(&record)->in_memory(&record, file));
    UNLOCKED(cleanup_fd(&file));
    return STATUS_OK;
}
