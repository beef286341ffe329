#include <errno.h>

#include "tests/unit/unit.h"

static const enum status every_status[] = {
#define STATUS_VALUE(name, ...) STATUS_##name,
    STATUS_TABLE(STATUS_VALUE)};

Test(status, every_status_is_found_by_its_name)
{
    enum status found;
    for (size_t i = 0; i < COUNT_OF(every_status); i++) {
        const char *name = status_name(every_status[i]);
        cr_expect(status_parse(text_of(name), &found) && found == every_status[i], "%s", name);
    }
    cr_expect_not(status_parse(text_of("NOSUCH"), &found));
}

Test(status, only_success_is_errno_0_and_an_odd_condition_value)
{
    for (size_t i = 0; i < COUNT_OF(every_status); i++) {
        enum status status = every_status[i];
        cr_expect_eq(status_errno(status) == 0, status == STATUS_OK, "%s", status_name(status));
        cr_expect_eq(status_condition(status) & 1, status == STATUS_OK, "%s", status_name(status));
    }
}

Test(status, a_missing_privilege_names_the_option_that_grants_it)
{
    cr_expect(strstr(status_message(STATUS_NOSYSGBL), "sysgbl="));
    cr_expect(strstr(status_message(STATUS_NOPRMGBL), "prmgbl="));
    cr_expect(strstr(status_message(STATUS_NOPFNMAP), "pfnmap="));
    cr_expect(strstr(status_message(STATUS_NOMEMRESID), "memres="));
}

Test(status, a_storage_fault_never_looks_like_a_missing_section_or_the_callers_quota)
{
    const int cases[][2] = {
        {ENOSPC, ENOSPC}, {EDQUOT, ENOSPC}, {EFBIG, ENOSPC}, {ENOMEM, ENOMEM}, {EMFILE, ENFILE},
        {ENOENT, EIO},    {EACCES, EIO},    {EROFS, EIO},    {0, EIO},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        cr_expect_eq(status_errno(status_from_errno(cases[i][0])), cases[i][1], "case %zu", i);
    }
}
