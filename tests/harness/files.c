#include <dirent.h>
#include <linux/limits.h>

#include "tests/harness/internal.h"

void *map_fd(int fd)
{
    struct stat status;
    check_ok(fstat(fd, &status));
    bool writable = (check_ok(fcntl(fd, F_GETFL)) & O_ACCMODE) == O_RDWR;
    return check_ok(
        mmap(NULL, status.st_size, PROT_READ | (writable ? PROT_WRITE : 0), MAP_SHARED, fd, 0));
}

static void *open_and_map(const char *path, int flags, mode_t mode)
{
    int fd = check_ok(open(path, flags, mode), "%s", path);
    void *memory = map_fd(fd);
    check_ok(close(fd));
    return memory;
}

void *map_path(const char *path, int flags)
{
    return open_and_map(path, flags, 0666);
}

void *map_new(const char *path, mode_t mode)
{
    return open_and_map(path, O_RDWR | O_CREAT | O_EXCL, mode);
}

void create(const char *path, mode_t mode)
{
    int fd = check_ok(open(path, O_WRONLY | O_CREAT | O_EXCL, mode), "%s", path);
    check_ok(close(fd));
}

bool exists(const char *path)
{
    struct stat status;
    if (stat(path, &status) == 0) {
        return true;
    }
    check(errno == ENOENT, "%s: %s", path, strerror(errno));
    return false;
}

struct stat stat_of(const char *path)
{
    struct stat status;
    check_ok(stat(path, &status), "%s", path);
    return status;
}

char *read_text(const char *path)
{
    int fd = check_ok(open(path, O_RDONLY | O_CLOEXEC), "%s", path);
    size_t capacity = 256;
    size_t length = 0;
    char *text = lasting_memory(capacity + 1);
    ssize_t count;
    while ((count = check_ok(read(fd, text + length, capacity - length), "%s", path)) > 0) {
        length += (size_t)count;
        if (length == capacity) {
            capacity *= 4;
            text = memcpy(lasting_memory(capacity + 1), text, length);
        }
    }
    close(fd);
    return text;
}

void write_text(const char *path, const char *text)
{
    int fd = check_ok(open(path, O_WRONLY | O_CREAT | O_CLOEXEC, 0666), "%s", path);
    check_eq(check_ok(write(fd, text, strlen(text)), "%s", path), strlen(text));
    check_ok(close(fd));
}

static int is_not_dots(const struct dirent *entry)
{
    return strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0;
}

static int by_bytes(const struct dirent **a, const struct dirent **b)
{
    return strcmp((*a)->d_name, (*b)->d_name);
}

const char *listing(const char *directory)
{
    struct dirent **entries;
    int count = check_ok(scandir(directory, &entries, is_not_dots, by_bytes), "%s", directory);
    size_t size = 1;
    for (int i = 0; i < count; i++) {
        size += strlen(entries[i]->d_name) + 1;
    }
    char *names = lasting_memory(size);
    char *end = names;
    for (int i = 0; i < count; i++) {
        end += sprintf(end, "%s%s", i ? " " : "", entries[i]->d_name);
        free(entries[i]);
    }
    free(entries);
    return names;
}

const char *attribute(const char *path, const char *name)
{
    char value[XATTR_SIZE_MAX];
    ssize_t length = check_ok(getxattr(path, name, value, sizeof(value)), "%s of %s", name, path);
    check(!memchr(value, '\0', length), "%s of %s holds a NUL", name, path);
    return fmt("%.*s", (int)length, value);
}

uint64_t attribute_number(const char *path, const char *name)
{
    const char *value = attribute(path, name);
    char *end;
    uint64_t number = strtoull(value, &end, 10);
    check(*value && !*end, "%s of %s is \"%s\"", name, path, value);
    return number;
}

int set_attribute(const char *path, const char *name, const char *value)
{
    return setxattr(path, name, value, strlen(value), 0);
}

bool all_bytes(const void *memory, size_t size, unsigned char value)
{
    const unsigned char *bytes = memory;
    return size == 0 || (bytes[0] == value && memcmp(bytes, bytes + 1, size - 1) == 0);
}
