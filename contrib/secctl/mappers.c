#include "contrib/secctl/mappers.h"

#include <dirent.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

#include "contrib/secctl/output.h"
#include "core/cleanup.h"

/*
 * Mappings outlive a restart of the daemon. They keep their inode number, but their device is
 * that of the old mount, and their path is then written from that mount's root.
 */
static bool detached_parse(struct text path, struct mapper *mapper)
{
    struct text scope;
    if (!text_skip(&path, "/groups/") && !text_skip(&path, "/")) {
        return false;
    }
    return text_cut(&path, "/", &scope) && scope_parse(scope, &mapper->scope);
}

static bool mapping_parse(struct text line, dev_t device, struct mapper *mapper)
{
    enum {
        RANGE,
        ACCESS,
        OFFSET,
        DEVICE,
        INODE,
        WORDS
    };
    struct text words[WORDS];
    struct text major_digits;
    uint64_t major_number;
    uint64_t minor_number;
    for (size_t i = 0; i < WORDS; i++) {
        text_cut(&line, " ", &words[i]);
    }
    text_cut(&words[DEVICE], ":", &major_digits);
    if (!text_to_digits(major_digits, 16, UINT32_MAX, &major_number) ||
        !text_to_digits(words[DEVICE], 16, UINT32_MAX, &minor_number) ||
        !text_to_number(words[INODE], UINT64_MAX, &mapper->inode) ||
        major_number != major(device)) {
        return false;
    }
    while (text_skip(&line, " ")) {
    }
    mapper->detached = minor_number != minor(device);
    return !mapper->detached || detached_parse(line, mapper);
}

static void command_read(pid_t pid, char command[COMMAND_SIZE])
{
    char path[32];
    snprintf(path, sizeof(path), "/proc/%d/comm", pid);
    AUTO_CLOSE int fd = open(path, O_RDONLY | O_CLOEXEC);
    ssize_t length = fd < 0 ? 0 : read(fd, command, COMMAND_SIZE);
    command[length > 0 ? length - 1 : 0] = '\0';
}

/* False for a thread without memory: one of the kernel's, or one that has exited. */
static bool thread_scan(pid_t pid, pid_t thread, dev_t device, struct mappers *mappers)
{
    char path[64];
    snprintf(path, sizeof(path), "/proc/%d/task/%d/maps", pid, thread);
    FILE *maps = fopen(path, "re");
    if (!maps) {
        bool hidden = errno == EACCES || errno == EPERM;
        mappers->incomplete |= hidden;
        return hidden;
    }
    struct mapper mapper = {.pid = pid};
    char *line = NULL;
    size_t size = 0;
    bool has_memory = false;
    while (getline(&line, &size, maps) > 0) {
        has_memory = true;
        if (!mapping_parse(text_of(line), device, &mapper)) {
            continue;
        }
        if (mapper.command[0] == '\0') {
            command_read(pid, mapper.command);
        }
        mappers->all = array_grow(mappers->all, mappers->count, sizeof(mapper));
        mappers->all[mappers->count++] = mapper;
    }
    free(line);
    fclose(maps);
    return has_memory;
}

/* A process can outlive its first thread. */
static void process_scan(pid_t pid, dev_t device, struct mappers *mappers)
{
    char path[32];
    snprintf(path, sizeof(path), "/proc/%d/task", pid);
    DIR *threads = thread_scan(pid, pid, device, mappers) ? NULL : opendir(path);
    if (!threads) {
        return;
    }
    for (const struct dirent *entry; (entry = readdir(threads));) {
        uint64_t thread;
        if (text_to_digits(text_of(entry->d_name), 10, INT_MAX, &thread) && (pid_t)thread != pid &&
            thread_scan(pid, (pid_t)thread, device, mappers)) {
            break;
        }
    }
    closedir(threads);
}

static int mapper_compare(const void *a, const void *b)
{
    const struct mapper *first = a;
    const struct mapper *second = b;
    if (first->inode != second->inode) {
        return first->inode < second->inode ? -1 : 1;
    }
    return first->pid - second->pid;
}

struct mappers mappers_scan(void)
{
    struct mappers mappers = {0};
    struct stat root;
    DIR *processes = stat(mount_root(), &root) == 0 ? opendir("/proc") : NULL;
    if (!processes) {
        return (struct mappers){.incomplete = true};
    }
    for (const struct dirent *entry; (entry = readdir(processes));) {
        uint64_t pid;
        if (text_to_digits(text_of(entry->d_name), 10, INT_MAX, &pid)) {
            process_scan((pid_t)pid, root.st_dev, &mappers);
        }
    }
    closedir(processes);
    if (mappers.all) {
        qsort(mappers.all, mappers.count, sizeof(struct mapper), mapper_compare);
    }
    return mappers;
}

static size_t first_at_or_after(const struct mappers *mappers, uint64_t inode)
{
    size_t low = 0;
    for (size_t high = mappers->count; low < high;) {
        size_t middle = low + (high - low) / 2;
        if (mappers->all[middle].inode < inode) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

const struct mapper *mappers_next(const struct mappers *mappers, const struct section *section,
                                  const struct mapper *previous)
{
    size_t i =
        previous ? (size_t)(previous - mappers->all) : first_at_or_after(mappers, section->inode);
    for (; i < mappers->count && mappers->all[i].inode == section->inode; i++) {
        const struct mapper *mapper = &mappers->all[i];
        bool same_section = !mapper->detached || mapper->scope == section->place.scope;
        if (same_section && (!previous || mapper->pid != previous->pid)) {
            return mapper;
        }
    }
    return NULL;
}

char *mappers_format(const struct mappers *mappers, const struct section *section)
{
    char *list = NULL;
    for (const struct mapper *at = NULL; (at = mappers_next(mappers, section, at));) {
        char item[COMMAND_SIZE + 16];
        snprintf(item, sizeof(item), "%d (%s)", at->pid, at->command);
        string_append(&list, ", ", item);
    }
    return list;
}

void mappers_free(struct mappers *mappers)
{
    free(mappers->all);
}
