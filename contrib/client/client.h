/* What secctl and libsecfs both need as clients of the mount. */
#pragma once

#include <limits.h>

#include "core/rules/status.h"

#define CLIENT_CAUSE_SIZE 512

/* $SECFS_ROOT, else the first fuse.secfs mount that answers. False if there is no live mount. */
bool client_find_root(char root[PATH_MAX]);

/*
 * Asks the daemon why this thread's last call on the mount failed with `error`. `cause` may be
 * NULL. False if the daemon did not refuse it, as when the kernel answered by itself or a lookup
 * found nothing.
 */
bool client_refusal(const char *root, int error, enum status *status,
                    char cause[CLIENT_CAUSE_SIZE]);
