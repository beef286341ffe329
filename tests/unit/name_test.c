#include "core/rules/name.h"

#include "tests/unit/unit.h"

static struct name named(const char *spelling)
{
    struct name name = {0};
    expect_status(name_parse(text_of(spelling), &name), STATUS_OK, spelling);
    return name;
}

static int compare(const char *a, const char *b)
{
    struct name first = named(a);
    struct name second = named(b);
    return name_compare(&first, &second);
}

Test(name, a_name_is_1_to_43_bytes_however_they_are_spelled)
{
    char spelling[3 * 44];
    for (size_t i = 0; i < sizeof(spelling); i++) {
        spelling[i] = "%41"[i % 3];
    }
    struct name name;
    expect_status(name_set((struct text){spelling, 0}, &name), STATUS_IVLOGNAM, "0 bytes");
    expect_status(name_set((struct text){spelling, 43}, &name), STATUS_OK, "43 bytes");
    expect_status(name_set((struct text){spelling, 44}, &name), STATUS_NAMETOOLONG, "44 bytes");
    expect_status(name_parse((struct text){spelling, 129}, &name), STATUS_OK, "43 escapes");
    cr_expect_eq(name.length, 43);
    expect_status(name_parse((struct text){spelling, 132}, &name), STATUS_NAMETOOLONG, "44");
}

Test(name, an_escape_needs_two_hexadecimal_digits)
{
    struct name name;
    EACH_STRING (spelling, "", "%", "A%", "A%4", "%4G", "%%", "% 1", "%-1") {
        expect_status(name_parse(text_of(*spelling), &name), STATUS_IVLOGNAM, *spelling);
    }
}

Test(name, a_listing_escapes_only_what_a_path_cannot_hold)
{
    const char *cases[][2] = {
        {"%25%2f%40%2c", "%25%2F%40%2C"},
        {"%00\n\x1F\x7F", "%00%0A%1F%7F"},
        {".", "%2E"},
        {"..", "%2E%2E"},
        {"%2E%2E%2E", "..."},
        {".%41 $+=\xC3\xA9", ".A $+=\xC3\xA9"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct name name = named(cases[i][0]);
        char text[NAME_TEXT_SIZE];
        cr_expect_str_eq(name_format(&name, text), cases[i][1]);
    }
}

Test(name, the_longest_name_of_every_byte_reads_back)
{
    for (int byte = 0; byte <= UINT8_MAX; byte++) {
        struct name name = {.length = NAME_LONGEST};
        memset(name.bytes, byte, NAME_LONGEST);
        char text[NAME_TEXT_SIZE];
        struct name again = named(name_format(&name, text));
        cr_expect(again.length == NAME_LONGEST && !memcmp(again.bytes, name.bytes, NAME_LONGEST),
                  "byte %d", byte);
    }
}

Test(name, names_are_ordered_by_byte_and_differ_by_case_blanks_and_nuls)
{
    cr_expect_eq(compare("AB", "%41B"), 0);
    cr_expect_lt(compare("A", "a"), 0);
    cr_expect_lt(compare("A", "A "), 0);
    cr_expect_lt(compare("A", "A%00"), 0);
    cr_expect_lt(compare("A%00A", "A%00B"), 0);
    cr_expect_gt(compare("%FF", "zz"), 0);
}
