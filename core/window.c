#include "core/window.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "core/acting.h"
#include "core/bytes.h"
#include "core/rules/size.h"

#define READAHEAD_PIECE (128U << 10) /* the kernel cuts a longer request short */

/* A window ends on a block, so its tail can lie past the end of the file, which must not grow. */
static uint64_t within_file(const struct stat *file, uint64_t offset, uint64_t size)
{
    uint64_t length = (uint64_t)file->st_size;
    if (offset >= length) {
        return 0;
    }
    return size < length - offset ? size : length - offset;
}

static enum status prepare(const struct record *record, int fd)
{
    struct stat file;
    if (fstat(fd, &file) != 0) {
        return status_from_errno(errno);
    }
    uint64_t size = within_file(&file, record->offset, record->size);
    bool sparse = lseek(fd, (off_t)record->offset, SEEK_HOLE) < (off_t)(record->offset + size);
    if (size > 0 && sparse &&
        fallocate(fd, FALLOC_FL_KEEP_SIZE, (off_t)record->offset, (off_t)size) != 0 &&
        errno != EOPNOTSUPP) {
        return status_from_errno(errno);
    }
    if (size == 0 || !(record->flags & FLAG_DZRO)) {
        return STATUS_OK;
    }
    enum status status = bytes_zero(fd, record->offset, size);
    if (status == STATUS_OK && (record->flags & FLAG_PERM) && fdatasync(fd) != 0) {
        return status_from_errno(errno);
    }
    return status;
}

enum status window_prepare(const struct record *record, int fd)
{
    if (!flags_writable(record->flags)) {
        return STATUS_OK;
    }
    if (!acting_begin(&record->origin->creator)) {
        return STATUS_NOPRIV;
    }
    enum status status = prepare(record, fd);
    acting_end();
    return status;
}

bool window_can_pass(const struct record *record, int fd)
{
    struct stat file;
    return (record->flags & FLAG_PERM) && record->offset == 0 && fstat(fd, &file) == 0 &&
           size_round_up((uint64_t)file.st_size, BLOCK_BYTES) == record->size;
}

void window_fetch_cluster(const struct record *record, int fd, uint64_t offset)
{
    posix_fadvise(fd, 0, 0, POSIX_FADV_RANDOM);
    uint64_t end =
        record->cluster < record->size - offset ? offset + record->cluster : record->size;
    for (uint64_t at = offset; at < end; at += READAHEAD_PIECE) {
        readahead(fd, (off_t)(record->offset + at),
                  end - at < READAHEAD_PIECE ? end - at : READAHEAD_PIECE);
    }
}

enum status window_read(const struct record *record, int fd, void *buffer, size_t size,
                        uint64_t offset)
{
    if (!acting_begin(&record->origin->creator)) {
        return STATUS_NOPRIV;
    }
    enum status status = bytes_read(fd, buffer, size, record->offset + offset);
    acting_end();
    return status;
}

enum status window_write(const struct record *record, int fd, const void *buffer, size_t size,
                         uint64_t offset)
{
    struct stat file;
    if (!acting_begin(&record->origin->creator)) {
        return STATUS_NOPRIV;
    }
    uint64_t at = record->offset + offset;
    enum status status = fstat(fd, &file) == 0
                             ? bytes_write(fd, buffer, within_file(&file, at, size), at)
                             : status_from_errno(errno);
    acting_end();
    return status;
}
