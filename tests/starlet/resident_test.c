/* Memory-resident sections and the Reserved Memory Registry. */
#include "tests/starlet/support.h"

#define GDZRO_FLAGS (SEC$M_DZRO | SEC$M_GBL | SEC$M_PERM | SEC$M_SYSGBL | SEC$M_MRES | SEC$M_WRT)

static void reserve(const char *name, const char *terms)
{
    check_ok(set_attribute("mnt/system", fmt(XATTR_RESERVE_PREFIX "%s", name), terms));
}

static int create_resident(const char *name, uint64_t length, uint64_t *reserved)
{
    return sys$create_gdzro(named(name), 0, 0, length, PSL$C_USER, SEC$M_SYSGBL, reserved);
}

MOUNT_TEST(gdzro, the_section_is_permanent_resident_writable_and_zero)
{
    struct view view;
    check_status(sys$create_gdzro(named("A"), 0, 0xF000, 2 * PAGE, 0, GDZRO_FLAGS),
                 SS$_CREATED_SHPT);
    check_status(sys$create_gdzro(named("B"), 0, 0, 2 * PAGE, 0, 0), SS$_CREATED_SHPT);
    check_str(attribute("mnt/system/A", XATTR_PROTECTION), "S:RWE,O:RWE,G:RWE,W:");
    check_str(attribute("mnt/group/B", XATTR_FLAGS), "GBL,DZRO,WRT,MRES,PERM");
    check_status(
        sys$mgblsc_64(named("B"), 0, &p2, 0, 0, 0, SEC$M_EXPREG | SEC$M_WRT, RESULTS(view)),
        SS$_NORMAL);
    check(view.length == 2 * PAGE && all_bytes(view.at, view.length, 0) && can_write(view.at));
    check_status(sys$create_gdzro(named("B"), 0, 0, PAGE, 0, 0), SS$_DUPLNAM);
}

MOUNT_TEST(gdzro, the_registry_decides_the_status_and_the_reserved_length)
{
    const struct {
        const char *terms;
        int status;
    } cases[] = {
        {NULL, SS$_CREATED_SHPT},
        {"size=2M,noallocate,nopage_tables", SS$_CREATED},
        {"size=2M,noallocate,page_tables", SS$_CREATED_SHPT},
        {"size=2M,allocate,nopage_tables", SS$_CREATED},
        {"size=2M,allocate,page_tables", SS$_CREATED_SHPT},
    };
    for (int i = 0; i < 5; i++) {
        uint64_t reserved = 77;
        if (cases[i].terms) {
            reserve(fmt("R%d", i), cases[i].terms);
        }
        check_status(create_resident(fmt("R%d", i), MIB, &reserved), cases[i].status);
        check_eq(reserved, cases[i].terms ? 2 * MIB : 0);
    }
}

MOUNT_TEST(gdzro, a_section_that_does_not_fit_still_reports_its_reservation,
           .daemon.options = "mres_limit=8M")
{
    uint64_t reserved = 77;
    reserve("HELD", "size=2M,allocate");
    reserve("NOTED", "size=1M");
    check_status(create_resident("HELD", 100, &reserved), SS$_LEN_NOTPAGMULT);
    check_eq(reserved, 77);
    check_status(create_resident("HELD", 4 * MIB, &reserved), SS$_MRES_PFNSMALL);
    check_eq(reserved, 2 * MIB);
    check_status(create_resident("NOTED", 16 * MIB, &reserved), SS$_INSFLPGS);
    check_eq(reserved, MIB);
}

