/* $GETSYI, messages and event flags. */
#include <pthread.h>

#include "tests/starlet/support.h"

SANDBOX_TEST(getsyi, the_page_size_needs_no_mount_and_the_limits_do)
{
    unsigned size = 0;
    uint64_t entries = -1;
    unsigned short length = 0;
    IOSB iosb;
    ILE3 items[] = {{4, SYI$_PAGE_SIZE, &size, &length}, {0}};
    ILEB_64 wide[] = {{1, SYI$_PTES_PER_PAGE, -1, 8, &entries, NULL}, {0}};
    check_status(sys$getsyiw(EFN$C_ENF, 0, 0, items, &iosb, 0, 0), SS$_NORMAL);
    check(size == PAGE && length == 4 && iosb.iosb$l_getxxi_status == SS$_NORMAL);
    check_status(sys$getsyi(0, 0, 0, wide, 0, 0, 0), SS$_NORMAL);
    check_eq(entries, PAGE / 8);

    items[0].ile3$w_code = SYI$_GBLSECTIONS;
    check_status(sys$getsyiw(0, 0, 0, items, 0, 0, 0), SS$_DEVNOTMOUNT);
    items[0].ile3$w_code = 1;
    check_status(sys$getsyiw(0, 0, 0, items, 0, 0, 0), SS$_BADPARAM);
    check_status(sys$getsyiw(0, 0, 0, NOWHERE, 0, 0, 0), SS$_ACCVIO);
}

static long item(int code)
{
    long value = -1;
    check_status(lib$getsyi(&code, &value), SS$_NORMAL);
    return value;
}

MOUNT_TEST(getsyi, the_limits_are_those_of_the_mount,
           .daemon.options = "limit=4M,mres_limit=2M,sections=9")
{
    check_status(create_page_file("A", NULL, 0, MIB / BLOCK, NULL), SS$_CREATED);
    check_eq(item(SYI$_GBLPAGFIL), 4 * MIB / PAGE);
    check_eq(item(SYI$_GBLPAGES), 6 * MIB / BLOCK);
    check_eq(item(SYI$_FREE_GBLPAGES), 5 * MIB / BLOCK);
    check_eq(item(SYI$_GBLSECTIONS), 9);
    check_eq(item(SYI$_FREE_GBLSECTS), 8);

    char text[] = "xxx";
    unsigned short length;
    check_status(lib$getsyi(&(int){SYI$_GBLSECTIONS}, 0, named(text), &length), SS$_NORMAL);
    check(length == 1 && strcmp(text, "9  ") == 0);
}

static const char *message_parts(unsigned condition, unsigned parts, size_t room, int status)
{
    char text[256];
    unsigned short length = 0;
    struct dsc$descriptor_s buffer = {room, DSC$K_DTYPE_T, DSC$K_CLASS_S, text};
    check_eq(sys$getmsg(condition, &length, &buffer, parts, 0), status);
    return fmt("%.*s", length, text);
}

SANDBOX_TEST(getmsg, the_flags_choose_the_parts)
{
    check_str(message_parts(SS$_NOSUCHSEC, 0, 256, SS$_NORMAL),
              "%SYSTEM-W-NOSUCHSEC, no such global section");
    check_str(message_parts(SS$_NOSUCHSEC, 1, 256, SS$_NORMAL), "no such global section");
    check_str(message_parts(RMS$_FNF, 14, 256, SS$_NORMAL), "%RMS-E-FNF");
    check_str(message_parts(SS$_ACCVIO, 15, 9, SS$_BUFFEROVF), "%SYSTEM-F");
    check_str(message_parts(0x0800800A, 15, 256, SS$_MSGNOTFND),
              "%NONAME-E-NOMSG, Message number 0800800A");
}

static void *set_flag(void *number)
{
    sys$setef((uintptr_t)number);
    return NULL;
}

SANDBOX_TEST(flags, a_thread_waits_for_the_flag_that_another_sets)
{
    pthread_t setter;
    unsigned cluster;
    check_eq(pthread_create(&setter, NULL, set_flag, (void *)33), 0);
    check_status(sys$waitfr(33), SS$_NORMAL);
    pthread_join(setter, NULL);
    check_status(sys$readef(32, &cluster), SS$_WASCLR);
    check_eq(cluster, 2);
    check_status(sys$clref(33), SS$_WASSET);
    check_status(sys$setef(64), SS$_UNASEFC);
}
