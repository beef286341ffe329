#include "core/rules/reservation.h"

#include "core/rules/size.h"
#include "tests/unit/unit.h"

Test(reservation, terms_have_defaults_and_read_back)
{
    const char *cases[][2] = {
        {"size=1M", "size=1048576,noallocate,page_tables"},
        {"(ALLOCATE, Size = 1 MiB)\n", "size=1048576,allocate,page_tables"},
        {"size=1M,nopage_tables,noallocate", "size=1048576,noallocate,nopage_tables"},
        {"size=8388607T,nopage_tables", "size=9223370937343148032,noallocate,nopage_tables"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        EACH_STRING (typed, cases[i][0], cases[i][1]) {
            struct reservation terms = {0};
            char text[RESERVATION_TEXT_SIZE];
            expect_status(reservation_parse(text_of(*typed), &terms), STATUS_OK, *typed);
            cr_expect_str_eq(reservation_format(&terms, text), cases[i][1]);
        }
    }
}

Test(reservation, malformed_terms_change_nothing)
{
    const struct {
        const char *typed;
        enum status status;
    } cases[] = {
        {"", STATUS_IVQUAL},
        {"size", STATUS_IVQUAL},
        {"nosize=1M", STATUS_IVQUAL},
        {"size=1M,size=1M", STATUS_IVQUAL},
        {"size=1M,allocate=yes", STATUS_IVQUAL},
        {"size=1M,allocate,noallocate", STATUS_IVQUAL},
        {"size=big", STATUS_IVSIZE},
        {"allocate", STATUS_LEN_NOTPAGMULT},
        {"size=0", STATUS_LEN_NOTPAGMULT},
        {"size=512", STATUS_LEN_NOTPAGMULT},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct reservation terms = {.size = 7};
        expect_status(reservation_parse(text_of(cases[i].typed), &terms), cases[i].status,
                      cases[i].typed);
        cr_expect(terms.size == 7 && !terms.allocate && !terms.page_tables);
    }
}
