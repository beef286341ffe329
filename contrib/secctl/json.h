/* Writes JSON to stdout, in ASCII. `key` is NULL for the items of an array and at the top. */
#pragma once

#include "core/rules/text.h"

void json_open(const char *key, char bracket);
void json_close(char bracket);

/* Bytes that are not UTF-8 become U+FFFD. */
void json_text(const char *key, struct text value);
void json_string(const char *key, const char *value);
void json_number(const char *key, uint64_t value);
void json_bool(const char *key, bool value);
void json_null(const char *key);
