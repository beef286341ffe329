/* Read-only, copy-on-reference and demand-zero sections of a file. */
#include "tests/kinds/support.h"

static char *map_private(const char *path, size_t size)
{
    int fd = check_ok(open(path, O_RDONLY));
    char *memory = check_ok(mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE, fd, 0));
    check_ok(close(fd));
    return memory;
}

static void check_cannot_be_written(const char *path)
{
    check_refused(open(path, O_RDWR), NOWRTACC);
    check_refused(open(path, O_WRONLY), NOWRTACC);
    check_eq(open(path, O_RDONLY | O_TRUNC), -1);
    int fd = check_ok(open(path, O_RDONLY));
    check_errno(mmap(NULL, PAGE, PROT_WRITE, MAP_SHARED, fd, 0), EACCES);
    check_errno(mprotect(map_fd(fd), PAGE, PROT_WRITE), EACCES);
}

MOUNT_TEST(file_flags, without_wrt_not_even_root_writes)
{
    make_file("data", PAGE, 0666);
    check_refused(open_over("data", "mnt/group/F", O_RDWR), NOWRTACC);
    int file = check_ok(open("data", O_RDWR));
    check_ok(open(fmt("mnt/group/F,fd=%d,perm", file), O_RDONLY | O_CREAT, 0666));
    check_cannot_be_written("mnt/group/F");
    check_errno(set_attribute("mnt/group/F", XATTR_FLAGS, "GBL,WRT,PERM"), EINVAL);
    check(file_is_original("data", PAGE));
}

MOUNT_TEST(file_flags, crf_gives_each_mapper_a_copy_and_leaves_the_file_alone)
{
    make_file("data", 3 * PAGE, 0644);
    CHILD (first, ALICE) {
        map_over("data", "mnt/group/F,crf,wrt,offset=512", O_RDONLY);
        char *mine = memset(map_private("mnt/group/F", 2 * PAGE), 'a', PAGE);
        check_ok(msync(mine, 2 * PAGE, MS_SYNC));
        child_pause();
        check(all_bytes(mine, PAGE, 'a'));
        check(is_original(mine + PAGE, BLOCK + PAGE, PAGE));
    }
    child_await(first);
    AS (BOB) {
        char *mine = map_private("mnt/group/F", 2 * PAGE);
        check(is_original(mine, BLOCK, 2 * PAGE));
        check_ok(msync(memset(mine, 'b', 2 * PAGE), 2 * PAGE, MS_SYNC));
    }
    child_finish(first);
    daemon_stop();
    check(file_is_original("data", 3 * PAGE));
}

MOUNT_TEST(file_flags, crf_of_a_whole_file_cannot_be_shared_for_writing)
{
    make_file("data", PAGE, 0666);
    check_refused(open_over("data", "mnt/group/F,crf,wrt", O_RDWR), NOWRTACC);
    int file = check_ok(open("data", O_RDWR));
    check_ok(open(fmt("mnt/group/F,fd=%d,crf,wrt,perm", file), O_RDONLY | O_CREAT, 0666));
    check_str(attribute("mnt/group/F", XATTR_FLAGS), "GBL,CRF,WRT,PERM");
    check_cannot_be_written("mnt/group/F");

    memset(map_private("mnt/group/F", PAGE), 'x', PAGE);
    check(is_original(map_private("mnt/group/F", PAGE), 0, PAGE));
    daemon_stop();
    check(file_is_original("data", PAGE));
}

MOUNT_TEST(file_flags, a_private_mapping_alone_keeps_a_temporary_section)
{
    make_file("data", PAGE, 0644);
    int fd = check_ok(open_over("data", "mnt/group/F,crf", O_RDONLY));
    char *mine = map_private("mnt/group/F", PAGE);
    check_ok(close(fd));
    check_str(listing("mnt/group"), "F");
    check(is_original(mine, 0, PAGE));
    check_ok(munmap(mine, PAGE));
    check_str(listing("mnt/group"), "");
}

