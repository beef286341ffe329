/* Sizes in bytes: their text, and the units that sections come in. */
#pragma once

#include "core/rules/status.h"

#define BLOCK_BYTES 512U
/* The largest size that can be written. Rounding it up to a page stays within off_t. */
#define SIZE_LARGEST ((uint64_t)INT64_MAX - 0xFFFFFU)
#define SIZE_TEXT_SIZE 24

/* Digits, then optionally K, M, G or T in either case, with or without B or iB. */
enum status size_parse(struct text text, uint64_t *size);

/* Exact, in the largest unit that divides the size: "64K", "1000". */
char *size_format(uint64_t size, char out[SIZE_TEXT_SIZE]);

uint64_t size_of_page(void);
uint64_t size_round_up(uint64_t size, uint64_t unit);
