/* The device behind page-frame sections. It is opened for each call and never handed out. */
#pragma once

#include "core/caller.h"

/* Whether the device has that range, and lets it be reached with that access. */
enum status frames_check(struct caller *caller, const char *device, uint64_t offset, uint64_t size,
                         bool writable);

enum status frames_read(const char *device, void *buffer, size_t size, uint64_t offset);
enum status frames_write(const char *device, const void *buffer, size_t size, uint64_t offset);
enum status frames_sync(const char *device);
