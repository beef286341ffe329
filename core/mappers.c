#include "core/mappers.h"

#include <dirent.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <sys/sysmacros.h>

#include "core/cleanup.h"
#include "core/clock.h"

/*
 * Reading a process's maps waits for its memory map, which any user can hold for ever through a
 * FUSE mount of their own. So the search has a thread to itself, and whoever asked gives up on it.
 */
#define PATIENCE (10 * SECOND)

struct search {
    dev_t device;
    ino_t inode;
    pid_t asker;
    enum mappers found;
};

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER; /* guards all below */
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static struct search current;
static bool running;
static bool awaited;

/* A line is "ADDRESSES PERMISSIONS OFFSET MAJOR:MINOR INODE PATH". */
static bool line_matches(const char *line, const struct search *search)
{
    char *at = strchr(line, ':');
    if (!at) {
        return false;
    }
    while (at > line && at[-1] != ' ') {
        at--;
    }
    unsigned major = (unsigned)strtoul(at, &at, 16);
    unsigned minor = (unsigned)strtoul(at + 1, &at, 16);
    return strtoull(at, NULL, 10) == search->inode &&
           (search->device ? makedev(major, minor) == search->device : major == 0);
}

/* *empty is set for a thread without memory: one of the kernel's, or one that has exited. */
static bool thread_maps(pid_t process, pid_t thread, const struct search *search, bool *empty)
{
    char path[64];
    snprintf(path, sizeof(path), "/proc/%d/task/%d/maps", process, thread);
    *empty = true;
    FILE *maps = fopen(path, "re");
    if (!maps) {
        return errno == EMFILE || errno == ENFILE || errno == ENOMEM;
    }
    AUTO_FREE char *line = NULL;
    size_t size = 0;
    bool found = false;
    while (!found && getline(&line, &size, maps) > 0) {
        *empty = false;
        found = line_matches(line, search);
    }
    fclose(maps);
    return found;
}

static bool process_maps(pid_t process, const struct search *search)
{
    bool empty;
    bool found = thread_maps(process, process, search, &empty);
    char path[32];
    snprintf(path, sizeof(path), "/proc/%d/task", process);
    DIR *threads = empty && !found ? opendir(path) : NULL;
    if (!threads) {
        return found;
    }
    for (const struct dirent *entry; empty && !found && (entry = readdir(threads));) {
        pid_t thread = (pid_t)strtol(entry->d_name, NULL, 10);
        found = thread > 0 && thread != process && thread_maps(process, thread, search, &empty);
    }
    closedir(threads);
    return found;
}

static enum mappers processes_search(const struct search *search)
{
    DIR *processes = opendir("/proc");
    if (!processes) {
        return MAPPERS_OTHERS;
    }
    enum mappers found = MAPPERS_NONE;
    for (const struct dirent *entry; found != MAPPERS_OTHERS && (entry = readdir(processes));) {
        pid_t process = (pid_t)strtol(entry->d_name, NULL, 10);
        if (process > 0 && process != getpid() && process_maps(process, search)) {
            found = process == search->asker ? MAPPERS_ONLY_ASKER : MAPPERS_OTHERS;
        }
    }
    closedir(processes);
    return found;
}

static void *search_run(void *unused)
{
    (void)unused;
    enum mappers found = processes_search(&current);
    pthread_mutex_lock(&mutex);
    current.found = found;
    running = false;
    pthread_cond_broadcast(&changed);
    pthread_mutex_unlock(&mutex);
    return NULL;
}

enum mappers mappers_find(dev_t device, ino_t inode, pid_t asker)
{
    struct timespec until = clock_timespec(clock_now() + PATIENCE);
    enum mappers found = MAPPERS_OTHERS;
    pthread_t thread;
    pthread_mutex_lock(&mutex);
    while ((running || awaited) &&
           pthread_cond_clockwait(&changed, &mutex, CLOCK_MONOTONIC, &until) == 0) {
    }
    if (!running && !awaited) {
        current = (struct search){device, inode, asker, MAPPERS_OTHERS};
        running = pthread_create(&thread, NULL, search_run, NULL) == 0;
        if (running) {
            pthread_detach(thread);
        }
        awaited = true;
        while (running && pthread_cond_clockwait(&changed, &mutex, CLOCK_MONOTONIC, &until) == 0) {
        }
        awaited = false;
        found = current.found;
        pthread_cond_broadcast(&changed);
    }
    pthread_mutex_unlock(&mutex);
    return found;
}