MOUNT_TEST(file_flags, dzro_zeroes_the_window_in_memory_and_in_the_file_and_nothing_else)
{
    AS (ALICE) {
        size_t size = 3 * PAGE + BLOCK;
        make_file("data", 6 * PAGE, 0600);
        char *memory =
            map_over("data", fmt("mnt/group/F,wrt,dzro,offset=512,size=%zu", size), O_RDWR);
        check_str(attribute("mnt/group/F", XATTR_FLAGS), "GBL,DZRO,WRT");
        check(all_bytes(memory, PAGE, 0));
        check_ok(munmap(memory, size));
        check(!exists("mnt/group/F"));

        const char *bytes = read_text("data");
        check(is_original(bytes, 0, BLOCK));
        check(all_bytes(bytes + BLOCK, size, 0));
        check(is_original(bytes + BLOCK + size, BLOCK + size, 6 * PAGE - BLOCK - size));
    }
}

MOUNT_TEST(file_flags, dzro_keeps_the_length_of_a_file_that_ends_inside_a_block)
{
    const char *in_memory = "/dev/shm/data";
    make_file("data", 5000, 0600);
    make_file(in_memory, 5000, 0600);
    check(all_bytes(map_over("data", "mnt/group/F,wrt,dzro,perm", O_RDWR), 5120, 0));
    check(all_bytes(map_over(in_memory, "mnt/group/G,wrt,dzro", O_RDWR), 5120, 0));
    check_eq(stat_of("data").st_size, 5000);
    check_eq(stat_of(in_memory).st_size, 5000);
    check(all_bytes(read_text("data"), 5000, 0) && all_bytes(read_text(in_memory), 5000, 0));
}

MOUNT_TEST(file_flags, dzro_happens_once_at_creation)
{
    make_file("data", PAGE, 0600);
    char *memory = map_over("data", "mnt/group/F,wrt,dzro,perm", O_RDWR);
    check_ok(munmap(memcpy(memory, "kept", 5), PAGE));

    int file = check_ok(open("data", O_RDWR));
    const char *again = fmt("mnt/group/F,fd=%d,wrt,dzro,perm", file);
    check_errno(open(again, O_RDWR | O_CREAT | O_EXCL, 0600), EEXIST);
    check_ok(close(check_ok(open(again, O_RDWR | O_CREAT, 0600))));
    daemon_restart();
    check_str(map_path("mnt/group/F", O_RDONLY), "kept");
}

MOUNT_TEST(file_flags, a_refused_dzro_zeroes_nothing, .daemon.options = "sections=1")
{
    make_file("data", PAGE, 0666);
    AS (ALICE) {
        check_refused(open_over("data", "mnt/group/F,wrt,dzro,perm", O_RDWR), NOPRMGBL);
        check_refused(open_over("data", "mnt/system/F,wrt,dzro", O_RDWR), NOSYSGBL);
        check_refused(open_over("data", "mnt/group/F,wrt,dzro", O_RDONLY), NOWRT);
    }
    create("mnt/system/THE_ONE", 0600);
    check_refused(open_over("data", "mnt/group/F,wrt,dzro", O_RDWR), SECTBLFUL);
    check(file_is_original("data", PAGE));
}

MOUNT_TEST(file_flags, invalid_combinations_are_refused_and_change_nothing)
{
    static const char *const of_a_file[] = {
        "dzro", "dzro,crf", "dzro,crf,wrt", "mres", "pfn=0", "perm,temp",
    };
    static const char *const of_no_file[] = {
        "crf", "crf,wrt", "mres,crf", "mres,pfn=0", "offset=512", "cluster=4K", "mres,offset=4K",
    };
    make_file("data", PAGE, 0600);
    int file = check_ok(open("data", O_RDWR));
    for (size_t i = 0; i < COUNT_OF(of_a_file); i++) {
        const char *path = fmt("mnt/group/F,fd=%d,%s", file, of_a_file[i]);
        check_refused(open(path, O_RDONLY | O_CREAT, 0600), IVSECFLG);
    }
    for (size_t i = 0; i < COUNT_OF(of_no_file); i++) {
        const char *path = fmt("mnt/group/F,size=64K,%s", of_no_file[i]);
        check_refused(open(path, O_RDONLY | O_CREAT, 0600), IVSECFLG);
    }
    check_str(listing("mnt/group"), "");
    check(file_is_original("data", PAGE));
}
