/* The mount point. The daemon never sends a request to its own mount: it could not answer. */
#pragma once

#include <limits.h>
#include <stdbool.h>
#include <sys/types.h>

/* Makes the path absolute and free of links, even if a dead mount is on it. Logs a failure. */
bool mountpoint_resolve(const char *given, char path[PATH_MAX]);

/* Whether a path, which need not exist, leads into the mount point. */
bool mountpoint_covers(const char *mountpoint, const char *path);

/* Clears the mounts that dead daemons have left, and refuses a live one. Logs a failure. */
bool mountpoint_clear(const char *path);

/* The device of what is mounted there now, or 0. */
dev_t mountpoint_device(const char *path);
