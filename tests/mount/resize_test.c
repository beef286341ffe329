#include <pthread.h>
#include <sys/syscall.h>

#include "tests/mount/mount.h"

#define BOTH_LIFETIMES "mnt/group/T", "mnt/group/P,perm"

MOUNT_TEST(resize, an_empty_section_is_sized_by_ftruncate_write_or_fallocate)
{
    EACH_STRING (path, BOTH_LIFETIMES) {
        int fd = open_new(*path, 0600);
        check_eq(stat_of(*path).st_size, 0);
        check_ok(ftruncate(fd, 100));
        check_eq(stat_of(*path).st_size, 100);
        check_eq(pwrite(fd, "x", 1, 9999), 1);
        check_eq(stat_of(*path).st_size, 10000);
        check_ok(fallocate(fd, 0, MIB, 1));
        check_ok(fallocate(fd, 0, 0, 1));
        check_eq(stat_of(*path).st_size, MIB + 1);
        check_eq(stat_of(*path).st_blocks * 512, MIB + page_size());
        char *memory = map_fd(fd);
        check(all_bytes(memory, 9999, 0) && memory[9999] == 'x');
    }
}

MOUNT_TEST(resize, appenders_do_not_overwrite_each_other)
{
    EACH_STRING (path, BOTH_LIFETIMES) {
        open_new(*path, 0600);
        int first = check_ok(open(*path, O_WRONLY | O_APPEND));
        int second = check_ok(open(*path, O_WRONLY | O_APPEND));
        check_eq(write(first, "a", 1) + write(second, "b", 1) + write(first, "c", 1), 3);
        check_str(read_text(*path), "abc");
    }
}

MOUNT_TEST(resize, a_section_grows_under_its_mappers)
{
    EACH_STRING (path, BOTH_LIFETIMES) {
        CHILD (mapper, ROOT) {
            char *memory = map_new(fmt("%s,size=4K", *path), 0600);
            sprintf(memory, "start");
            child_pause();
            memory = check_ok(mremap(memory, 4096, 4 * MIB, MREMAP_MAYMOVE));
            check_str(memory + 3 * MIB, "end");
        }
        child_await(mapper);
        check_ok(truncate(*path, 4 * MIB));
        char *memory = map_path(*path, O_RDWR);
        check_str(memory, "start");
        sprintf(memory + 3 * MIB, "end");
        child_finish(mapper);
    }
}

MOUNT_TEST(resize, what_is_cut_off_comes_back_as_zeroes)
{
    EACH_STRING (path, BOTH_LIFETIMES) {
        int fd = open_new(fmt("%s,size=1M", *path), 0600);
        char *memory = map_fd(fd);
        memset(memory, 'x', MIB);
        check_ok(munmap(memory, MIB));
        check_ok(ftruncate(fd, 10));
        check_eq(stat_of(*path).st_blocks * 512, page_size());
        check_ok(ftruncate(fd, MIB));
        memory = map_fd(fd);
        check(all_bytes(memory, 10, 'x') && all_bytes(memory + 10, MIB - 10, 0));
    }
}

static void expect_no_shrinking(const char *path)
{
    int fd = check_ok(open(path, O_RDWR));
    check_errno(ftruncate(fd, 4095), EBUSY);
    check_ok(ftruncate(fd, 4096));
    close(fd);
    check_errno(truncate(path, 0), EBUSY);
    check_eq(open_error(path, O_WRONLY | O_TRUNC), EBUSY);
    check_eq(stat_of(path).st_size, 4096);
}

MOUNT_TEST(resize, a_section_does_not_shrink_while_another_process_maps_it)
{
    EACH_STRING (path, BOTH_LIFETIMES) {
        struct child *mapper = start_mapper(ROOT, fmt("%s,size=4K", *path), "kept");
        expect_no_shrinking(*path);
        check_str(read_text(*path), "kept");
        int fd = check_ok(open(*path, O_RDWR));
        child_kill(mapper);
        check_ok(ftruncate(fd, 1));
    }
}

MOUNT_TEST(resize, a_section_does_not_shrink_while_another_process_has_it_open)
{
    create("mnt/group/A,size=4K", 0600);
    CHILD (reader, ROOT) {
        check_ok(open("mnt/group/A", O_RDONLY));
        child_pause();
    }
    child_await(reader);
    expect_no_shrinking("mnt/group/A");
    child_finish(reader);
    check_eq(open_error("mnt/group/A", O_WRONLY | O_TRUNC), 0);
    check_eq(stat_of("mnt/group/A").st_size, 0);
    check_eq(bytes_charged(), 0);
}

static void *open_again(void *path)
{
    return map_fd(check_ok(open(path, O_RDWR)));
}

MOUNT_TEST(resize, the_callers_own_descriptors_threads_and_mappings_are_not_others)
{
    EACH_STRING (path, BOTH_LIFETIMES) {
        int fd = open_new(fmt("%s,size=1M", *path), 0600);
        map_fd(fd);
        pthread_t thread;
        check_eq(pthread_create(&thread, NULL, open_again, (void *)*path), 0);
        check_eq(pthread_join(thread, NULL), 0);
        check_ok(ftruncate(fd, 4096));
        check_ok(truncate(*path, 100));
    }
}

MOUNT_TEST(resize, a_new_size_survives_a_restart)
{
    create("mnt/group/GROWN,size=1", 0600);
    create("mnt/group/SHRUNK,size=1M", 0600);
    check_ok(truncate("mnt/group/GROWN", MIB));
    check_ok(truncate("mnt/group/SHRUNK", 1));
    write_text("mnt/group/WRITTEN", "12345");
    daemon_restart();
    check_eq(stat_of("mnt/group/GROWN").st_size, MIB);
    check_eq(stat_of("mnt/group/SHRUNK").st_size, 1);
    check_eq(stat_of("mnt/group/WRITTEN").st_size, 5);
    check_eq(bytes_charged(), MIB + 2 * page_size());
}

static void *outlive(void *unused)
{
    (void)unused;
    wait_until(strstr(read_text("/proc/self/status"), "zombie"));
    child_pause();
    child_exit();
}

MOUNT_TEST(resize, a_mapper_whose_main_thread_has_ended_still_counts)
{
    create("mnt/group/A,size=4K", 0600);
    CHILD (mapper, ROOT) {
        map_path("mnt/group/A", O_RDWR);
        pthread_t survivor;
        check_eq(pthread_create(&survivor, NULL, outlive, NULL), 0);
        syscall(SYS_exit, 0);
    }
    child_await(mapper);
    expect_no_shrinking("mnt/group/A");
}

MOUNT_TEST(resize, a_child_that_inherited_the_mapping_counts)
{
    int fd = open_new("mnt/group/A,size=4K", 0600);
    map_fd(fd);
    CHILD (heir, ROOT) {
        child_pause();
    }
    child_await(heir);
    check_errno(ftruncate(fd, 0), EBUSY);
    child_finish(heir);
    check_ok(ftruncate(fd, 0));
}
