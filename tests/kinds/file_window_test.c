/* Which bytes of its file a section shows, and when stores reach them. */
#include "tests/kinds/support.h"

MOUNT_TEST(file_window, an_unprivileged_user_shares_a_whole_file)
{
    CHILD (creator, ALICE) {
        make_file("data", 3 * PAGE, 0660);
        char *memory = map_over("data", "mnt/group/F,wrt", O_RDWR);
        check(is_original(memory, 0, 3 * PAGE));
        child_pause();
        check_str(memory + PAGE, "from Bob");
    }
    child_await(creator);
    AS (BOB) {
        memcpy((char *)map_path("mnt/group/F", O_RDWR) + PAGE, "from Bob", 9);
    }
    child_finish(creator);
    wait_until(strcmp(read_text("data") + PAGE, "from Bob") == 0);
    check_str(listing(STAFF_DIR), "");
}

MOUNT_TEST(file_window, it_starts_on_any_block)
{
    make_file("data", 8 * PAGE, 0644);
    for (size_t offset = 0; offset <= PAGE + BLOCK; offset += BLOCK) {
        const char *name = fmt("mnt/group/AT%zu", offset);
        size_t size = 2 * PAGE + BLOCK;
        char *memory =
            map_over("data", fmt("%s,offset=%zu,size=%zu", name, offset, size), O_RDONLY);
        check_eq(stat_of(name).st_size, size);
        check(is_original(memory, offset, size), "offset %zu", offset);
        check(all_bytes(memory + size, PAGE - BLOCK, 0), "bytes beyond the window show");
    }
}

MOUNT_TEST(file_window, without_a_length_or_with_too_much_it_runs_through_the_last_block)
{
    static const char *const lengths[] = {"", ",size=0", ",size=4608", ",size=5K", ",size=1T"};
    make_file("data", 5000, 0644);
    for (size_t i = 0; i < COUNT_OF(lengths); i++) {
        char *memory =
            map_over("data", fmt("mnt/group/F%zu,offset=512%s", i, lengths[i]), O_RDONLY);
        check_eq(stat_of(fmt("mnt/group/F%zu", i)).st_size, 4608, "%s", lengths[i]);
        check(is_original(memory, 512, 5000 - 512));
        check(all_bytes(memory + 5000 - 512, 120, 0));
    }
}

MOUNT_TEST(file_window, an_offset_past_the_end_is_refused)
{
    make_file("data", 1025, 0644);
    make_file("even", 1024, 0644);
    make_file("empty", 0, 0644);
    check_refused(open_over("data", "mnt/group/F,offset=1536", O_RDONLY), ENDOFFILE);
    check_refused(open_over("data", "mnt/group/F,offset=4194304T", O_RDONLY), ENDOFFILE);
    check_refused(open_over("even", "mnt/group/F,offset=1024", O_RDONLY), ENDOFFILE);
    check_refused(open_over("empty", "mnt/group/F", O_RDONLY), ENDOFFILE);
    check_str(listing("mnt/group"), "");
    check(is_original(map_over("data", "mnt/group/F,offset=1024", O_RDONLY), 1024, 1));
}

MOUNT_TEST(file_window, offsets_and_lengths_are_whole_blocks)
{
    make_file("data", PAGE, 0644);
    check_refused(open_over("data", "mnt/group/F,offset=100", O_RDONLY), OFF_NOTBLKALGN);
    check_refused(open_over("data", "mnt/group/F,size=513", O_RDONLY), LEN_NOTBLKMULT);
    check_str(listing("mnt/group"), "");
}

MOUNT_TEST(file_window, it_can_lie_beyond_four_gibibytes)
{
    int file = check_ok(open("sparse", O_RDWR | O_CREAT, 0600));
    off_t offset = (off_t)(5 * GIB + BLOCK);
    check_ok(pwrite(file, "far away", 9, offset));
    char *memory = map_over("sparse", fmt("mnt/group/F,wrt,offset=%jd", (intmax_t)offset), O_RDWR);
    check_str(memory, "far away");

    memory[0] = 'c';
    check_ok(msync(memory, BLOCK, MS_SYNC));
    char text[9];
    check_ok(pread(file, text, sizeof(text), offset));
    check_str(text, "car away");
}

/* A window that is aligned at neither end, with all of its pages overwritten to the last byte. */
static char *map_and_fill_window(void)
{
    make_file("data", 4 * PAGE, 0644);
    const char *section = fmt("mnt/group/F,wrt,offset=%zu,size=%zu", 3 * BLOCK, PAGE + BLOCK);
    return memset(map_over("data", section, O_RDWR), 0xFF, 2 * PAGE);
}

static bool only_the_window_is_filled(void)
{
    const char *bytes = read_text("data");
    size_t end = PAGE + 4 * BLOCK;
    check_eq(stat_of("data").st_size, 4 * PAGE);
    check(is_original(bytes, 0, 3 * BLOCK));
    check(is_original(bytes + end, end, 4 * PAGE - end));
    return all_bytes(bytes + 3 * BLOCK, PAGE + BLOCK, 0xFF);
}

