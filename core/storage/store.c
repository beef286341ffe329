#include "core/storage/store.h"

#include <dirent.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/param.h>
#include <sys/xattr.h>

#include "core/base/bytes.h"
#include "core/base/cleanup.h"
#include "core/base/fault.h"
#include "core/rules/size.h"

#define LABEL_XATTR "user.secfs.record"
#define LABEL_LARGEST 65536
#define ENTRY_NAME_SIZE 32
#define QUICK_BYTES (2U << 20)
#define WALKED_MOST (64U << 20) /* a search for holes in more could hold up the main thread */
#define HUGE_PAGE_BYTES (size_of_page() * (size_of_page() / sizeof(uint64_t)))

static const char *const suffixes[] = {
    [ENTRY_FILE] = "",        [ENTRY_PENDING] = ".pending", [ENTRY_PROBE] = ".probe",
    [ENTRY_LABEL] = ".label", [ENTRY_NEXT] = ".next",       [ENTRY_JOURNAL] = ".journal",
    [ENTRY_DRAFT] = ".draft",
};

static char *entry_name(uint64_t id, enum store_entry entry, char out[ENTRY_NAME_SIZE])
{
    stpcpy(text_put_number(out, id), suffixes[entry]);
    return out;
}

static enum status outcome(bool done)
{
    enum status status = done ? STATUS_OK : status_from_errno(errno);
    fault_point();
    return status;
}

enum store_entry store_entry_parse(const char *name, uint64_t *id)
{
    struct text digits = {name, strcspn(name, ".")};
    if (name[0] == '0' || !text_to_digits(digits, 10, ID_LIMIT / 2, id)) {
        return ENTRY_FOREIGN;
    }
    enum store_entry entry = ENTRY_FILE;
    while (entry < ENTRY_FOREIGN && strcmp(name + digits.length, suffixes[entry]) != 0) {
        entry++;
    }
    return entry;
}

bool store_scan(enum store store,
                bool (*visit)(enum store store, enum store_entry entry, uint64_t id))
{
    DIR *stream =
        fdopendir(openat(state_store(store)->directory, ".", O_RDONLY | O_DIRECTORY | O_CLOEXEC));
    if (!stream) {
        return false;
    }
    const struct dirent *found;
    bool going = true;
    while (going && (errno = 0, found = readdir(stream))) {
        uint64_t id;
        enum store_entry entry = store_entry_parse(found->d_name, &id);
        going = entry == ENTRY_FOREIGN || visit(store, entry, id);
    }
    going = going && errno == 0;
    closedir(stream);
    return going;
}

int store_open_entry(enum store store, uint64_t id, enum store_entry entry, int flags)
{
    char name[ENTRY_NAME_SIZE];
    return openat(state_store(store)->directory, entry_name(id, entry, name),
                  flags | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK, S_IRUSR | S_IWUSR);
}

int store_open(enum store store, uint64_t id, int flags)
{
    return store_open_entry(store, id, ENTRY_FILE, flags);
}

struct kept store_borrow(enum store store, uint64_t id)
{
    int fd = kept_take(store, id);
    return (struct kept){store, id, fd >= 0 ? fd : store_open(store, id, O_RDWR)};
}

int store_open_draft(enum store store, uint64_t id)
{
    return store_open_entry(store, id, ENTRY_DRAFT, O_RDWR | O_CREAT | O_TRUNC);
}

enum status store_publish_draft(enum store store, uint64_t id, enum store_entry entry)
{
    char draft[ENTRY_NAME_SIZE];
    char name[ENTRY_NAME_SIZE];
    int directory = state_store(store)->directory;
    fault_point();
    return outcome(renameat(directory, entry_name(id, ENTRY_DRAFT, draft), directory,
                            entry_name(id, entry, name)) == 0);
}

bool store_stat(enum store store, uint64_t id, struct stat *status)
{
    char name[ENTRY_NAME_SIZE];
    return fstatat(state_store(store)->directory, entry_name(id, ENTRY_FILE, name), status,
                   AT_SYMLINK_NOFOLLOW) == 0;
}

uint64_t store_birth(enum store store, uint64_t id)
{
    char name[ENTRY_NAME_SIZE];
    struct statx status;
    bool known = statx(state_store(store)->directory, entry_name(id, ENTRY_FILE, name),
                       AT_SYMLINK_NOFOLLOW, STATX_BTIME, &status) == 0 &&
                 (status.stx_mask & STATX_BTIME);
    return known && status.stx_btime.tv_sec > 0 ? (uint64_t)status.stx_btime.tv_sec : 0;
}

/*
 * A mapping that is longer than its file and advised MADV_HUGEPAGE gets a huge page across the end
 * of the file, far beyond the charge. The kernel uses none where a smaller page is in the way.
 *
 * Every aligned block that crosses the end holds the page whose number is the file's count of pages
 * less its lowest bit. That is mostly the first, which is touched anyway. The kernel allocates as
 * much around it as the file's length allows, so this is called while that is at its shortest.
 */
