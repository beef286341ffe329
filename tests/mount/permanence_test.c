#include <sys/mount.h>

#include "tests/mount/mount.h"

static const char *description(const char *path)
{
    return shell(ROOT, "stat -c '%%n %%s %%a %%u %%g %%y' '%s' && getfattr -d '%s'", path, path);
}

MOUNT_TEST(permanence, name_attributes_and_bytes_survive_a_restart)
{
    need_root();
    need_program("getfattr");
    const char *path = "mnt/system/PRICES@3.14";
    write_text("mnt/system/PRICES@1.0,size=100001", "the bytes");
    check_ok(set_attribute("mnt/system/PRICES", XATTR_IDENT, "3.14"));
    check_ok(chown(path, ALICE->uid, GUESTS));
    check_ok(chmod(path, 0750));
    check_ok(set_attribute(path, XATTR_PROTECTION, "S:R"));
    check_ok(utimensat(AT_FDCWD, path, (struct timespec[]){{1000, 1}, {2000, 2}}, 0));
    const char *before = description(path);
    uint64_t charged = bytes_charged();

    daemon_restart();
    check_str(description(path), before);
    check_str(read_text(path), "the bytes");
    check_eq(bytes_charged(), charged);
}

MOUNT_TEST(permanence, a_permanent_section_needs_no_user)
{
    child_kill(start_mapper(ROOT, "mnt/group/A,size=1M,perm", "left behind"));
    check_str(read_text("mnt/group/A"), "left behind");
}

MOUNT_TEST(permanence, stores_never_synced_or_unmapped_survive_a_clean_stop)
{
    CHILD (writer, ROOT) {
        memset(map_new("mnt/group/A,size=8M,perm", 0600), 'x', 8 * MIB);
        child_pause();
    }
    child_await(writer);
    daemon_stop();
    child_kill(writer);
    daemon_start();
    check(all_bytes(map_path("mnt/group/A", O_RDONLY), 8 * MIB, 'x'));
}

MOUNT_TEST(permanence, stores_to_many_open_sections_survive_a_clean_stop)
{
    CHILD (writer, ROOT) {
        for (int i = 0; i < 40; i++) {
            sprintf(map_fd(open_new(fmt("mnt/group/S%d,size=100,perm", i), 0600)), "%d", i);
        }
        child_pause();
    }
    child_await(writer);
    daemon_stop();
    child_kill(writer);
    daemon_start();
    for (int i = 0; i < 40; i++) {
        check_str(read_text(fmt("mnt/group/S%d", i)), fmt("%d", i));
    }
}

MOUNT_TEST(permanence, msync_puts_the_bytes_in_a_preallocated_file)
{
    char *memory = map_new("mnt/group/A,size=1M,perm", 0600);
    const char *data = fmt("state/data/%s", listing("state/data"));
    check(stat_of(data).st_blocks * 512 >= (off_t)MIB);
    sprintf(memory, "durable");
    check_ok(msync(memory, MIB, MS_SYNC));
    check_str(read_text(data), "durable");
}

MOUNT_TEST(permanence, a_deleted_section_stays_deleted_and_frees_its_file)
{
    write_text("mnt/group/A", "x");
    check_ok(unlink("mnt/group/A"));
    wait_until(!*listing("state/data"));
    daemon_restart();
    check_str(listing("mnt/group"), "");
    check_eq(bytes_charged(), 0);
}

MOUNT_TEST(permanence, a_temporary_section_never_touches_the_disk)
{
    const char *fingerprint =
        "cat state/catalog.db state/catalog.db-wal 2>&1 | cksum; ls state/data";
    const char *before = shell(ROOT, "%s", fingerprint);
    struct child *mapper = start_mapper(ROOT, "mnt/group/A,size=1M", "x");
    check_ok(chmod("mnt/group/A", 0640));
    check_ok(rename("mnt/group/A", "mnt/group/B"));
    check_str(shell(ROOT, "%s", fingerprint), before);
    child_finish(mapper);
    daemon_restart();
    check_str(listing("mnt/group"), "");
}

MOUNT_TEST(permanence, a_section_made_permanent_in_use_keeps_sharing_and_later_stores)
{
    char *first = map_new("mnt/group/A,size=3M", 0600);
    sprintf(first, "before");
    check_ok(set_attribute("mnt/group/A", XATTR_FLAGS, "PERM"));
    check_str(attribute("mnt/group/A", XATTR_FLAGS), "GBL,DZRO,WRT,PERM,PAGFIL");
    char *second = map_path("mnt/group/A", O_RDWR);
    sprintf(second + 2 * MIB, "after");
    check_str(first + 2 * MIB, "after");
    check_ok(munmap(first, 3 * MIB));
    check_ok(munmap(second, 3 * MIB));

    for (int round = 0; round < 2; round++) {
        char *memory = map_path("mnt/group/A", O_RDONLY);
        check_str(memory, "before");
        check_str(memory + 2 * MIB, "after");
        check_eq(bytes_charged(), 3 * MIB);
        check_ok(munmap(memory, 3 * MIB));
        daemon_restart();
    }
}