MOUNT_TEST(gdzro, each_bad_argument_has_its_status)
{
    check_status(create_resident("A", 0, NULL), SS$_LEN_NOTPAGMULT);
    check_status(create_resident("A", PAGE + BLOCK, NULL), SS$_LEN_NOTPAGMULT);
    check_status(create_resident("A", PAGE, NOWHERE), SS$_ACCVIO);
    check_status(sys$create_gdzro(NOWHERE, 0, 0, PAGE, 0, 0), SS$_ACCVIO);
    check_status(sys$create_gdzro(named("A"), 0, 0x10000, PAGE, 0, 0), SS$_IVPROTECT);
    check_other_flags_refused(flag, GDZRO_FLAGS, sys$create_gdzro(named("A"), 0, 0, PAGE, 0, flag));
    check_str(listing("mnt/system"), "");
}

MOUNT_TEST(gdzro, each_missing_privilege_has_its_status,
           .daemon.options = "memres=" TEXT(STAFF) ",prmgbl=" TEXT(OPERATORS))
{
    AS (CAROL) {
        struct view view;
        check_status(
            sys$crmpsc_gdzro_64(named("A"), 0, 0, PAGE, &p2, 0, 0, SEC$M_EXPREG, RESULTS(view)),
            SS$_NOMEMRESID);
    }
    AS (ALICE) {
        check_status(sys$create_gdzro(named("A"), 0, 0, PAGE, 0, 0), SS$_NOPRMGBL);
    }
    AS (OLIVE) {
        check_status(sys$create_gdzro(named("A"), 0, 0, PAGE, 0, SEC$M_SYSGBL), SS$_NOSYSGBL);
        check_status(sys$create_gdzro(named("A"), 0, 0, PAGE, 0, 0), SS$_CREATED_SHPT);
    }
    daemon_stop();
    daemon_start(.options = "prmgbl=" TEXT(OPERATORS));
    AS (OLIVE) {
        check_status(sys$create_gdzro(named("B"), 0, 0, PAGE, 0, 0), SS$_NOMEMRESID);
    }
}

MOUNT_TEST(gdzro, create_and_map_takes_a_window_and_an_affinity_hint)
{
    struct view view;
    uint64_t reserved = 77;
#define MAP_WITH(rads)                                                                           \
    sys$crmpsc_gdzro_64(named("A"), 0, 0, 4 * PAGE, &p2, PAGE, 0, SEC$M_EXPREG | SEC$M_RAD_HINT, \
                        RESULTS(view), 0, 2 * PAGE, &reserved, rads)
    check_status(MAP_WITH(3), SS$_BADRAD);
    check_status(MAP_WITH(1ULL << 63), SS$_BADRAD);
    check_status(MAP_WITH(1), SS$_CREATED_SHPT);
    check(view.length == 2 * PAGE && reserved == 0);
    check_status(MAP_WITH(1), SS$_NORMAL);
    check_str(attribute("mnt/group/A", XATTR_FLAGS), "GBL,DZRO,WRT,MRES");
}

MOUNT_TEST(gdzro, a_region_with_shared_page_tables_admits_only_resident_sections)
{
    uint64_t region;
    struct view bounds, view;
    check_status(sys$create_region_64(PAGE, 0, VA$M_SHARED_PTS, &region, RESULTS(bounds)),
                 SS$_NORMAL);
    check((uintptr_t)bounds.at % (8 * MIB) == 0 && bounds.length == 8 * MIB);
    check_status(
        sys$crmpsc_gpfile_64(named("A"), 0, 0, PAGE, &region, 0, 0, SEC$M_EXPREG, RESULTS(view)),
        SS$_NOSHPTS);
    struct range inside = {bounds.at, bounds.at + PAGE - 1};
    check_status(
        sys$crmpsc(&inside, 0, 0, SEC$M_GBL | SEC$M_PAGFIL, named("A"), 0, 0, 0, 1, 0, 0, 0),
        SS$_NOSHPTS);
    check_status(sys$create_gdzro(named("A"), 0, 0, PAGE, 0, 0), SS$_CREATED_SHPT);
    check_status(sys$mgblsc_64(named("A"), 0, &region, 0, 0, 0, SEC$M_EXPREG, RESULTS(view)),
                 SS$_NORMAL);
    check(view.at == bounds.at);
}
