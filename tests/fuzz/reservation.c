#include "core/rules/reservation.h"
#include "core/rules/size.h"
#include "tests/fuzz/fuzz.h"

static void require_reads_as(struct text text, const struct reservation *terms)
{
    struct reservation read;
    REQUIRE(reservation_parse(text, &read) == STATUS_OK);
    REQUIRE(read.size == terms->size && read.allocate == terms->allocate);
    REQUIRE(read.page_tables == terms->page_tables);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct reservation terms = {.size = 77};
    enum status status = reservation_parse(input_text(data, size), &terms);
    if (status != STATUS_OK) {
        REQUIRE(status_errno(status) == EINVAL && terms.size == 77);
        return 0;
    }
    REQUIRE(terms.size > 0 && terms.size <= SIZE_LARGEST && terms.size % size_of_page() == 0);

    char text[RESERVATION_TEXT_SIZE];
    char typed[2 * RESERVATION_TEXT_SIZE];
    require_reads_as(text_of(reservation_format(&terms, text)), &terms);
    require_reads_as(as_typed(text, typed, sizeof(typed)), &terms);
    return 0;
}
