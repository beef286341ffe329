/* Page-file sections: zeroed bytes that can grow, in memory or, if so backed, on disk. */
#include <fcntl.h>
#include <inttypes.h>
#include <string.h>
#include <sys/param.h>

#include "core/base/cleanup.h"
#include "core/kinds/stored.h"
#include "core/rules/xattrs.h"

static enum status page_file_create(struct caller *caller, struct record *record,
                                    struct materials *materials)
{
    (void)caller;
    if (record->files.store == STORE_DISK) {
        return durable_create(record);
    }
    AUTO_KEEP struct kept file = {STORE_MEMORY, record->id,
                                  materials->spare.id != 0 ? materials->spare_fd : -1};
    enum status status = STATUS_OK;
    if (file.fd >= 0) {
        futimens(file.fd, NULL);
    } else {
        status = store_create(STORE_MEMORY, record->id, record->size, &file.fd);
    }
    if (status != STATUS_OK) {
        return status;
    }
    status = durable_label(record, file.fd);
    return status == STATUS_OK && (record->flags & FLAG_PERM) ? durable_create(record) : status;
}

static enum status page_file_clear(const struct transfer *transfer)
{
    const struct record *record = &transfer->record;
    AUTO_CLOSE int fd = store_open(record->files.store, record->id, O_WRONLY);
    if (fd < 0) {
        return status_from_errno(errno);
    }
    return store_clear(record->files.store, fd, record->size, transfer->offset, transfer->size);
}

static uint64_t page_file_seek(const struct transfer *transfer, bool hole)
{
    const struct record *record = &transfer->record;
    AUTO_CLOSE int fd = store_open(record->files.store, record->id, O_RDONLY);
    off_t found = fd < 0 ? -1 : lseek(fd, (off_t)transfer->offset, hole ? SEEK_HOLE : SEEK_DATA);
    if (found < 0 && errno != ENXIO) {
        return hole ? record->size : transfer->offset;
    }
    return found < 0 ? UINT64_MAX : MIN((uint64_t)found, record->size);
}

static bool page_file_describe(const struct record *record, const char *name,
                               char out[KIND_VALUE_SIZE])
{
    if (strcmp(name, XATTR_BACKING) == 0) {
        stpcpy(out, backing_name(record->memory_backed));
        return space_has_sections(record->space);
    }
    snprintf(out, KIND_VALUE_SIZE, "%" PRIu64, record->checkpoint);
    return strcmp(name, XATTR_CHECKPOINT) == 0 && record->memory_backed && record->files.on_disk;
}

const struct kind_ops page_file_kind = {
    .temporary_store = STORE_MEMORY,
    .permanent_store = STORE_DISK,
    .charged = RESOURCE_PAGE_FILE,
    .has_backing = true,
    .create = page_file_create,
    .read = stored_read,
    .write = stored_write,
    .sync = stored_sync,
    .resize = durable_resize,
    .clear = page_file_clear,
    .seek = page_file_seek,
    .make_permanent = durable_make_permanent,
    .in_memory = stored_in_memory,
    .describe = page_file_describe,
};
