#include "core/rules/flags.h"

#include "tests/unit/unit.h"

static uint32_t parsed(const char *typed)
{
    uint32_t flags = 0;
    expect_status(flags_parse(text_of(typed), &flags), STATUS_OK, typed);
    return flags;
}

Test(flags, flags_are_shown_in_bit_order)
{
    char text[FLAGS_TEXT_SIZE];
    cr_expect_str_eq(flags_format(0, text), "");
    cr_expect_str_eq(flags_format(0x8C00D, text), "GBL,DZRO,WRT,PERM,SYSGBL,PAGFIL");
    cr_expect_str_eq(flags_format(UINT32_MAX, text),
                     "GBL,CRF,DZRO,WRT,MRES,PERM,SYSGBL,PFNMAP,PAGFIL");
    cr_expect_eq(parsed(text), 0x9E00F);
}

Test(flags, a_list_is_read_as_people_type_it)
{
    EACH_STRING (typed, "WRT,PERM", "perm, wrt\r\n", "SEC$M_WRT | sec$m_perm", "WRT  PERM",
                 "(WRT,PERM)", "\"WRT,PERM\"", "WRT,PERM,WRT") {
        cr_expect_eq(parsed(*typed), FLAG_WRT | FLAG_PERM, "%s", *typed);
    }
}

Test(flags, an_unknown_flag_changes_nothing)
{
    EACH_STRING (typed, "", "PERM,", "PER", "PERMANENT", "WRT,EXPREG", "SEC$M_", "0x4000") {
        uint32_t flags = 7;
        expect_status(flags_parse(text_of(*typed), &flags), STATUS_IVSECFLG, *typed);
        cr_expect_eq(flags, 7);
    }
}

Test(flags, the_combinations_of_the_manual_are_allowed)
{
    EACH_STRING (typed, "WRT", "CRF", "CRF,WRT", "DZRO,WRT", "PFNMAP,WRT", "GBL,PERM,SYSGBL",
                 "GBL,PAGFIL,DZRO,WRT", "GBL,MRES,DZRO,WRT,PERM", "GBL,PFNMAP,PERM") {
        expect_status(flags_check(parsed(*typed)), STATUS_OK, *typed);
    }
}

Test(flags, contradictions_are_refused)
{
    EACH_STRING (typed, "DZRO", "DZRO,WRT,CRF", "PERM", "SYSGBL", "PAGFIL", "MRES",
                 "GBL,PAGFIL,CRF", "GBL,PAGFIL,MRES", "GBL,PERM,PAGFIL,PFNMAP", "GBL,MRES,CRF",
                 "GBL,PERM,MRES,PFNMAP", "PFNMAP,CRF", "PFNMAP,DZRO,WRT", "GBL,PFNMAP") {
        expect_status(flags_check(parsed(*typed)), STATUS_IVSECFLG, *typed);
    }
}

Test(flags, the_flags_tell_the_kind)
{
    cr_expect_eq(flags_kind(parsed("GBL,PAGFIL")), KIND_PAGE_FILE);
    cr_expect_eq(flags_kind(parsed("GBL,MRES")), KIND_RESIDENT);
    cr_expect_eq(flags_kind(parsed("GBL,PFNMAP")), KIND_PAGE_FRAME);
    cr_expect_eq(flags_kind(parsed("GBL,DZRO,WRT")), KIND_FILE);
}

Test(flags, copy_on_reference_is_never_opened_for_writing)
{
    cr_expect(flags_writable(FLAG_GBL | FLAG_WRT));
    cr_expect_not(flags_writable(FLAG_GBL));
    cr_expect_not(flags_writable(FLAG_GBL | FLAG_WRT | FLAG_CRF));
}
