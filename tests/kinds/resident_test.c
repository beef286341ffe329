/* Memory-resident sections. */
#include "tests/kinds/support.h"

/* In bytes, a figure that a file under /proc gives in kB. */
static size_t process_figure(pid_t pid, const char *file, const char *name)
{
    return KIB * strtoul(shell(ROOT, "sed -n 's/^%s://p' /proc/%d/%s", name, pid, file), NULL, 10);
}

MOUNT_TEST(resident, it_is_zero_and_shared_and_needs_privilege_only_to_create,
           .daemon.options = "memres=" TEXT(OPERATORS))
{
    AS (ALICE) {
        check_refused(open("mnt/group/M,mres,size=1M", CREATE, 0660), NOMEMRESID);
    }
    CHILD (creator, OLIVE) {
        check_refused(open("mnt/group/M,mres,size=1M,perm", CREATE, 0660), NOPRMGBL);
        check_refused(open("mnt/system/M,mres,size=1M", CREATE, 0660), NOSYSGBL);
        char *memory = map_new("mnt/group/M,mres,size=1M", 0660);
        check(all_bytes(memory, MIB, 0));
        child_pause();
        check_str(memory, "from Alice");
    }
    child_await(creator);
    AS (ALICE) {
        check_str(attribute("mnt/group/M", XATTR_FLAGS), "GBL,DZRO,WRT,MRES");
        memcpy(map_path("mnt/group/M", O_RDWR), "from Alice", 11);
    }
    child_finish(creator);
    check_str(listing(STAFF_DIR), "");
    wait_until(attribute_number("mnt", XATTR_MRES_USED) == 0 && resident_store_bytes() == 0);
}

MOUNT_TEST(resident, its_size_is_whole_pages_and_fixed)
{
    check_refused(open("mnt/group/M,mres", CREATE, 0600), LEN_NOTPAGMULT);
    check_refused(open("mnt/group/M,mres,size=512", CREATE, 0600), LEN_NOTPAGMULT);
    int fd = check_ok(open("mnt/group/M,mres,size=64K", CREATE, 0600));
    check_errno(ftruncate(fd, 128 * KIB), EINVAL);
    check_errno(ftruncate(fd, 0), EINVAL);
    check_errno(pwrite(fd, "x", 1, 64 * KIB), ENOSPC);
    check_eq(stat_of("mnt/group/M").st_size, 64 * KIB);
}

MOUNT_TEST(resident, it_is_charged_to_mres_limit_alone, .daemon.options = "mres_limit=3M,limit=1M")
{
    char *first = map_new("mnt/group/A,mres,size=2M", 0600);
    check_eq(attribute_number("mnt", XATTR_MRES_USED), 2 * MIB);
    check_eq(attribute_number("mnt", XATTR_USED), 0);
    check_refused(open("mnt/group/B,mres,size=2M", CREATE, 0600), INSFLPGS);
    check_refused(open("mnt/group/B,mres,size=8388607T", CREATE, 0600), INSFLPGS);
    check_str(listing("mnt/group"), "A");
    memset(map_new("mnt/group/FITS,mres,size=1M", 0600), 1, MIB);

    check_ok(unlink("mnt/group/A"));
    check_refused(open("mnt/group/B,mres,size=2M", CREATE, 0600), INSFLPGS);
    check_ok(munmap(first, 2 * MIB));
    wait_until(open("mnt/group/B,mres,size=2M", CREATE, 0600) >= 0);
}

/* Before Linux 6.4 it does not, and the daemon locks the whole section instead. */
static bool store_refuses_swap(void)
{
    return strstr(shell(ROOT, "findmnt -no OPTIONS state/resident"), "noswap");
}

MOUNT_TEST(resident, without_a_reservation_memory_is_taken_on_demand_unless_it_must_be_locked)
{
    need_root();
    char *memory = map_new("mnt/group/M,mres,size=64M", 0600);
    if (!store_refuses_swap()) {
        check_eq(attribute_number("mnt/group/M", XATTR_RESIDENT), 64 * MIB);
        return;
    }
    check_eq(attribute_number("mnt/group/M", XATTR_RESIDENT), 0);
    check_ok(msync(memset(memory, 1, 4 * MIB), 4 * MIB, MS_SYNC));
    uint64_t resident = attribute_number("mnt/group/M", XATTR_RESIDENT);
    check(resident >= 4 * MIB && resident < 16 * MIB, "%ju bytes", (uintmax_t)resident);
}

/* tests/qemu shows the same under real pressure, with real swap. */
MOUNT_TEST(resident, its_memory_is_where_swap_cannot_reach)
{
    need_root();
    check_ok(
        msync(memset(map_new("mnt/group/M,mres,size=4M", 0600), 1, 4 * MIB), 4 * MIB, MS_SYNC));
    check_eq(resident_store_bytes(), 4 * MIB);
    if (!store_refuses_swap()) {
        check(process_figure(daemon_pid(), "status", "VmLck") >= 4 * MIB);
    }
}

PASSTHROUGH_TEST(resident, it_is_on_huge_pages)
{
    if (strcmp(attribute("mnt", XATTR_HUGE_PAGES), "yes") != 0) {
        skip("this kernel gives tmpfs no huge pages");
    }
    memset(map_new("mnt/group/M,mres,size=32M", 0600), 1, 32 * MIB);
    check(process_figure(getpid(), "smaps_rollup", "ShmemPmdMapped") >= 2 * MIB);
}

MOUNT_TEST(resident, a_permanent_one_keeps_its_bytes_over_a_restart_but_not_a_reboot)
{
    create("mnt/system/M@1.2,mres,size=64K", 0640);
    write_text("mnt/system/M", "in memory");
    daemon_restart();
    check_str(read_text("mnt/system/M"), "in memory");

    daemon_stop();
    shell(ROOT, "umount state/resident");
    daemon_restart();
    check_str(listing("mnt/system"), "M@1.2");
    check_str(attribute("mnt/system/M", XATTR_FLAGS), "GBL,DZRO,WRT,MRES,PERM,SYSGBL");
    check_eq(stat_of("mnt/system/M").st_mode & 0777, 0640);
    check_eq(attribute_number("mnt", XATTR_MRES_USED), 64 * KIB);
    check(all_bytes(map_path("mnt/system/M", O_RDONLY), 64 * KIB, 0));
}

MOUNT_TEST(resident, one_made_permanent_stays_in_memory)
{
    char *memory = memset(map_new("mnt/group/M,mres,size=1M", 0600), 'm', MIB);
    check_ok(set_attribute("mnt/group/M", XATTR_FLAGS, "PERM"));
    check_ok(munmap(memory, MIB));
    daemon_restart();
    check_eq(resident_store_bytes(), MIB);
    check(all_bytes(map_path("mnt/group/M", O_RDONLY), MIB, 'm'));
}

CACHED_TEST(resident, an_unprivileged_mount_locks_it_in_memory, .unstarted = true)
{
    daemon_start(.user = NOBODY);
    AS (NOBODY) {
        create("mnt/system/M,mres,size=64K", 0600);
        write_text("mnt/system/M", "locked");
        check_str(map_path("mnt/system/M", O_RDONLY), "locked");
        check_eq(attribute_number("mnt", XATTR_MRES_USED), 64 * KIB);
    }
#ifndef __SANITIZE_ADDRESS__ /* which turns mlock into nothing */
    check_eq(process_figure(daemon_pid(), "status", "VmLck"), 64 * KIB);
#endif
}
