/* Becoming a daemon, and telling whoever started it that the mount answers. */
#pragma once

#include <stdbool.h>

/*
 * Returns in a new process. The old one waits, and exits with 0 after service_ready or else with
 * the new one's status. Must come before any thread.
 */
bool service_detach(void);

/* From here on a detached daemon logs to syslog, not to the terminal that started it. */
void service_log_as_daemon(void);

void service_ready(void);
void service_stopping(void);

/* A descriptor that is readable once the daemon has been asked to stop, or -1. */
int service_take_signals(void);
