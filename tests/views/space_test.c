/* In both views, space is charged when the size is set. */
#include <glob.h>

#include "tests/views/views.h"

MOUNT_TEST(space, a_full_store_is_enospc_and_never_sigbus, .daemon.options = "limit=4M")
{
    EACH_STRING (view, BOTH_VIEWS) {
        const char *path = fmt("%sA", *view);
        int fd = open_new(path, 0600);
        check_errno(ftruncate(fd, 4 * MIB + 1), ENOSPC);
        check_errno(fallocate(fd, 0, 0, 4 * MIB + 1), ENOSPC);
        check_errno(pwrite(fd, "x", 1, 4 * MIB), ENOSPC);
        check_eq(stat_of(path).st_size, 0);
        check_ok(ftruncate(fd, 4 * MIB));
        check_eq(bytes_charged(), 4 * MIB);
        check_eq(stat_of(path).st_blocks * 512, 4 * MIB);
        check_eq(open_error(MAIN "MORE,size=1", CREATE_NEW), ENOSPC);
        char *memory = memset(map_fd(fd), 'x', 4 * MIB);
        check_ok(ftruncate(fd, MIB));
        check_eq(bytes_charged(), MIB);
        check_ok(unlink(path));
        check_ok(close(fd));
        check_eq(bytes_charged(), MIB);
        check_ok(munmap(memory, 4 * MIB));
        wait_until(bytes_charged() == 0);
    }
}

MOUNT_TEST(space, each_user_has_a_limit, .daemon.options = "user_limit=1M," STAFF_MAY_CREATE)
{
    AS (ALICE) {
        check_ok(ftruncate(open_new(SHM "A", 0666), MIB));
        check_eq(attribute_number("mnt", XATTR_USER_USED), MIB);
        check_errno(ftruncate(open_new(SHM "B", 0600), 1), EDQUOT);
        check_errno(ftruncate(open_new(FILES "B", 0600), 1), EDQUOT);
    }
    AS (BOB) {
        check_errno(truncate(SHM "A", 2 * MIB), EDQUOT);
        check_ok(ftruncate(open_new(SHM "C", 0600), MIB));
    }
    daemon_restart();
    AS (ALICE) {
        check_errno(truncate(SHM "B", 1), EDQUOT);
        check_ok(unlink(SHM "A"));
        wait_until(truncate(SHM "B", MIB) == 0);
    }
}

MOUNT_TEST(space, objects_count_as_sections, .daemon.options = "sections=2")
{
    save(SHM "A", "");
    save(FILES "B", "");
    check_eq(open_error(SHM "C", CREATE_NEW), ENOSPC);
    check_eq(open_error(FILES "C", CREATE_NEW), ENOSPC);
}

MOUNT_TEST(space, further_names_cannot_be_made_without_end, .daemon.options = "sections=8")
{
    save(SHM "A", "");
    int made = 0;
    while (made < 2000 && link(SHM "A", fmt(SHM "%d", made)) == 0) {
        made++;
    }
    check(made < 2000 && (errno == ENOSPC || errno == EMLINK), "%d: %s", made, strerror(errno));
    check_eq(count_entries(SHM), made + 1);
}

MOUNT_TEST(space, shrinking_gives_a_mapper_sigbus_past_the_new_end)
{
    EACH_STRING (view, BOTH_VIEWS) {
        const char *path = fmt("%sA", *view);
        CHILD (mapper, ROOT) {
            int fd = open_new(path, 0600);
            check_ok(ftruncate(fd, 4 * MIB));
            volatile char *memory = memset(map_fd(fd), 'x', 4 * MIB);
            child_pause();
            check_eq(memory[0], 'x');
            check_eq(memory[1], 0);
            signal(SIGBUS, _exit);
            fail("it read %d", memory[page_size()]);
        }
        child_await(mapper);
        check_ok(truncate(path, 1));
        check_eq(child_wait(mapper), SIGBUS);
    }
}

#define PAGE_FILE_SECTIONS MAIN "TEMPORARY", MAIN "PERMANENT,perm", FILES "A", SHM "A"

