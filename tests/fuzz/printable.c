/* What makes other users' text safe for a log or a terminal. */
#include <locale.h>
#include <wchar.h>

#include "tests/fuzz/fuzz.h"

static void require_plain_utf8(const char *string)
{
    static bool ready;
    ready = ready || setlocale(LC_CTYPE, "C.UTF-8");
    REQUIRE(ready);
    mbstate_t state = {0};
    for (size_t left = strlen(string); left > 0;) {
        wchar_t code;
        size_t length = mbrtowc(&code, string, left, &state);
        REQUIRE(length >= 1 && length <= 4);
        REQUIRE(code >= 0x20 && (code < 0x7F || code > 0x9F));
        string += length;
        left -= length;
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    size_t room = 3 * size + 1;
    char *whole = malloc(room);
    char *again = malloc(room);
    char *cut = malloc(size / 2 + 1);
    REQUIRE(whole && again && cut);

    text_printable(input_text(data, size), whole, room);
    REQUIRE(strlen(whole) >= size);
    require_plain_utf8(whole);
    text_printable(text_of(whole), again, room);
    REQUIRE(strcmp(again, whole) == 0);

    text_printable(input_text(data, size), cut, size / 2 + 1);
    require_plain_utf8(cut);
    REQUIRE(strncmp(cut, whole, strlen(cut)) == 0);
    free(whole);
    free(again);
    free(cut);
    return 0;
}
