#include "core/rules/flags.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    uint32_t flags = 77;
    enum status status = flags_parse(input_text(data, size), &flags);
    if (status != STATUS_OK) {
        REQUIRE(status == STATUS_IVSECFLG && flags == 77);
        return 0;
    }
    char text[FLAGS_TEXT_SIZE];
    char typed[2 * FLAGS_TEXT_SIZE];
    uint32_t again;
    REQUIRE(flags_parse(text_of(flags_format(flags, text)), &again) == STATUS_OK && again == flags);
    REQUIRE(flags_parse(as_typed(text, typed, sizeof(typed)), &again) == STATUS_OK);
    REQUIRE(again == flags);
    return 0;
}
