#include "core/rules/size.h"

#include <inttypes.h>
#include <stdio.h>
#include <unistd.h>

static const char *const units[] = {"", "K", "M", "G", "T"};

enum status size_parse(struct text text, uint64_t *size)
{
    text = text_trim(text);
    struct text digits = {text.at, 0};
    while (digits.length < text.length && text.at[digits.length] >= '0' &&
           text.at[digits.length] <= '9') {
        digits.length++;
    }
    struct text unit = {text.at + digits.length, text.length - digits.length};
    while (text_skip(&unit, " ")) {
    }

    unsigned shift = 0;
    for (unsigned i = 1; i < COUNT_OF(units) && shift == 0; i++) {
        shift = text_skip(&unit, units[i]) ? 10 * i : 0;
    }
    bool known = unit.length == 0 || text_is(unit, "B") || (shift > 0 && text_is(unit, "iB"));
    uint64_t count;
    if (!known || !text_to_digits(digits, 10, SIZE_LARGEST >> shift, &count)) {
        return STATUS_IVSIZE;
    }
    *size = count << shift;
    return STATUS_OK;
}

char *size_format(uint64_t size, char out[SIZE_TEXT_SIZE])
{
    size_t unit = 0;
    while (size > 0 && size % 1024 == 0 && unit + 1 < COUNT_OF(units)) {
        size /= 1024;
        unit++;
    }
    snprintf(out, SIZE_TEXT_SIZE, "%" PRIu64 "%s", size, units[unit]);
    return out;
}

uint64_t size_of_page(void)
{
    return (uint64_t)getpagesize();
}

uint64_t size_round_up(uint64_t size, uint64_t unit)
{
    return (size + unit - 1) / unit * unit;
}
