#include <sys/socket.h>

#include "tests/mount/mount.h"

MOUNT_TEST(lifetime, a_process_that_only_attached_does_not_take_the_section_with_it)
{
    struct child *creator = start_mapper(ALICE, "mnt/group/A,size=1M", "from Alice");
    AS (BOB) {
        check_str(map_path("mnt/group/A", O_RDWR), "from Alice");
    }
    AS (OLIVE) {
        check_str(map_path("mnt/group/A", O_RDONLY), "from Alice");
    }
    child_finish(creator);
    check(!exists(TEAM "A"));
}

MOUNT_TEST(lifetime, a_section_outlives_its_creator_and_goes_with_its_last_mapper)
{
    struct child *creator = start_mapper(ROOT, "mnt/group/A,size=4K", "kept");
    struct child *last = start_mapper(ROOT, "mnt/group/A", NULL);
    child_kill(creator);
    check_str(read_text("mnt/group/A"), "kept");
    child_kill(last);
    check(!exists("mnt/group/A"));
    check_str(listing("mnt/group"), "");
}

MOUNT_TEST(lifetime, a_descriptor_alone_keeps_a_section)
{
    int fd = open_new("mnt/group/A,size=4K", 0600);
    int copy = check_ok(dup(fd));
    check_ok(munmap(map_fd(fd), 4096));
    close(fd);
    check(exists("mnt/group/A"));
    close(copy);
    check(!exists("mnt/group/A"));
}

MOUNT_TEST(lifetime, any_kind_of_mapping_alone_keeps_a_section)
{
    const struct {
        int access, protection, flags;
    } cases[] = {
        {O_RDWR, PROT_READ | PROT_WRITE, MAP_SHARED},
        {O_RDONLY, PROT_READ, MAP_SHARED},
        {O_RDONLY, PROT_READ | PROT_WRITE, MAP_PRIVATE},
        {O_RDWR, PROT_NONE, MAP_SHARED},
    };
    size_t page = page_size();
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        int fd = check_ok(open("mnt/group/A,size=1M", cases[i].access | O_CREAT | O_EXCL, 0600));
        char *memory = check_ok(mmap(NULL, 2 * page, cases[i].protection, cases[i].flags, fd, 0));
        close(fd);
        check_ok(munmap(memory, page));
        check_str(listing("mnt/group"), "A", "case %zu", i);
        check_ok(munmap(memory + page, page));
        check(!exists("mnt/group/A"), "case %zu", i);
    }
}

MOUNT_TEST(lifetime, a_mapping_inherited_by_fork_keeps_a_section_until_exec)
{
    char *memory = map_new("mnt/group/A,size=4K", 0600);
    CHILD (heir, ROOT) {
        child_pause();
        execlp("sleep", "sleep", "1000", NULL);
    }
    child_await(heir);
    check_ok(munmap(memory, 4096));
    check(exists("mnt/group/A"));
    child_resume(heir);
    wait_until(!exists("mnt/group/A"));
    check_eq(kill(child_pid(heir), 0), 0);
}

MOUNT_TEST(lifetime, a_descriptor_in_flight_keeps_a_section)
{
    int sockets[2];
    check_ok(socketpair(AF_UNIX, SOCK_DGRAM, 0, sockets));
    int fd = open_new("mnt/group/A", 0600);
    union {
        struct cmsghdr header;
        char space[CMSG_SPACE(sizeof(fd))];
    } control = {.space = {0}};
    control.header = (struct cmsghdr){CMSG_LEN(sizeof(fd)), SOL_SOCKET, SCM_RIGHTS};
    memcpy(CMSG_DATA(&control.header), &fd, sizeof(fd));
    struct msghdr message = {.msg_control = &control, .msg_controllen = sizeof(control)};
    check_ok(sendmsg(sockets[0], &message, 0));
    close(fd);
    check(exists("mnt/group/A"));
    close(sockets[1]);
    check(!exists("mnt/group/A"));
}

MOUNT_TEST(lifetime, a_path_descriptor_neither_keeps_a_section_nor_revives_it)
{
    int fd = open_new("mnt/group/A,size=4K", 0600);
    int path = check_ok(open("mnt/group/A", O_PATH));
    close(fd);
    check(!exists("mnt/group/A"));
    open_new("mnt/group/A,size=8K", 0600);
    int error = open_error(fmt("/proc/self/fd/%d", path), O_RDWR);
    check(error == ESTALE || error == ENOENT, "%s", strerror(error));
}

MOUNT_TEST(lifetime, the_next_lookup_after_the_last_unmap_finds_nothing)
{
    for (int round = 0; round < 500; round++) {
        char *memory = map_new("mnt/group/A,size=4K", 0600);
        check_eq(memory[0], 0, "round %d", round);
        memory[0] = 1;
        check_ok(munmap(memory, 4096));
        if (round % 2) {
            check(!exists("mnt/group/A"), "round %d", round);
        }
    }
}

MOUNT_TEST(lifetime, a_killed_users_leftover_blocks_no_other_user)
{
    child_kill(start_mapper(ALICE, "mnt/group/A,size=1M,prot=0xFF00", "secret"));
    AS (BOB) {
        check(all_bytes(map_new("mnt/group/A,size=1M", 0600), MIB, 0));
    }
}

