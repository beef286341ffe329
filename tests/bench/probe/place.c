#include "tests/bench/probe/place.h"

#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/shm.h>
#include <unistd.h>

#include "core/rules/text.h"
#include "tests/bench/probe/library.h"

static const char *const kind_names[] = {
    [KIND_POSIX] = "posix",         [KIND_SYSV] = "sysv",       [KIND_TMPFS] = "tmpfs",
    [KIND_DISK] = "disk",           [KIND_SECTION] = "section", [KIND_OPEN] = "open",
    [KIND_VERSIONED] = "versioned", [KIND_LIBRARY] = "library",
};

static enum kind kind_named(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(kind_names); i++) {
        if (strcmp(name, kind_names[i]) == 0) {
            return (enum kind)i;
        }
    }
    errx(2, "no such kind of place: %s", name);
}

static bool is_section(const struct place *place)
{
    return place->kind >= KIND_SECTION;
}

void place_init(struct place *place, const char *kind, const char *directory,
                const char *qualifiers, size_t size)
{
    *place = (struct place){
        .kind = kind_named(kind),
        .directory = directory,
        .qualifiers = qualifiers,
        .size = size,
        .held.fd = -1,
        .random = 0x9E3779B97F4A7C15U,
    };
    place_name_afresh(place);
}

static void spell(char path[PATH_MAX], const struct place *place, const char *version,
                  const char *size, const char *qualifiers)
{
    const char *directory = place->kind == KIND_POSIX ? "" : place->directory;
    if (snprintf(path, PATH_MAX, "%s/%s%s%s%s", directory, place->name, version, size,
                 qualifiers) >= PATH_MAX) {
        errx(2, "the path is too long: %s", directory);
    }
}

void place_name(struct place *place, const char *name)
{
    bool versioned = place->kind == KIND_VERSIONED;
    char size[32] = "";
    if (is_section(place)) {
        snprintf(size, sizeof size, ",size=%zu", place->size);
    }
    snprintf(place->name, sizeof place->name, "%s", name);
    spell(place->create_path, place, versioned ? "@1.2" : "", size, place->qualifiers);
    spell(place->attach_path, place, versioned ? "@1.1+" : "", "", "");
}

void place_name_afresh(struct place *place)
{
    static pid_t pid;
    static int serial;
    if (pid == 0) {
        pid = getpid();
    }
    char name[32];
    snprintf(name, sizeof name, "BENCH_%d_%d", pid, ++serial);
    place_name(place, name);
    place->key = serial;
}

bool place_is_temporary(const struct place *place)
{
    return is_section(place) && strstr(place->qualifiers, ",perm") == NULL;
}

static struct mapping map_segment(const struct place *place, int flags)
{
    int id = shmget(place->key, place->size, flags | 0600);
    if (id < 0) {
        err(1, "shmget");
    }
    char *base = shmat(id, NULL, 0);
    if (base == MAP_FAILED) {
        err(1, "shmat");
    }
    return (struct mapping){base, -1};
}

static int open_object(const struct place *place, const char *path, int flags)
{
    int fd = place->kind == KIND_POSIX ? shm_open(path, O_RDWR | flags, 0600)
                                       : open(path, O_RDWR | O_CLOEXEC | flags, 0600);
    if (fd < 0) {
        err(1, "open %s", path);
    }
    return fd;
}

static struct mapping map_object(const struct place *place, int fd)
{
    char *base = mmap(NULL, place->size, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    if (base == MAP_FAILED) {
        err(1, "mmap %s", place->attach_path);
    }
    return (struct mapping){base, fd};
}

struct mapping place_create(const struct place *place)
{
    if (place->kind == KIND_SYSV) {
        return map_segment(place, IPC_CREAT | IPC_EXCL);
    }
    int fd = open_object(place, place->create_path, O_CREAT | O_EXCL);
    if (place->kind == KIND_DISK) {
        errno = posix_fallocate(fd, 0, (off_t)place->size);
        if (errno != 0) {
            err(1, "fallocate %s", place->create_path);
        }
    } else if (!is_section(place) && ftruncate(fd, (off_t)place->size) != 0) {
        err(1, "ftruncate %s", place->create_path);
    }
    return map_object(place, fd);
}

struct mapping place_attach(const struct place *place)
{
    switch (place->kind) {
    case KIND_SYSV:
        return map_segment(place, 0);
    case KIND_LIBRARY:
        return (struct mapping){library_attach(place->name), -1};
    default:
        return map_object(place, open_object(place, place->attach_path, 0));
    }
}

void place_close(struct mapping *mapping)
{
    if (mapping->fd >= 0 && close(mapping->fd) != 0) {
        err(1, "close");
    }
    mapping->fd = -1;
}

void place_detach(const struct place *place, struct mapping *mapping)
{
    place_close(mapping);
    if (place->kind == KIND_LIBRARY && mapping != &place->held) {
        library_detach(mapping->base, place->size);
    } else if ((place->kind == KIND_SYSV ? shmdt(mapping->base)
                                         : munmap(mapping->base, place->size)) != 0) {
        err(1, "detach %s", place->attach_path);
    }
    mapping->base = NULL;
}

void place_remove(const struct place *place)
{
    int result = 0;
    if (place->kind == KIND_SYSV) {
        result = shmctl(shmget(place->key, 0, 0), IPC_RMID, NULL);
    } else if (place->kind == KIND_POSIX) {
        result = shm_unlink(place->attach_path);
    } else if (!place_is_temporary(place)) {
        result = unlink(place->attach_path);
    }
    if (result != 0) {
        err(1, "remove %s", place->attach_path);
    }
}
