/* What a new daemon makes of the sections and mappers that the last one left. */
#include <sys/file.h>
#include <sys/mount.h>

#include "tests/faults/support.h"

/* A test of both ways for a daemon to end. */
#define RESTART_TEST(KIND, name, ...)                \
    static void name(void (*end_daemon)(void));      \
    KIND(restart, after_a_crash_##name, __VA_ARGS__) \
    {                                                \
        name(daemon_kill);                           \
    }                                                \
    KIND(restart, after_a_stop_##name, __VA_ARGS__)  \
    {                                                \
        name(daemon_stop);                           \
    }                                                \
    static void name(void (*end_daemon)(void))

RESTART_TEST(PASSTHROUGH_TEST, old_and_new_mappers_share_one_memory)
{
    const char *paths[] = {
        "mnt/system/TEMPORARY,size=4M",
        "mnt/system/PERMANENT,size=4M,perm",
        "mnt/system/RESIDENT,size=4M,mres",
        "mnt/system/BOTH,size=4M,mres,perm",
    };
    for (size_t i = 0; i < COUNT_OF(paths); i++) {
        volatile int *counter = map_new(paths[i], 0666);
        CHILD (old_mapper, ALICE) {
            check_ok(munmap((void *)counter, 4 * MIB));
            volatile int *own = map_path(paths[i], O_RDWR);
            child_pause();
            check_eq(own[0]++, 1);
            own[3 * MIB / sizeof(int)] = 7;
            child_pause();
            check_eq(own[0]++, 3);
        }
        child_await(old_mapper);

        end_daemon();
        counter[0] = 1;
        child_step(old_mapper);
        check_eq(counter[0], 2);

        daemon_restart();
        AS (BOB) {
            volatile int *own = map_path(paths[i], O_RDWR | O_CREAT);
            check_eq(own[0]++, 2, "%s", paths[i]);
            check_eq(own[3 * MIB / sizeof(int)], 7);
        }
        child_finish(old_mapper);
        check_eq(counter[0], 4);
    }
    check_state_is_tidy();
}

RESTART_TEST(PASSTHROUGH_TEST, a_temporary_section_keeps_its_attributes_and_charge,
             .daemon.options = "user_limit=1M")
{
    CHILD (mapper, ALICE) {
        stpcpy(map_new("mnt/group/DRAFT@1.2,size=4K", 0600), "orders");
        check_ok(rename("mnt/group/DRAFT", "mnt/group/OR%2FDERS"));
        check_ok(truncate("mnt/group/OR%2FDERS", 768 * KIB));
        check_ok(set_attribute("mnt/group/OR%2FDERS", XATTR_IDENT, "3.4"));
        check_ok(set_attribute("mnt/group/OR%2FDERS", XATTR_PROTECTION, "S:R,O:RW,G:R,W"));
        child_pause();
    }
    child_await(mapper);
    const char *before = snapshot();
    check_contains(before, "OR%2FDERS@3.4 786432 2001:2100 640 S:RE,O:RWE,G:RE,W:");

    end_daemon();
    daemon_restart();
    check_str(snapshot(), before);
    AS (BOB) {
        check_errno(open("mnt/group/OR%2FDERS", O_RDWR), EACCES);
    }
    AS (ALICE) {
        check_errno(open("mnt/group/MORE,size=512K", O_RDWR | O_CREAT, 0600), EDQUOT);
        check_errno(truncate("mnt/group/OR%2FDERS", 0), EBUSY);
    }
    child_kill(mapper);
    check_mount_empties();
}

RESTART_TEST(MOUNT_TEST, sections_whose_users_left_meanwhile_are_gone)
{
    CHILD (mapper, ROOT) {
        map_new("mnt/system/A,size=1M", 0666);
        map_new("mnt/system/B,size=1M,mres", 0666);
        map_new("mnt/system/C,size=1M,perm", 0666);
        check_ok(unlink("mnt/system/C"));
        child_pause();
    }
    child_await(mapper);
    end_daemon();
    child_kill(mapper);
    daemon_restart();
    check_str(listing("mnt/system"), "");
    check_mount_empties();
}

/* The one mapping keeps the dead FUSE connection, and with it every backing file it was given. */
RESTART_TEST(PASSTHROUGH_TEST, one_old_mapper_keeps_no_other_section_in_use)
{
    map_new("mnt/system/STAYS,size=4K", 0666);
    int temporary = check_ok(open("mnt/system/TEMPORARY,size=64M", O_RDWR | O_CREAT, 0666));
    int permanent = check_ok(open("mnt/system/PERMANENT,size=8K,perm", O_RDWR | O_CREAT, 0666));
    int backing = check_ok(open(backing_file("memory", "mnt/system/TEMPORARY"), O_PATH));
    check_eq(pwrite(temporary, "x", 1, 0), 1);
    end_daemon();
    close(temporary);
    close(permanent);

    daemon_restart();
    check_str(listing("mnt/system"), "PERMANENT STAYS");
    check_ok(truncate("mnt/system/PERMANENT", 4 * KIB));
    struct stat status;
    wait_until(fstat(backing, &status) == 0 &&
               (status.st_blocks == 0 || end_daemon == daemon_stop));
}

RESTART_TEST(PASSTHROUGH_TEST, a_deleted_section_stays_deleted_and_charged_while_it_is_mapped)
{
    char *temporary = map_new("mnt/system/A,size=1M", 0666);
    char *permanent = map_new("mnt/system/B,size=1M,perm", 0666);
    check_ok(unlink("mnt/system/A"));
    check_ok(unlink("mnt/system/B"));
    char *successor = map_new("mnt/system/A,size=4K", 0666);
    stpcpy(temporary, "old");
    stpcpy(successor, "new");

    end_daemon();
    daemon_restart();
    check_str(listing("mnt/system"), "A");
    check_str(read_text("mnt/system/A"), "new");
    check_str(temporary, "old");
    check_eq(attribute_number("mnt", XATTR_USED),
             2 * MIB + stat_of("mnt/system/A").st_blocks * 512);

    check_ok(munmap(temporary, MIB));
    check_ok(munmap(permanent, MIB));
    check_ok(munmap(successor, 4 * KIB));
    check_mount_empties();
}

RESTART_TEST(PASSTHROUGH_TEST, a_section_made_permanent_in_use_is_shared_and_then_reaches_the_disk)
{
    char *memory = map_new("mnt/system/A,size=4K", 0666);
    check_ok(set_attribute("mnt/system/A", XATTR_FLAGS, "PERM"));
    end_daemon();
    daemon_restart();

    stpcpy(memory, "late store");
    check_str(read_text("mnt/system/A"), "late store");
    check_ok(munmap(memory, 4 * KIB));
    wait_until(count_entries("state/memory") == 0);
    daemon_kill();
    lose_memory();
    daemon_restart();
    check_str(read_text("mnt/system/A"), "late store");
}

RESTART_TEST(PASSTHROUGH_TEST, a_section_made_permanent_keeps_stores_made_while_no_daemon_ran)
{
    char *memory = map_new("mnt/system/A,size=4K", 0666);
    check_ok(set_attribute("mnt/system/A", XATTR_FLAGS, "PERM"));
    end_daemon();
    stpcpy(memory, "late store");
    check_ok(munmap(memory, 4 * KIB));
    daemon_restart();
    check_str(read_text("mnt/system/A"), "late store");
    wait_until(count_entries("state/memory") == 0);
}

RESTART_TEST(PASSTHROUGH_TEST, a_reservation_in_use_stays_with_its_section)
{
    check_ok(set_attribute("mnt/system", XATTR_RESERVE_PREFIX "A", "size=4M,allocate"));
    char *memory = map_new("mnt/system/A,size=2M,mres", 0666);
    stpcpy(memory, "mine");
    const char *before = snapshot();
    end_daemon();
    daemon_restart();
    check_str(snapshot(), before);
    check_str(memory, "mine");

    check_ok(munmap(memory, 2 * MIB));
    wait_until(!exists("mnt/system/A"));
    check(all_bytes(map_new("mnt/system/A,size=4M,mres", 0666), 4 * MIB, 0));
}

RESTART_TEST(PASSTHROUGH_TEST, a_cached_daemon_refuses_to_make_a_second_copy)
{
    char *memory = map_new("mnt/system/A,size=4K,perm", 0666);
    end_daemon();
    shell(ROOT, "secfs -o state=$PWD/state,nopassthrough mnt");
    check_errno(open("mnt/system/A", O_RDWR), EBUSY);
    stpcpy(memory, "kept");
    check_ok(munmap(memory, 4 * KIB));
    check_str(read_text("mnt/system/A"), "kept");
    check_ok(umount("mnt"));
}

RESTART_TEST(PASSTHROUGH_TEST, lower_limits_take_no_section_away)
{
    stpcpy(map_new("mnt/system/A,size=2M", 0666), "a");
    create("mnt/system/B,size=2M", 0666);
    const char *before = snapshot();
    end_daemon();
    daemon_start(.options = "limit=1M,sections=1");
    check_str(snapshot(), before);
    check_errno(open("mnt/system/C,size=4K", O_RDWR | O_CREAT, 0666), ENOSPC);
}

MOUNT_TEST(restart, a_crash_loses_no_store_that_was_synced)
{
    char *memory = map_new("mnt/system/A,size=1M,perm", 0666);
    memset(memory, 'a', MIB);
    check_ok(msync(memory, MIB, MS_SYNC));
    daemon_kill();
    lose_memory();
    daemon_restart();
    check(all_bytes(map_path("mnt/system/A", O_RDONLY), MIB, 'a'));
}

CACHED_TEST(restart, a_crash_cuts_cached_mappers_off_and_tells_them_when_they_sync)
{
    char *permanent = map_new("mnt/system/A,size=4K,perm", 0666);
    stpcpy(map_new("mnt/system/B,size=4K", 0666), "temporary");
    stpcpy(permanent, "synced");
    check_ok(msync(permanent, 4 * KIB, MS_SYNC));
    daemon_kill();
    daemon_restart();

    stpcpy(permanent, "too late");
    check_eq(msync(permanent, 4 * KIB, MS_SYNC), -1);
    check_str(listing("mnt/system"), "A");
    check_str(read_text("mnt/system/A"), "synced");
}

PASSTHROUGH_TEST(restart, an_old_descriptor_keeps_its_section_but_not_its_lock)
{
    int old = check_ok(open("mnt/system/A,size=4K", O_RDWR | O_CREAT, 0666));
    check_ok(flock(old, LOCK_EX));
    daemon_restart();
    check_errno(read(old, &(char){0}, 1), ENOTCONN);
    int new = check_ok(open("mnt/system/A", O_RDWR));
    check_ok(flock(new, LOCK_EX | LOCK_NB));
    check_ok(close(new));
    close(old);
    check_mount_empties();
}

MOUNT_TEST(restart, crashes_pile_up_no_mounts)
{
    const char *count_mounts = "grep -cF \"$PWD\" /proc/self/mounts";
    const char *before = shell(ROOT, "%s", count_mounts);
    for (int round = 0; round < 3; round++) {
        check_ok(open("mnt/system", O_RDONLY));
        daemon_kill();
        daemon_restart();
    }
    check_str(shell(ROOT, "%s", count_mounts), before);
}
