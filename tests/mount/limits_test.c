#include <sys/sendfile.h>
#include <sys/sysinfo.h>

#include "core/rules/size.h"
#include "tests/mount/mount.h"

MOUNT_TEST(limits, the_defaults_follow_the_machines_memory)
{
    struct sysinfo machine;
    check_ok(sysinfo(&machine));
    uint64_t memory = (uint64_t)machine.totalram * machine.mem_unit;
    check_eq(attribute_number("mnt", XATTR_LIMIT), size_round_up(memory / 2, page_size()));
    check_eq(attribute_number("mnt", XATTR_MRES_LIMIT), size_round_up(memory / 4, page_size()));
    check_str(attribute("mnt", XATTR_USER_LIMIT), "none");
    check_eq(attribute_number("mnt", XATTR_SECTIONS_LIMIT), 1000000);
}

MOUNT_TEST(limits, statfs_shows_the_limits_and_the_charges_in_whole_pages,
           .daemon.options = "limit=16M,sections=10")
{
    open_new("mnt/group/A,size=1", 0600);
    create("mnt/system/B,size=1M", 0600);
    struct statvfs usage;
    check_ok(statvfs("mnt/system", &usage));
    check_eq(usage.f_blocks * usage.f_frsize, 16 * MIB);
    check_eq(usage.f_bavail * usage.f_frsize, 15 * MIB - page_size());
    check_eq(usage.f_files, 10);
    check_eq(usage.f_ffree, 8);
    check(usage.f_flag & ST_NOSUID && usage.f_flag & ST_NODEV);
}

MOUNT_TEST(limits, a_section_over_the_limit_is_enospc_and_leaves_no_name,
           .daemon.options = "limit=16M")
{
    EACH_STRING (name, "BIG,size=32M", "BIG,size=32M,perm", "BIG,size=16777217",
                 "BIG,size=8388607T") {
        check_eq(open_error(fmt("mnt/group/%s", *name), CREATE_NEW), ENOSPC, "%s", *name);
    }
    check_contains(attribute("mnt", XATTR_REFUSAL), "EXGBLPAGFIL ");
    check_str(listing("mnt/group"), "");
    check_str(listing("state/data"), "");
    check_eq(bytes_charged(), 0);
    wait_until(strstr(daemon_log(), "BIG"));
    check_contains(daemon_log(), "32M");
    check_contains(daemon_log(), "16M");
}

MOUNT_TEST(limits, every_page_of_a_full_store_can_be_touched, .daemon.options = "limit=16M")
{
    size_t sizes[] = {6 * MIB + 4096, 2 * MIB - 4096, 8 * MIB};
    char *sections[COUNT_OF(sizes)];
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        const char *lifetime = i == 2 ? "perm" : "temp";
        sections[i] = map_new(fmt("mnt/group/S%zu,size=%zu,%s", i, sizes[i], lifetime), 0600);
    }
    check_eq(open_error("mnt/group/MORE,size=1", CREATE_NEW), ENOSPC);
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        memset(sections[i], 'x', sizes[i]);
        check_ok(msync(sections[i], sizes[i], MS_SYNC));
    }
    check_ok(set_attribute("mnt/group/S0", XATTR_FLAGS, "PERM"));
}

MOUNT_TEST(limits, no_way_of_growing_passes_the_limit, .daemon.options = "limit=1M")
{
    EACH_STRING (path, "mnt/group/A,size=1M", "mnt/group/A,size=1M,perm") {
        int fd = open_new(*path, 0600);
        int appender = check_ok(open(*path, O_WRONLY | O_APPEND));
        int source = check_ok(open("/bin/sh", O_RDONLY));
        check_errno(ftruncate(fd, MIB + 1), ENOSPC);
        check_errno(ftruncate(fd, INT64_MAX), ENOSPC);
        check_errno(pwrite(fd, "x", 1, MIB), ENOSPC);
        check_errno(pwrite(fd, "x", 1, INT64_MAX - 1), ENOSPC);
        check_errno(write(appender, "x", 1), ENOSPC);
        check_errno(fallocate(fd, 0, 0, 2 * MIB), ENOSPC);
        check_errno(fallocate(fd, FALLOC_FL_KEEP_SIZE, 0, 2 * MIB), EOPNOTSUPP);
        check_ok(lseek(fd, 0, SEEK_END));
        check_errno(sendfile(fd, source, NULL, 100), ENOSPC);
        check_eq(stat_of(*path).st_size, MIB);
        check_ok(unlink(*path));
        close(fd);
        close(appender);
    }
}

