/* One line on stderr that follows a copy, if stderr is a terminal. */
#pragma once

#include <stdint.h>

void progress_show(const char *activity, uint64_t done, uint64_t total);

/* Ends the line, if one is open. */
void progress_end(void);
