#pragma once

#include "fs/options.h"

/* Mounts, serves until a signal or an unmount, and stops cleanly. A failure has been logged. */
bool session_run(const struct options *options, const char *mountpoint, int signals);
