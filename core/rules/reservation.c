#include "core/rules/reservation.h"

#include <inttypes.h>
#include <stdio.h>

#include "core/rules/size.h"

enum status reservation_parse(struct text text, struct reservation *reservation)
{
    struct reservation terms = {.page_tables = true};
    unsigned seen = 0;
    struct text rest = text_trim_list(text);
    for (bool more = true; more;) {
        struct text item;
        struct text keyword;
        unsigned bit;
        more = text_cut(&rest, ",", &item);
        bool has_value = text_cut(&item, "=", &keyword);
        keyword = text_trim(keyword);
        bool wanted = !text_skip(&keyword, "no");
        if (has_value && wanted && text_is(keyword, "size")) {
            bit = 1;
            if (size_parse(item, &terms.size) != STATUS_OK) {
                return STATUS_IVSIZE;
            }
        } else if (!has_value && text_is(keyword, "allocate")) {
            bit = 2;
            terms.allocate = wanted;
        } else if (!has_value && text_is(keyword, "page_tables")) {
            bit = 4;
            terms.page_tables = wanted;
        } else {
            return STATUS_IVQUAL;
        }
        if (seen & bit) {
            return STATUS_IVQUAL;
        }
        seen |= bit;
    }
    if (terms.size == 0 || terms.size % size_of_page() != 0) {
        return STATUS_LEN_NOTPAGMULT;
    }
    *reservation = terms;
    return STATUS_OK;
}

char *reservation_format(const struct reservation *reservation, char out[RESERVATION_TEXT_SIZE])
{
    snprintf(out, RESERVATION_TEXT_SIZE, "size=%" PRIu64 ",%sallocate,%spage_tables",
             reservation->size, reservation->allocate ? "" : "no",
             reservation->page_tables ? "" : "no");
    return out;
}
