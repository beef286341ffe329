/*
 * The privilege boundary for users' files. A thread takes on a user's ids and groups and sets the
 * daemon's capabilities aside, so that the kernel itself decides what that user may do.
 */
#pragma once

#include "core/caller.h"

/* Notes the daemon's own credentials, before any thread starts. */
bool acting_init(void);

/* False, with nothing changed, if the daemon cannot act as that user. */
bool acting_begin(const struct credentials *who);

/* Keeps errno. */
void acting_end(void);