/* Copies what a reboot would leave of the state directory. */
static void copy_the_disk(const char *copy)
{
    shell(ROOT, "mkdir -m 700 %s && cp -a state/catalog.db* state/data %s", copy, copy);
}

MOUNT_TEST(permanence, a_section_made_permanent_in_use_reaches_the_disk_at_fsync_and_at_a_stop)
{
    CHILD (writer, ROOT) {
        int fd = open_new("mnt/group/A,size=4K", 0600);
        char *memory = map_fd(fd);
        memcpy(memory, "promoted", sizeof("promoted"));
        check_ok(set_attribute("mnt/group/A", XATTR_FLAGS, "PERM"));
        child_pause();
        memcpy(memory, "synced", sizeof("synced"));
        check_ok(fsync(fd));
        child_pause();
        memcpy(memory, "stopped", sizeof("stopped"));
        child_pause();
    }
    child_await(writer);
    copy_the_disk("promoted");
    child_step(writer);
    copy_the_disk("synced");
    child_step(writer);
    daemon_stop();
    copy_the_disk("stopped");

    EACH_STRING (moment, "promoted", "synced", "stopped") {
        daemon_start(.state = *moment);
        check_str(read_text("mnt/group/A"), *moment);
        daemon_stop();
    }
}

MOUNT_TEST(permanence, a_section_made_permanent_can_be_reopened_and_grown_as_it_moves_to_disk)
{
    int fd = open_new("mnt/group/A,size=4M", 0600);
    check_ok(set_attribute("mnt/group/A", XATTR_FLAGS, "PERM"));
    close(fd);
    for (size_t round = 0; round < 30; round++) {
        size_t size = 4 * MIB + round + 1;
        check_ok(truncate("mnt/group/A", (off_t)size));
        char *memory = map_path("mnt/group/A", O_RDWR);
        check(all_bytes(memory + 4 * MIB, round, 'x'), "round %zu", round);
        memory[size - 1] = 'x';
        check_ok(munmap(memory, size));
    }
    daemon_restart();
    check(all_bytes((char *)map_path("mnt/group/A", O_RDONLY) + 4 * MIB, 30, 'x'));
}

MOUNT_TEST(permanence, a_section_made_permanent_and_then_deleted_leaves_nothing)
{
    char *memory = map_new("mnt/group/A,size=1M", 0600);
    check_ok(set_attribute("mnt/group/A", XATTR_FLAGS, "PERM"));
    check_ok(unlink("mnt/group/A"));
    check_ok(munmap(memory, MIB));
    wait_until(bytes_charged() == 0 && !*listing("state/data"));
    daemon_restart();
    check_str(listing("mnt/group"), "");
}

MOUNT_TEST(permanence, a_new_section_after_a_restart_never_shows_a_deleted_ones_bytes)
{
    write_text("mnt/group/KEPT", "kept");
    write_text("mnt/group/SECRET", "secret");
    check_ok(unlink("mnt/group/SECRET"));
    daemon_restart();
    check(all_bytes(map_new("mnt/group/NEW,size=4K,perm", 0600), 4096, 0));
    check_str(read_text("mnt/group/KEPT"), "kept");
}

MOUNT_TEST(permanence, stores_made_after_a_lazy_unmount_survive_a_clean_stop)
{
    CHILD (writer, ROOT) {
        char *memory = map_new("mnt/group/A,size=1M,perm", 0600);
        child_pause();
        memset(memory, 'x', MIB);
        child_pause();
    }
    child_await(writer);
    check_ok(umount2("mnt", MNT_DETACH));
    child_step(writer);
    daemon_stop();
    child_kill(writer);
    daemon_start();
    check(all_bytes(read_text("mnt/group/A"), MIB, 'x'));
}

MOUNT_TEST(permanence, stores_survive_an_unmount_straight_after_the_last_unmap)
{
    create("mnt/group/A,size=4M", 0600);
    child_kill(start_mapper(ROOT, "mnt/group/A", "last words"));
    wait_until(umount("mnt") == 0);
    check_eq(daemon_wait(), 0);
    daemon_start();
    check_str(read_text("mnt/group/A"), "last words");
}
