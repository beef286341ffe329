#include "contrib/secctl/json.h"

#include <inttypes.h>
#include <stdio.h>

#define REPLACEMENT 0xFFFDU

static int depth;
static bool just_opened = true;

static void begin_value(const char *key)
{
    if (depth > 0) {
        printf("%s\n%*s", just_opened ? "" : ",", 2 * depth, "");
    }
    just_opened = false;
    if (key) {
        printf("\"%s\": ", key);
    }
}

void json_open(const char *key, char bracket)
{
    begin_value(key);
    putchar(bracket);
    depth++;
    just_opened = true;
}

void json_close(char bracket)
{
    depth--;
    if (!just_opened) {
        printf("\n%*s", 2 * depth, "");
    }
    just_opened = false;
    printf("%c%s", bracket, depth == 0 ? "\n" : "");
}

/* Consumes one character, or one byte of what is not a character. */
static uint32_t character_take(struct text *text)
{
    static const uint32_t least[] = {0, 0x80, 0x800, 0x10000};
    unsigned char first = (unsigned char)*text->at++;
    text->length--;
    size_t more = first >= 0xF0 ? 3 : first >= 0xE0 ? 2 : 1;
    if (first < 0xC0 || first > 0xF4 || more > text->length) {
        return first < 0x80 ? first : REPLACEMENT;
    }
    uint32_t code = first & (0x3FU >> more);
    for (size_t i = 0; i < more; i++) {
        unsigned char next = (unsigned char)text->at[i];
        if (next >> 6 != 2) {
            return REPLACEMENT;
        }
        code = code << 6 | (next & 0x3FU);
    }
    if (code < least[more] || code > 0x10FFFF || code >> 11 == 0xD800 >> 11) {
        return REPLACEMENT;
    }
    text->at += more;
    text->length -= more;
    return code;
}

void json_text(const char *key, struct text value)
{
    begin_value(key);
    putchar('"');
    while (value.length > 0) {
        uint32_t code = character_take(&value);
        if (code == '"' || code == '\\') {
            printf("\\%c", (int)code);
        } else if (code >= ' ' && code <= '~') {
            putchar((int)code);
        } else if (code < 0x10000) {
            printf("\\u%04x", code);
        } else {
            printf("\\u%04x\\u%04x", 0xD800 + ((code - 0x10000) >> 10), 0xDC00 + (code & 0x3FF));
        }
    }
    putchar('"');
}

void json_string(const char *key, const char *value)
{
    json_text(key, text_of(value));
}

void json_number(const char *key, uint64_t value)
{
    begin_value(key);
    printf("%" PRIu64, value);
}

void json_bool(const char *key, bool value)
{
    begin_value(key);
    fputs(value ? "true" : "false", stdout);
}

void json_null(const char *key)
{
    begin_value(key);
    fputs("null", stdout);
}