static void end_guard(enum store store, int fd, uint64_t size)
{
    uint64_t length = size_round_up(size, size_of_page());
    if (state_store(store)->huge_pages && length % HUGE_PAGE_BYTES != 0) {
        fallocate(fd, FALLOC_FL_KEEP_SIZE, (off_t)(length & (length - 1)), 1);
    }
}

uint64_t store_in_memory(enum store store, uint64_t id, uint64_t size)
{
    struct stat file;
    AUTO_CLOSE int fd = store_open(store, id, O_RDONLY);
    if (fd < 0 || fstat(fd, &file) != 0) {
        return 0;
    }
    /* The page that only guards the end does not count until it is touched. */
    if (state_store(store)->huge_pages && size % HUGE_PAGE_BYTES != 0 && size < WALKED_MOST) {
        return size - bytes_in_holes(fd, 0, size);
    }
    return MIN((uint64_t)file.st_blocks * S_BLKSIZE, size);
}

/*
 * Root's reserve of blocks is not lent to sections. The length changes last, so that after a crash
 * no part of a file lacks its space.
 */
static bool space_set_aside(int fd, uint64_t from, uint64_t to)
{
    if (!bytes_fit(fd, to - from)) {
        errno = ENOSPC;
        return false;
    }
    if (fallocate(fd, FALLOC_FL_KEEP_SIZE, (off_t)from, (off_t)(to - from)) == 0) {
        return true;
    }
    if (errno == EOPNOTSUPP) {
        errno = posix_fallocate(fd, (off_t)from, (off_t)(to - from));
    }
    return errno == 0;
}

enum status store_resize(enum store store, int fd, uint64_t from, uint64_t to)
{
    enum status status = STATUS_OK;
    if (to > from && !state_store(store)->private_mount) {
        status = outcome(space_set_aside(fd, from, to));
    }
    if (status != STATUS_OK) {
        /* Gives back what a partial allocation took. */
        return ftruncate(fd, (off_t)from) == 0 ? status : STATUS_DRVERR;
    }
    if (to > from) {
        end_guard(store, fd, to);
    }
    status = outcome(ftruncate(fd, (off_t)to) == 0);
    if (status == STATUS_OK && to < from) {
        end_guard(store, fd, to);
    }
    return status;
}

enum status store_clear(enum store store, int fd, uint64_t size, uint64_t offset, uint64_t length)
{
    if (!state_store(store)->private_mount) {
        return bytes_zero(fd, offset, length);
    }
    if (fallocate(fd, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, (off_t)offset, (off_t)length) !=
        0) {
        return status_from_errno(errno);
    }
    end_guard(store, fd, size);
    return STATUS_OK;
}

enum status store_create(enum store store, uint64_t id, uint64_t size, int *fd)
{
    *fd = store_open(store, id, O_RDWR | O_CREAT | O_EXCL);
    enum status status = outcome(*fd >= 0);
    return status == STATUS_OK && size > 0 ? store_resize(store, *fd, 0, size) : status;
}

bool store_is_slow(enum store store, uint64_t size)
{
    return store == STORE_DISK || store == STORE_NONE || size > QUICK_BYTES;
}

void store_remove(enum store store, uint64_t id, enum store_entry entry)
{
    char name[ENTRY_NAME_SIZE];
    if (entry == ENTRY_FILE) {
        cleanup_fd(&(int){kept_take(store, id)});
    }
    unlinkat(state_store(store)->directory, entry_name(id, entry, name), 0);
    fault_point();
}

void store_erase(enum store store, uint64_t id, bool adopted)
{
    AUTO_CLOSE int fd = adopted ? store_open(store, id, O_RDWR) : -1;
    struct stat file;
    store_remove(store, id, ENTRY_FILE);
    if (state_store(store)->no_xattrs) {
        store_remove(store, id, ENTRY_LABEL);
    }
    if (fd >= 0 && fstat(fd, &file) == 0 && file.st_nlink == 0 &&
        fcntl(fd, F_SETLEASE, F_WRLCK) == 0) {
        store_resize(store, fd, 0, 0);
    }
}

enum status store_mark_pending(uint64_t id)
{
    char name[ENTRY_NAME_SIZE];
    entry_name(id, ENTRY_PENDING, name);
    return outcome(state_make_mark(state_store(STORE_DISK)->directory, name) || errno == EEXIST);
}

void store_mark_passed(enum store store, uint64_t id, bool passed)
{
    char name[ENTRY_NAME_SIZE];
    fchmodat(state_store(store)->directory, entry_name(id, ENTRY_FILE, name),
             S_IRUSR | S_IWUSR | (passed ? STORE_PASSED : 0), 0);
}

enum status store_pad(int fd, uint64_t size)
{
    enum status status = outcome(fchmod(fd, S_IRUSR | S_IWUSR | STORE_PADDED) == 0);
    return status == STATUS_OK
               ? store_resize(STORE_DISK, fd, size, size_round_up(size, size_of_page()))
               : status;
}