MOUNT_TEST(space, a_punched_or_zeroed_range_reads_as_zeroes_and_stays_charged)
{
    int modes[] = {FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, FALLOC_FL_ZERO_RANGE,
                   FALLOC_FL_ZERO_RANGE | FALLOC_FL_KEEP_SIZE};
    EACH_STRING (path, PAGE_FILE_SECTIONS) {
        int fd = open_new(*path, 0600);
        check_ok(ftruncate(fd, 4 * MIB));
        char *memory = map_fd(fd);
        uint64_t charged = bytes_charged();
        /* The views have only the modes that tmpfs has. */
        bool in_view = !strstr(*path, MAIN);
        for (size_t i = 0; i < (in_view ? 1 : COUNT_OF(modes)); i++) {
            memset(memory, 'x', 4 * MIB);
            check_ok(fallocate(fd, modes[i], 100, 3 * MIB), "%s, mode %#x", *path, modes[i]);
            const char *copies[] = {memory, read_text(*path)};
            for (size_t j = 0; j < COUNT_OF(copies); j++) {
                check(all_bytes(copies[j], 100, 'x'), "%s", *path);
                check(all_bytes(copies[j] + 100, 3 * MIB, 0), "%s", *path);
                check(all_bytes(copies[j] + 100 + 3 * MIB, MIB - 100, 'x'), "%s", *path);
            }
            check_eq(bytes_charged(), charged);
        }
        if (in_view) {
            continue;
        }
        check_ok(fallocate(fd, FALLOC_FL_ZERO_RANGE, 4 * MIB - 1, 1 + MIB));
        check_eq(stat_of(*path).st_size, 5 * MIB);
        check_eq(bytes_charged(), charged + MIB);
        check_eq(memory[4 * MIB - 1], 0);
    }
}

MOUNT_TEST(space, madv_remove_gives_zeroes)
{
    EACH_STRING (path, PAGE_FILE_SECTIONS) {
        int fd = open_new(*path, 0600);
        check_ok(ftruncate(fd, MIB));
        char *memory = memset(map_fd(fd), 'x', MIB);
        check_ok(madvise(memory, MIB / 2, MADV_REMOVE), "%s", *path);
        check(all_bytes(memory, MIB / 2, 0) && all_bytes(memory + MIB / 2, MIB / 2, 'x'));
        check(all_bytes(read_text(*path), MIB / 2, 0));
    }
}

static uint64_t memory_in_use(void)
{
    /* The store has no size, so statfs counts nothing there. A spare file can go at any moment. */
    glob_t files = {0};
    uint64_t bytes = 0;
    glob("state/memory/*[0-9]", 0, NULL, &files);
    for (size_t i = 0; i < files.gl_pathc; i++) {
        struct stat file;
        bytes += stat(files.gl_pathv[i], &file) == 0 ? (uint64_t)file.st_blocks * S_BLKSIZE : 0;
    }
    globfree(&files);
    return bytes;
}

static void touch_under_advice(int fd, size_t from, size_t size)
{
    char *memory = check_ok(mmap(NULL, size + 4 * MIB, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0));
    check(madvise(memory, size + 4 * MIB, MADV_HUGEPAGE) == 0 || errno == EINVAL);
    memory[size - 1] = 1;
    memset(memory + from, 1, size - from);
    check_ok(munmap(memory, size + 4 * MIB));
}

/* The least of some tries, since khugepaged may come by and make the huge page after all. */
static uint64_t memory_when_touched(size_t first_size, size_t size)
{
    uint64_t least = UINT64_MAX;
    for (int try = 0; try < 5 && least > size; try++) {
        int fd = open_new(SHM "a", 0600);
        check_ok(ftruncate(fd, (off_t)first_size));
        check(memory_in_use() <= page_size());
        check_ok(ftruncate(fd, (off_t)size));
        touch_under_advice(fd, 0, size);
        uint64_t used = memory_in_use();
        least = used < least ? used : least;
        check_ok(close(fd));
        check_ok(unlink(SHM "a"));
        wait_until(*listing("state/memory") == '\0');
    }
    return least;
}

PASSTHROUGH_TEST(space, a_small_section_takes_one_page_at_first_and_never_more_than_its_length)
{
    const size_t pages[] = {1, 2, 3, 16, 17, 24, 255, 256, 257, 384, 511, 513, 768};
    for (size_t i = 0; i < COUNT_OF(pages); i++) {
        size_t size = pages[i] * page_size();
        check_eq(memory_when_touched(size, size), size);
        check_eq(memory_when_touched(8 * MIB, size), size, "after shrinking");
    }
}

PASSTHROUGH_TEST(space, advice_to_use_huge_pages_takes_no_more_memory_than_is_charged,
                 .daemon.options = "limit=16M")
{
    EACH_STRING (directory, MAIN, SHM) {
        for (int i = 0; i < 50; i++) {
            size_t size = 4 * KIB + (i < 2 ? 2 * MIB : 0);
            int fd = open_new(fmt("%s%d", *directory, i), 0600);
            check_ok(ftruncate(fd, size));
            touch_under_advice(fd, size - 1, size);
        }
        check(memory_in_use() >= 50 * page_size() && memory_in_use() <= bytes_charged(),
              "%s: %ju bytes in use, %ju charged", *directory, (uintmax_t)memory_in_use(),
              (uintmax_t)bytes_charged());
    }
}