MOUNT_TEST(file_window, stores_reach_the_file_on_msync)
{
    check_ok(msync(map_and_fill_window(), 2 * PAGE, MS_SYNC));
    check(only_the_window_is_filled());
}

MOUNT_TEST(file_window, stores_reach_the_file_on_fsync)
{
    map_and_fill_window();
    check_ok(fsync(check_ok(open("mnt/group/F", O_RDWR))));
    check(only_the_window_is_filled());
}

MOUNT_TEST(file_window, stores_reach_the_file_on_the_last_unmap)
{
    check_ok(munmap(map_and_fill_window(), 2 * PAGE));
    check(!exists("mnt/group/F"));
    check(only_the_window_is_filled());
}

MOUNT_TEST(file_window, stores_reach_the_file_when_the_mapper_is_killed)
{
    CHILD (mapper, ROOT) {
        map_and_fill_window();
        child_pause();
    }
    child_await(mapper);
    child_kill(mapper);
    wait_until(!exists("mnt/group/F"));
    check(only_the_window_is_filled());
}

MOUNT_TEST(file_window, stores_reach_the_file_at_shutdown)
{
    map_and_fill_window();
    daemon_stop();
    check(only_the_window_is_filled());
}

MOUNT_TEST(file_window, stores_reach_the_file_after_the_section_is_deleted)
{
    char *memory = map_and_fill_window();
    check_ok(unlink("mnt/group/F"));
    check_ok(msync(memory, 2 * PAGE, MS_SYNC));
    check(only_the_window_is_filled());
}

MOUNT_TEST(file_window, stores_past_the_end_of_the_file_do_not_lengthen_it)
{
    static const char *const lifetimes[] = {"temp", "perm"};
    for (size_t i = 0; i < COUNT_OF(lifetimes); i++) {
        const char *name = fmt("mnt/group/%s", lifetimes[i]);
        make_file(lifetimes[i], 700, 0644);
        char *memory = map_over(lifetimes[i], fmt("%s,wrt,%s", name, lifetimes[i]), O_RDWR);
        check_ok(msync(memset(memory, 'x', PAGE), PAGE, MS_SYNC));
        int fd = check_ok(open(name, O_RDWR));
        check_eq(pwrite(fd, memory, 400, 624), 400);
        check_ok(fsync(fd));
        check_eq(stat_of(lifetimes[i]).st_size, 700);
        check(all_bytes(read_text(lifetimes[i]), 700, 'x'));
    }
}

MOUNT_TEST(file_window, read_and_write_stop_at_its_end)
{
    char buffer[4 * BLOCK];
    make_file("data", PAGE, 0644);
    int fd = check_ok(open_over("data", "mnt/group/F,wrt,offset=512,size=1K", O_RDWR));
    check_eq(pread(fd, buffer, sizeof(buffer), 0), 2 * BLOCK);
    check(is_original(buffer, BLOCK, 2 * BLOCK));
    check_eq(pread(fd, buffer, 1, 2 * BLOCK), 0);

    check_eq(pwrite(fd, "abcdef", 6, 2 * BLOCK - 2), 2);
    check_errno(pwrite(fd, "cdef", 4, 2 * BLOCK), ENOSPC);
    check_ok(fsync(fd));
    const char *bytes = read_text("data");
    check(memcmp(bytes + 3 * BLOCK - 2, "ab", 2) == 0);
    check(is_original(bytes + 3 * BLOCK, 3 * BLOCK, PAGE - 3 * BLOCK));
    check_eq(stat_of("mnt/group/F").st_size, 2 * BLOCK);
}

MOUNT_TEST(file_window, nothing_resizes_the_section_or_its_file)
{
    make_file("data", PAGE, 0644);
    int fd = check_ok(open_over("data", "mnt/group/F,wrt,perm", O_RDWR));
    check_errno(ftruncate(fd, 0), EINVAL);
    check_errno(ftruncate(fd, 2 * PAGE), EINVAL);
    check_errno(open("mnt/group/F", O_RDWR | O_TRUNC), EINVAL);
    check_errno(write(check_ok(open("mnt/group/F", O_WRONLY | O_APPEND)), "x", 1), ENOSPC);
    check_eq(fallocate(fd, 0, 0, 2 * PAGE), -1);
    check_ok(ftruncate(fd, PAGE));
    check_ok(unlink("mnt/group/F"));
    check_ok(close(fd));
    daemon_stop();
    check(file_is_original("data", PAGE));
}

MOUNT_TEST(file_window, a_file_cut_short_by_its_owner_is_not_lengthened_again)
{
    make_file("data", 4 * PAGE, 0644);
    char *memory = map_over("data", "mnt/group/F,wrt,offset=512", O_RDWR);
    memset(memory, 'x', 3 * PAGE);
    check_ok(truncate("data", PAGE));
    msync(memory, 3 * PAGE, MS_SYNC);
    check_eq(stat_of("data").st_size, PAGE);
}