MOUNT_TEST(limits, the_room_of_a_killed_mapper_is_free_at_once, .daemon.options = "limit=1M")
{
    for (int round = 0; round < 50; round++) {
        child_kill(start_mapper(ROOT, fmt("mnt/group/S%d,size=1M", round), "x"));
    }
    check(all_bytes(map_new("mnt/group/LAST,size=1M", 0600), MIB, 0));
}

MOUNT_TEST(limits, user_limit_binds_each_owner_but_root, .daemon.options = "user_limit=1M")
{
    struct child *first = start_mapper(ALICE, "mnt/group/A,size=1M", NULL);
    open_new("mnt/group/ROOTS,size=8M", 0600);
    AS (ALICE) {
        check_eq(attribute_number("mnt", XATTR_USER_USED), MIB);
        check_eq(open_error("mnt/group/B,size=1", CREATE_NEW), EDQUOT);
        check_errno(write(open_new("mnt/group/B", 0600), "x", 1), EDQUOT);
    }
    AS (BOB) {
        check_errno(truncate("mnt/group/A", 2 * MIB), EDQUOT);
        open_new("mnt/group/B,size=1M", 0600);
    }
    check_ok(unlink(TEAM "A"));
    AS (ALICE) {
        check_eq(open_error("mnt/group/B,size=1", CREATE_NEW), EDQUOT);
    }
    child_finish(first);
    AS (ALICE) {
        open_new("mnt/group/B,size=1M", 0600);
    }
}

MOUNT_TEST(limits, the_charge_follows_the_owner_through_chown_and_a_restart,
           .daemon.options = "user_limit=1M")
{
    need_root();
    create(TEAM "A,size=1M", 0600);
    check_ok(chown(TEAM "A", ALICE->uid, -1));
    check_eq(attribute_number("mnt", XATTR_USER_USED), 0);
    for (int round = 0; round < 2; round++) {
        AS (ALICE) {
            check_eq(open_error("mnt/group/B,size=1", CREATE_NEW), EDQUOT);
        }
        daemon_restart();
    }
}

MOUNT_TEST(limits, sections_bounds_their_number, .daemon.options = "sections=2")
{
    create("mnt/system/A", 0600);
    struct child *mapper = start_mapper(ROOT, "mnt/group/B,size=4K", NULL);
    check_eq(open_error("mnt/group/B@1.0", CREATE_NEW), ENOSPC);
    check_contains(attribute("mnt", XATTR_REFUSAL), "SECTBLFUL ");
    check_eq(open_error("mnt/group/B", ATTACH_OR_CREATE), 0);
    child_kill(mapper);
    open_new("mnt/group/C", 0600);
}

MOUNT_TEST(limits, lowering_them_loses_no_section)
{
    write_text("mnt/group/A,size=2M", "a");
    write_text("mnt/group/B,size=2M", "b");
    daemon_stop();
    daemon_start(.options = "limit=1M,sections=1");
    struct statvfs usage;
    check_ok(statvfs("mnt", &usage));
    check_eq(usage.f_bavail, 0);
    check_eq(usage.f_ffree, 0);
    check_eq(open_error("mnt/group/C", CREATE_NEW), ENOSPC);
    write_text("mnt/group/A", "still writable");
    check_ok(truncate("mnt/group/A", MIB));
    check_str(read_text("mnt/group/B"), "b");
}

MOUNT_TEST(limits, a_flood_of_refusals_is_logged_in_part, .daemon.options = "limit=1M")
{
    for (int i = 0; i < 1000; i++) {
        check_eq(open_error("mnt/group/BIG,size=2M", CREATE_NEW), ENOSPC);
    }
    daemon_stop();
    long lines = strtol(shell(ROOT, "grep -c BIG daemon.log"), NULL, 10);
    check(lines > 0 && lines < 500, "%ld lines", lines);
}