MOUNT_TEST(lifetime, five_hundred_killed_creators_leave_nothing, .seconds = 120)
{
    child_kill(start_mapper(ROOT, "mnt/group/FIRST,size=4K", "x"));
    check_str(listing("mnt/group"), "");
    int descriptors = daemon_descriptors();
    for (int round = 0; round < 500; round++) {
        child_kill(start_mapper(ROOT, fmt("mnt/group/S%d,size=64K", round), "x"));
    }
    wait_until(bytes_charged() == 0);
    wait_until(daemon_descriptors() <= descriptors);
    check_str(listing("mnt/group"), "");
    check_eq(attribute_number("mnt", XATTR_SECTIONS_USED), 0);
}

MOUNT_TEST(lifetime, the_memory_is_freed_though_nobody_looks_at_the_mount)
{
    const char *count_files =
        "find state/memory /dev/shm -type f -size +1000k -printf '%i\\n' | sort -u | wc -l";
    struct child *mapper = start_mapper(ROOT, "mnt/group/A,size=4M", "x");
    check_str(shell(ROOT, "%s", count_files), "1");
    child_kill(mapper);
    wait_until(strcmp(try_shell(ROOT, "%s", count_files).out, "0\n") == 0);
}

MOUNT_TEST(lifetime, unlink_frees_the_name_at_once_and_mappers_keep_the_old_memory)
{
    EACH_STRING (path, "mnt/group/T,size=1M", "mnt/group/P,size=1M,perm") {
        char *old = map_new(*path, 0600);
        char *also_old = map_path(*path, O_RDONLY);
        check_ok(unlink(*path));
        check(!exists(*path));
        char *new = map_new(*path, 0600);
        sprintf(old, "old");
        check_str(also_old, "old");
        check_str(new, "");
        check_eq(bytes_charged(), 2 * MIB);

        check_ok(munmap(old, MIB));
        check_ok(munmap(also_old, MIB));
        wait_until(bytes_charged() == MIB);
        check_ok(unlink(*path));
        check_ok(munmap(new, MIB));
        wait_until(bytes_charged() == 0);
    }
}

MOUNT_TEST(lifetime, an_unlinked_section_still_works_through_its_descriptor)
{
    EACH_STRING (path, "mnt/group/T", "mnt/group/P,perm") {
        int fd = open_new(*path, 0600);
        check_ok(unlink(*path));
        check_ok(ftruncate(fd, 4096));
        check_eq(pwrite(fd, "still here", 10, 0), 10);
        check_ok(fsync(fd));
        check_ok(fchmod(fd, 0640));
        check_str(map_fd(fd), "still here");
        check_str(read_text(fmt("/proc/self/fd/%d", fd)), "still here");
        struct stat status;
        check_ok(fstat(fd, &status));
        check_eq(status.st_nlink, 0);
    }
    daemon_restart();
    check_str(listing("mnt/group"), "");
}

MOUNT_TEST(lifetime, deleted_sections_in_use_are_reported_to_those_who_may_see_them)
{
    struct child *mapper = start_mapper(ALICE, "mnt/group/A%20B@1.2,size=4K,prot=0xFF00", "x");
    ino_t inode = stat_of(TEAM "A B").st_ino;
    check_str(attribute("mnt", XATTR_DELETED_PREFIX "0"), "");
    check_ok(unlink(TEAM "A B"));
    AS (BOB) {
        const char *line = attribute("mnt", XATTR_DELETED_PREFIX "0");
        check_contains(line, fmt("%ju 2100 4096 ", (uintmax_t)inode));
        check_contains(line, " 2001 2100 GBL,DZRO,WRT,PAGFIL S:RWE,O:RWE,G:,W: A B@1.2\n");
        check_str(attribute("mnt", fmt(XATTR_DELETED_PREFIX "%ju", (uintmax_t)inode)), "");
    }
    AS (CAROL) {
        check_str(attribute("mnt", XATTR_DELETED_PREFIX "0"), "");
    }
    child_finish(mapper);
    wait_until(!*attribute("mnt", XATTR_DELETED_PREFIX "0"));
}

MOUNT_TEST(lifetime, calls_that_race_with_the_end_of_a_section_succeed_or_find_nothing)
{
    CHILD (flicker, ROOT) {
        for (;;) {
            check_ok(munmap(map_path("mnt/group/A,size=4K", ATTACH_OR_CREATE), 4096));
        }
    }
    for (int round = 0; round < 500; round++) {
        const char *path = "mnt/group/A";
        check(stat(path, &(struct stat){0}) == 0 || errno == ENOENT, "%m");
        check(access(path, W_OK) == 0 || errno == ENOENT, "%m");
        check(getxattr(path, XATTR_FLAGS, NULL, 0) > 0 || errno == ENOENT, "%m");
        check(chmod(path, 0600) == 0 || errno == ENOENT, "%m");
        check(truncate(path, 4096) == 0 || errno == ENOENT, "%m");
        check(chown(path, getuid(), -1) == 0 || errno == ENOENT, "%m");
        check(open_error(path, O_RDWR) == 0 || errno == ENOENT, "%m");
    }
    child_kill(flicker);
}
