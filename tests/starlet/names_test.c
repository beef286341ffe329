/* Names, logical names, versions and $DGBLSC. */
#include "tests/starlet/support.h"

static int create_named(const char *name)
{
    return create_page_file(name, NULL, 0, 1, NULL);
}

MOUNT_TEST(names, a_name_has_1_to_43_bytes)
{
    check_status(create_named(""), SS$_IVLOGNAM);
    check_status(create_named("_"), SS$_IVLOGNAM);
    check_status(create_named(fmt("%044d", 0)), SS$_IVLOGNAM);
    check_status(create_named(fmt("%0300d", 0)), SS$_IVLOGNAM);
    check_status(create_named(fmt("%043d", 0)), SS$_CREATED);
    check_status(sys$create_gdzro(named(""), 0, 0, PAGE, 0, 0), SS$_IVLOGNAM);
}

MOUNT_TEST(names, every_byte_of_a_name_counts_and_none_is_syntax)
{
    struct dsc$descriptor_s with_nul = {3, DSC$K_DTYPE_T, DSC$K_CLASS_S, "A\0B"};
    EACH_STRING (name, "..", "A", "A ", "a", "A,perm", "A@1.2", "DKA0:[X]Y.Z", "../system/A") {
        check_status(create_named(*name), SS$_CREATED, "%s", *name);
    }
    check_status(sys$crmpsc(&in_p0, 0, 0, PAGE_FILE, &with_nul, 0, 0, 0, 1, 0, 0, 0), SS$_CREATED);
    check_str(listing("mnt/group"),
              "%2E%2E ..%2Fsystem%2FA A A  A%00B A%2Cperm A%401.2 DKA0:[X]Y.Z a");
}

MOUNT_TEST(names, both_forms_of_descriptor_are_read)
{
    $DESCRIPTOR64(wide, "X");
    struct dsc$descriptor_s unlucky;
    memset(&unlucky, 0xFF, sizeof(unlucky)); /* its padding now looks like the wide form's mark */
    unlucky.dsc$w_length = 1;
    unlucky.dsc$a_pointer = "X";
    check_status(sys$crmpsc(&in_p0, 0, 0, PAGE_FILE, &wide, 0, 0, 0, 1, 0, 0, 0), SS$_CREATED);
    check_status(sys$mgblsc(&in_p0, 0, 0, SEC$M_EXPREG, &unlucky, 0, 0), SS$_NORMAL);
}

MOUNT_TEST(names, logical_names_are_translated_until_an_underscore)
{
    setenv("GBL$FIRST", "SECOND", 1);
    setenv("GBL$SECOND", "_THIRD", 1);
    setenv("GBL$THIRD", "NEVER", 1);
    check_status(create_named("FIRST"), SS$_CREATED);
    check_status(create_named("_FIRST"), SS$_CREATED);
    check_status(create_named("FIRST_007"), SS$_CREATED);
    check_str(listing("mnt/group"), "FIRST THIRD THIRD_007");
    setenv("GBL$LONG", fmt("%044d", 0), 1);
    check_status(create_named("LONG"), SS$_IVLOGNAM);
}

MOUNT_TEST(names, translation_goes_ten_levels_deep)
{
    for (int level = 0; level < 11; level++) {
        setenv(fmt("GBL$L%d", level), fmt("L%d", level + 1), 1);
    }
    check_status(create_named("L1"), SS$_CREATED);
    check_str(listing("mnt/group"), "L11");
    check_status(create_named("L0"), SS$_TOOMANYLNAM);
    check_status(sys$create_gdzro(named("L0"), 0, 0, PAGE, 0, 0), SS$_TOOMANYLNAM);
}