enum status store_unpad(uint64_t id, uint64_t size)
{
    struct stat file;
    AUTO_CLOSE int fd = store_open(STORE_DISK, id, O_RDWR);
    /* One that has been cut short must stay so, or the damage would be hidden. */
    enum status status = outcome(fd >= 0 && fstat(fd, &file) == 0 &&
                                 ftruncate(fd, MIN(file.st_size, (off_t)size)) == 0);
    return status == STATUS_OK ? outcome(fchmod(fd, S_IRUSR | S_IWUSR) == 0 && fsync(fd) == 0)
                               : status;
}

enum status store_sync(int fd)
{
    return outcome((fd < 0 || fsync(fd) == 0) && fsync(state_store(STORE_DISK)->directory) == 0);
}

enum status store_write_apart(enum store store, enum store_entry entry, const struct record *record)
{
    AUTO_FREE char *label = record_format_label(record);
    AUTO_CLOSE int fd = label ? store_open_draft(store, record->id) : -1;
    enum status status =
        fd < 0 ? status_from_errno(errno) : bytes_write(fd, label, strlen(label), 0);
    return status == STATUS_OK ? store_publish_draft(store, record->id, entry) : status;
}

enum status store_label(enum store store, int fd, const struct record *record)
{
    if (state_store(store)->no_xattrs) {
        return store_write_apart(store, ENTRY_LABEL, record);
    }
    AUTO_FREE char *label = record_format_label(record);
    return outcome(label && fsetxattr(fd, LABEL_XATTR, label, strlen(label), 0) == 0);
}

enum status store_relabel(enum store store, const struct record *record)
{
    AUTO_KEEP struct kept file = store_borrow(store, record->id);
    return file.fd < 0 ? status_from_errno(errno) : store_label(store, file.fd, record);
}

static bool label_parse(const char *label, ssize_t length, uint64_t id, struct record *record)
{
    if (length <= 0 || !record_parse_label((struct text){label, (size_t)length}, record)) {
        return false;
    }
    if (record->id != id) {
        free(record->origin);
        return false;
    }
    return true;
}

bool store_read_apart(enum store store, enum store_entry entry, uint64_t id, struct record *record)
{
    AUTO_CLOSE int fd = store_open_entry(store, id, entry, O_RDONLY);
    AUTO_FREE char *label = fd < 0 ? NULL : malloc(LABEL_LARGEST);
    return label && label_parse(label, read(fd, label, LABEL_LARGEST), id, record);
}

bool store_read_label(enum store store, uint64_t id, struct record *record)
{
    if (state_store(store)->no_xattrs) {
        return store_read_apart(store, ENTRY_LABEL, id, record);
    }
    AUTO_CLOSE int fd = store_open(store, id, O_RDONLY);
    ssize_t length = fd < 0 ? -1 : fgetxattr(fd, LABEL_XATTR, NULL, 0);
    AUTO_FREE char *label = length > 0 && length <= LABEL_LARGEST ? malloc((size_t)length) : NULL;
    return label &&
           label_parse(label, fgetxattr(fd, LABEL_XATTR, label, (size_t)length), id, record);
}

static int probe_open(enum store store, uint64_t id)
{
    int fd = store_open_entry(store, id, ENTRY_PROBE, O_RDONLY);
    if (fd >= 0 || errno != ENOENT) {
        return fd;
    }
    char file[ENTRY_NAME_SIZE];
    char link[ENTRY_NAME_SIZE];
    int directory = state_store(store)->directory;
    if (linkat(directory, entry_name(id, ENTRY_FILE, file), directory,
               entry_name(id, ENTRY_PROBE, link), 0) != 0) {
        return -1;
    }
    return store_open_entry(store, id, ENTRY_PROBE, O_RDONLY);
}

enum store_use store_probe(enum store store, uint64_t id, enum store_entry by, bool keep)
{
    keep &= store != STORE_DISK;
    /* Any other descriptor of ours would count as a user. */
    AUTO_CLOSE int fd = kept_take(store, id);
    if (fd < 0) {
        fd = by == ENTRY_PROBE && !keep ? probe_open(store, id)
                                        : store_open(store, id, keep ? O_RDWR : O_RDONLY);
    }
    if (fd < 0) {
        return errno == ENOENT ? USE_NONE : errno == EIO ? USE_UNKNOWABLE : USE_UNKNOWN;
    }
    /* Closing the descriptor ends the lease. */
    if (fcntl(fd, F_SETLEASE, F_WRLCK) == 0) {
        return USE_NONE;
    }
    if (errno != EAGAIN) {
        return errno == ENOMEM ? USE_UNKNOWN : USE_UNKNOWABLE;
    }
    if (keep) {
        kept_put(&(struct kept){store, id, take_fd(&fd)});
    }
    return USE_SOME;
}
