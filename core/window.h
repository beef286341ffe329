/*
 * The part of a user's file that a file section shows. It is read and written as the section's
 * creator, through a descriptor from userfile.h. Any of these calls may wait.
 */
#pragma once

#include "core/record.h"

/* Sets space aside for a writable window, and clears a demand-zero one. */
enum status window_prepare(const struct record *record, int fd);

/*
 * Whether mappings can be passed through to the file. Passthrough has no offset or length, and it
 * does not tell when the last mapping goes, so the section has to be whole and permanent.
 */
bool window_can_pass(const struct record *record, int fd);

/* Offsets count from the start of the window. */
enum status window_read(const struct record *record, int fd, void *buffer, size_t size,
                        uint64_t offset);
enum status window_write(const struct record *record, int fd, const void *buffer, size_t size,
                         uint64_t offset);

/* Starts reading one fault cluster into the file's cache, in place of the kernel's own guess. */
void window_fetch_cluster(const struct record *record, int fd, uint64_t offset);
