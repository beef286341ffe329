#include "contrib/secctl/crc32.h"

#include <endian.h>
#include <string.h>

#define POLYNOMIAL 0xEDB88320U

/* effects[n][b] is what the byte b adds to the remainder when n bytes follow it. */
static uint32_t effects[8][256];

static void effects_fill(void)
{
    for (uint32_t byte = 0; byte < 256; byte++) {
        uint32_t remainder = byte;
        for (size_t following = 0; following < 8; following++) {
            for (int bit = 0; bit < 8; bit++) {
                remainder = remainder >> 1 ^ (remainder & 1 ? POLYNOMIAL : 0);
            }
            effects[following][byte] = remainder;
        }
    }
}

uint32_t crc32_extend(uint32_t crc, const void *bytes, size_t length)
{
    const unsigned char *at = bytes;
    if (effects[0][1] == 0) {
        effects_fill();
    }
    crc = ~crc;
    for (; length >= 8; at += 8, length -= 8) {
        uint64_t word;
        memcpy(&word, at, sizeof(word));
        word = le64toh(word) ^ crc;
        crc = 0;
#pragma GCC unroll 8
        for (unsigned i = 0; i < 8; i++) {
            crc ^= effects[7 - i][word >> (8 * i) & 0xFF];
        }
    }
    for (; length > 0; at++, length--) {
        crc = crc >> 8 ^ effects[0][(crc ^ *at) & 0xFF];
    }
    return ~crc;
}
