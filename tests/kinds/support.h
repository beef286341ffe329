/* What the tests of the kinds of section share. */
#pragma once

#include "contrib/client/client.h"
#include "tests/harness/harness.h"

#define PAGE ((size_t)sysconf(_SC_PAGESIZE))
#define BLOCK ((size_t)512)

#define CREATE (O_RDWR | O_CREAT)
#define STAFF_DIR "mnt/groups/" TEXT(STAFF)

/* The call must fail with the status's errno, and the daemon must name that very status. */
#define check_refused(call, status) \
    (check_errno(call, status_errno(STATUS_##status)), check_str(refusal(errno), #status))

/* The name of the status with which this thread was last refused, if it has this errno. */
const char *refusal(int error);

/* Makes a file of `size` bytes, none of them zero, that differ from one block to the next. */
void make_file(const char *path, size_t size, mode_t mode);

/* Whether the memory equals what make_file put at that offset. */
bool is_original(const void *memory, size_t offset, size_t size);

/* Whether the file still has the length and the bytes that make_file gave it. */
bool file_is_original(const char *path, size_t size);

/*
 * Creates `section` over `file` with the given access to both, and returns as open does. The
 * file's descriptor is closed again.
 */
int open_over(const char *file, const char *section, int access);

/* The same, but it must succeed: maps the whole section, and leaves no descriptor open. */
char *map_over(const char *file, const char *section, int access);

/* How many bytes of the mapping are in memory. */
size_t bytes_in_memory(void *memory, size_t size);

/* How much memory the daemon holds for resident sections and reservations. */
size_t resident_store_bytes(void);
