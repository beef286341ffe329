/* Orders of events that could hang the daemon, or make it lose a section. */
#include <sched.h>
#include <sys/mount.h>

#include "tests/mount/mount.h"

CACHED_TEST(hazards, the_daemon_stops_while_a_mapper_goes_on_storing)
{
    CHILD (mapper, ROOT) {
        volatile char *memory = map_new("mnt/group/BUSY,size=4K", 0600);
        memory[0] = 1;
        child_pause();
        for (;;) {
            memory[0]++;
        }
    }
    child_await(mapper);
    child_resume(mapper);
    daemon_stop();
    child_kill(mapper);
}

static const char *memory_file_of(const char *path)
{
    return fmt("state/memory/%ju", (uintmax_t)stat_of(path).st_ino - 16);
}

/* A crash can come after a section has ended and before its file is removed. */
PASSTHROUGH_TEST(hazards, the_leftover_of_an_ended_section_does_not_displace_its_successor)
{
    /* A file that is renamed moves to one end of its directory, so these give both orders. */
    EACH_STRING (moved_last, "$ended", "$live") {
        struct child *first = start_mapper(ROOT, "mnt/group/A,size=4K", "old");
        const char *ended = memory_file_of("mnt/group/A");
        shell(ROOT, "cp -a %s leftover", ended);
        child_finish(first);
        struct child *second = start_mapper(ROOT, "mnt/group/A,size=4K", "new");
        const char *live = memory_file_of("mnt/group/A");
        daemon_kill();
        shell(ROOT, "ended=%s live=%s; mv leftover $ended && mv %s %s.aside && mv %s.aside %s",
              ended, live, *moved_last, *moved_last, *moved_last, *moved_last);
        daemon_restart();
        check_str(read_text("mnt/group/A"), "new");
        child_finish(second);
    }
}

MOUNT_TEST(hazards, a_file_whose_path_leads_the_daemon_into_its_own_mount_is_refused)
{
    AS (ROOT) {
        check_ok(unshare(CLONE_NEWNS));
        check_ok(mount(NULL, "/", NULL, MS_REC | MS_PRIVATE, NULL));
        int space = check_ok(open("mnt/system", O_PATH));
        check_ok(mount("tmpfs", "mnt", "tmpfs", 0, NULL));
        check_ok(mkdir("mnt/system", 0700));
        write_text("mnt/system/FILE", "data");
        int file = check_ok(open("mnt/system/FILE", O_RDONLY));
        check_errno(openat(space, fmt("A,fd=%d,perm", file), O_RDONLY | O_CREAT, 0600), EINVAL);
    }
    check_str(listing("mnt/system"), "");
}

PASSTHROUGH_TEST(hazards, a_rename_survives_a_target_whose_last_mapper_leaves_meanwhile)
{
    const int rounds = 3000;
    _Atomic int *turn = shared_memory(sizeof(*turn));
    CHILD (mapper, ROOT) {
        for (int round = 0; round < rounds; round++) {
            char *memory = map_new("mnt/group/A,size=4K", 0600);
            *turn = 1;
            /* Each round leaves at another point of the rename. */
            for (int spin = round % 300; *turn == 1 || spin-- > 0;) {
                sched_yield();
            }
            check_ok(munmap(memory, 4 * KIB));
            while (*turn != 3) {
                sched_yield();
            }
        }
    }
    for (int round = 0; round < rounds; round++) {
        int draft = check_ok(open("mnt/group/DRAFT,size=8K", O_RDWR | O_CREAT | O_EXCL, 0600));
        while (*turn != 1) {
            sched_yield();
        }
        *turn = 2;
        check_ok(rename("mnt/group/DRAFT", "mnt/group/A"));
        check_eq(stat_of("mnt/group/A").st_size, 8 * KIB);
        check_ok(unlink("mnt/group/A"));
        check_ok(close(draft));
        *turn = 3;
    }
    child_finish(mapper);
    wait_until(bytes_charged() == 0);
}

/* A daemon that is killed while it waits for its own answer can never be reaped. */
MOUNT_TEST(hazards, the_daemon_asks_its_own_mount_nothing_about_a_descriptor_from_there)
{
    need_root();
    need_program("strace");
    write_text("mnt/group/SECTION", "data");
    shell(ROOT,
          "strace -f -y -e trace=statx,fstatfs -o trace -p %d 2>tracer & "
          "until grep -qs attached tracer; do sleep 0.05; done; "
          "(exec 7<>mnt/group/SECTION; : <>mnt/group/B,fd=7,wrt); kill $!; wait",
          daemon_pid());
    shell(ROOT, "grep 'statx(.*SECTION.*AT_STATX_DONT_SYNC' trace && ! grep fstatfs trace");
    check_str(listing("mnt/group"), "SECTION");
}