MOUNT_TEST(names, match_control_selects_as_on_openvms)
{
    check_status(create_page_file("A", IDENT(SEC$K_MATLEQ, 1, 5), 0, 1, NULL), SS$_CREATED);
    check_status(map_global("A", NULL, 0, NULL), SS$_NORMAL);
    check_status(map_global("A", IDENT(SEC$K_MATALL, 2, 0), 0, NULL), SS$_NORMAL);
    check_status(map_global("A", IDENT(SEC$K_MATEQU, 1, 5), 0, NULL), SS$_NORMAL);
    check_status(map_global("A", IDENT(SEC$K_MATLEQ, 1, 4), 0, NULL), SS$_NORMAL);
    check_status(map_global("A", IDENT(SEC$K_MATEQU, 1, 6), 0, NULL), SS$_NOSUCHSEC);
    check_status(map_global("A", IDENT(SEC$K_MATLEQ, 1, 6), 0, NULL), SS$_NOSUCHSEC);
    check_status(map_global("A", IDENT(SEC$K_MATLEQ, 2, 5), 0, NULL), SS$_NOSUCHSEC);
    check_status(create_page_file("A", IDENT(SEC$K_MATEQU, 2, 0), 0, 1, NULL), SS$_CREATED);
    check_str(listing("mnt/group"), "A@1.5 A@2.0");
}

MOUNT_TEST(names, an_unknown_match_control_is_refused)
{
    check_status(map_global("A", IDENT(7, 1, 5), 0, NULL), SS$_IVSECIDCTL);
    check_status(create_page_file("A", IDENT(3, 1, 5), 0, 1, NULL), SS$_IVSECIDCTL);
    check_status(sys$create_gdzro(named("A"), IDENT(3, 1, 5), 0, PAGE, 0, 0), SS$_IVSECIDCTL);
    check_status(sys$dgblsc(0, named("A"), IDENT(3, 1, 5)), SS$_IVSECIDCTL);
}

MOUNT_TEST(names, a_mapper_with_a_version_does_not_get_an_unversioned_section)
{
    check_status(create_named("A"), SS$_CREATED);
    check_status(map_global("A", IDENT(SEC$K_MATALL, 1, 0), 0, NULL), SS$_NOSUCHSEC);
    check_status(map_global("A", IDENT(SEC$K_MATEQU, 0, 0), 0, NULL), SS$_NORMAL);
}

MOUNT_TEST(names, each_group_and_the_system_have_their_own)
{
    check_status(create_named("A"), SS$_CREATED);
    check_status(map_global("A", NULL, SEC$M_SYSGBL, NULL), SS$_NOSUCHSEC);
    check_status(sys$dgblsc(SEC$M_SYSGBL, named("A"), 0), SS$_NOSUCHSEC);
    AS (ALICE) {
        check_status(create_named("A"), SS$_CREATED);
        check_str(listing("mnt/groups/" TEXT(STAFF)), "A");
    }
}

MOUNT_TEST(dgblsc, the_name_goes_at_once_and_the_mappings_stay)
{
    for (unsigned flags = 0; flags <= SEC$M_PERM; flags += SEC$M_PERM) {
        struct range old, new;
        check_status(create_page_file("A", NULL, flags, 1, &old), SS$_CREATED);
        *old.first = 'x';
        check_status(sys$dgblsc(0, named("A"), 0), SS$_NORMAL);
        check_status(map_global("A", NULL, 0, NULL), SS$_NOSUCHSEC);
        check_status(sys$dgblsc(0, named("A"), 0), SS$_NOSUCHSEC);
        check_status(create_page_file("A", NULL, 0, 1, &new), SS$_CREATED);
        check(*old.first == 'x' && *new.first == 0);
        check_status(sys$deltva(&new, 0, 0), SS$_NORMAL);
    }
}

MOUNT_TEST(dgblsc, only_the_matching_version_is_deleted)
{
    check_status(create_page_file("A", IDENT(SEC$K_MATEQU, 1, 0), 0, 1, NULL), SS$_CREATED);
    check_status(create_page_file("A", IDENT(SEC$K_MATEQU, 2, 0), 0, 1, NULL), SS$_CREATED);
    check_status(sys$dgblsc(SEC$M_WRT, named("A"), 0), SS$_IVSECFLG);
    check_status(sys$dgblsc(0, named("A"), IDENT(SEC$K_MATEQU, 1, 0)), SS$_NORMAL);
    check_str(listing("mnt/group"), "A@2.0");
}

MOUNT_TEST(dgblsc, an_owner_needs_prmgbl_to_delete_a_permanent_section)
{
    need_root();
    create("mnt/groups/" TEXT(STAFF) "/A,size=4K", 0660);
    check_ok(chown("mnt/groups/" TEXT(STAFF) "/A", ALICE->uid, STAFF));
    AS (ALICE) {
        check_status(sys$dgblsc(0, named("A"), 0), SS$_NOPRIV);
    }
}