MOUNT_TEST(file_window, neighbours_in_one_page_of_the_file_keep_each_others_stores)
{
    make_file("data", PAGE, 0644);
    char *left = map_over("data", "mnt/group/LEFT,wrt,size=512", O_RDWR);
    char *right = map_over("data", "mnt/group/RIGHT,wrt,offset=512,size=512", O_RDWR);
    memset(left, 'l', PAGE);
    memset(right, 'r', PAGE);
    check_ok(msync(right, PAGE, MS_SYNC));
    check_ok(msync(left, PAGE, MS_SYNC));
    const char *bytes = read_text("data");
    check(all_bytes(bytes, BLOCK, 'l') && all_bytes(bytes + BLOCK, BLOCK, 'r'));
    check(is_original(bytes + 2 * BLOCK, 2 * BLOCK, PAGE - 2 * BLOCK));
}

MOUNT_TEST(file_window, an_idle_section_shows_what_was_written_to_its_file_meanwhile)
{
    make_file("data", 2 * PAGE, 0644);
    char *memory = map_over("data", "mnt/group/F,perm,size=1K", O_RDONLY);
    check(is_original(memory, 0, KIB));
    check_ok(munmap(memory, KIB));
    write_text("data", "new");
    check(memcmp(map_path("mnt/group/F", O_RDONLY), "new", 3) == 0);
}

PASSTHROUGH_TEST(file_window, a_permanent_section_of_a_whole_file_is_the_files_own_memory)
{
    make_file("data", 2 * PAGE + 100, 0644);
    char *section = map_over("data", "mnt/group/F,wrt,perm", O_RDWR);
    char *file = map_path("data", O_RDWR);
    section[1] = 's';
    file[PAGE] = 'f';
    check_eq(file[1], 's');
    check_eq(section[PAGE], 'f');
}

MOUNT_TEST(file_window, a_temporary_section_goes_though_its_file_stays_open_and_mapped)
{
    make_file("data", PAGE, 0644);
    check_ok(open("data", O_RDWR));
    map_path("data", O_RDWR);
    char *memory = map_over("data", "mnt/group/F,wrt", O_RDWR);
    check_str(listing("mnt/group"), "F");
    check_ok(munmap(memory, PAGE));
    check_str(listing("mnt/group"), "");
}

MOUNT_TEST(file_window, it_is_not_charged_to_the_page_file_limit, .daemon.options = "limit=64K")
{
    make_file("data", MIB, 0644);
    check(is_original(map_over("data", "mnt/group/F", O_RDONLY), 0, MIB));
    check_eq(attribute_number("mnt", XATTR_USED), 0);
}

MOUNT_TEST(file_window, attributes_describe_it_and_cannot_be_changed)
{
    make_file("data", 4 * PAGE, 0644);
    map_over("data", "mnt/group/F,wrt,offset=1K,cluster=64K", O_RDWR);
    check_str(attribute("mnt/group/F", XATTR_FLAGS), "GBL,WRT");
    check_str(attribute("mnt/group/F", XATTR_FILE), fmt("%s/data", scratch_directory()));
    check_str(attribute("mnt/group/F", XATTR_OFFSET), "1024");
    check_str(attribute("mnt/group/F", XATTR_CLUSTER), "65536");
    check_errno(getxattr("mnt/group/F", XATTR_PFN, NULL, 0), ENODATA);

    check_errno(set_attribute("mnt/group/F", XATTR_FILE, "another"), EINVAL);
    check_errno(set_attribute("mnt/group/F", XATTR_OFFSET, "0"), EINVAL);
    check_errno(set_attribute("mnt/group/F", XATTR_CLUSTER, "0"), EINVAL);
    check_ok(set_attribute("mnt/group/F", XATTR_OFFSET, "1024"));
}

/* Makes a file of which nothing is in memory, and returns a mapping that can tell when it is. */
static char *make_cold_file(const char *path, size_t size)
{
    make_file(path, size, 0644);
    int fd = check_ok(open(path, O_RDONLY));
    check_ok(fsync(fd));
    char *file = map_fd(fd);
    wait_until(posix_fadvise(fd, 0, 0, POSIX_FADV_DONTNEED) == 0 && !bytes_in_memory(file, size));
    return file;
}

MOUNT_TEST(file_window, the_fault_cluster_steers_read_ahead)
{
    char *narrow = make_cold_file("narrow", 8 * MIB);
    char *wide = make_cold_file("wide", 8 * MIB);
    check(is_original(map_over("narrow", "mnt/group/N,cluster=4K", O_RDONLY), 0, 1));
    check(is_original(map_over("wide", "mnt/group/W,cluster=4M", O_RDONLY), 0, 1));
    wait_until(bytes_in_memory(wide, 4 * MIB) == 4 * MIB);
    check(bytes_in_memory(narrow, 8 * MIB) <= MIB);
}
