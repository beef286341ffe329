/* What tests do to files and sections all the time. Each fails the test if a call fails. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <sys/stat.h>

#define KIB ((size_t)1 << 10)
#define MIB ((size_t)1 << 20)
#define GIB ((size_t)1 << 30)

/* A shared mapping of the whole file, writable if the descriptor is. */
void *map_fd(int fd);

/* Opens with O_RDWR or O_RDONLY, maps the whole file, and closes the descriptor. */
void *map_path(const char *path, int flags);

/* The same, for a section that this call must create. */
void *map_new(const char *path, mode_t mode);

/* Creates without mapping, which makes a section permanent. */
void create(const char *path, mode_t mode);

/* False for ENOENT. */
bool exists(const char *path);

struct stat stat_of(const char *path);

/* The whole file, followed by a NUL. */
char *read_text(const char *path);

/* Writes at the start of the file, without truncating it. A new file gets mode 0666. */
void write_text(const char *path, const char *text);

/* The names in a directory, sorted by byte, between single spaces, without the two dots. */
const char *listing(const char *directory);

const char *attribute(const char *path, const char *name);
uint64_t attribute_number(const char *path, const char *name);

/* Returns as setxattr does, for check_ok or check_errno. */
int set_attribute(const char *path, const char *name, const char *value);

/* Whether every byte has that value. */
bool all_bytes(const void *memory, size_t size, unsigned char value);
