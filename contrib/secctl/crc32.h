/* The CRC-32 of gzip and zlib. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* Start with a crc of 0, and pass each result to the next call. */
uint32_t crc32_extend(uint32_t crc, const void *bytes, size_t length);
