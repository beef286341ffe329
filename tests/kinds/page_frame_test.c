/* Page-frame sections, with a regular file as physical memory. tests/qemu has the real thing. */
#include "tests/kinds/support.h"

#define FRAMES 16

static void start_with_frames(const char *options)
{
    make_file("frames", FRAMES * PAGE, 0600);
    daemon_start(.options = fmt("physmem=%s/frames%s", scratch_directory(), options));
}

/* Frames 3 and 4. */
static const char *two_frames(const char *path)
{
    return fmt("%s,pfn=3,size=%zu", path, 2 * PAGE);
}

MOUNT_TEST(page_frame, read_and_write_reach_exactly_its_range, .unstarted = true)
{
    start_with_frames("");
    create(two_frames("mnt/system/P"), 0666);
    AS (CAROL) {
        char *buffer = shared_memory(4 * PAGE);
        int fd = check_ok(open("mnt/system/P", O_RDWR));
        check_eq(pread(fd, buffer, 4 * PAGE, 0), 2 * PAGE);
        check(is_original(buffer, 3 * PAGE, 2 * PAGE));
        check_eq(pread(fd, buffer, 1, 2 * PAGE), 0);

        memset(buffer, 0xFF, 4 * PAGE);
        check_eq(pwrite(fd, buffer, 4 * PAGE, 0), 2 * PAGE);
        check_refused(pwrite(fd, buffer, 1, 2 * PAGE), ENDOFSEC);
        check_errno(pwrite(fd, buffer, 1, INT64_MAX - 1), ENOSPC);
        check_errno(ftruncate(fd, 3 * PAGE), EINVAL);
    }
    const char *frames = read_text("frames");
    check(is_original(frames, 0, 3 * PAGE));
    check(all_bytes(frames + 3 * PAGE, 2 * PAGE, 0xFF));
    check(is_original(frames + 5 * PAGE, 5 * PAGE, (FRAMES - 5) * PAGE));
}

MOUNT_TEST(page_frame, every_read_and_write_goes_to_the_device, .unstarted = true)
{
    start_with_frames("");
    int fd = check_ok(open(two_frames("mnt/system/P"), CREATE, 0600));
    char *frame = (char *)map_path("frames", O_RDWR) + 3 * PAGE;
    for (const char *next = "abc"; *next; next++) {
        char value = *next;
        char seen;
        frame[7] = value;
        check_eq(pread(fd, &seen, 1, 7), 1);
        check_eq(seen, value);
        check_eq(pwrite(fd, &value, 1, 9), 1);
        check_eq(frame[9], value);
    }
}

/* A system call reports as EFAULT the page that would give a load SIGBUS. */
static bool can_be_loaded(const void *memory)
{
    return write(check_ok(open("sink", O_WRONLY | O_CREAT, 0600)), memory, 1) == 1;
}

MOUNT_TEST(page_frame, mmap_never_gives_a_copy, .unstarted = true)
{
    start_with_frames("");
    int fd = check_ok(open(two_frames("mnt/system/P"), CREATE, 0600));
    char byte;
    check_eq(read(fd, &byte, 1), 1);
    check_errno(mmap(NULL, PAGE, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0), ENODEV);
    check_errno(mmap(NULL, PAGE, PROT_READ, MAP_SHARED, fd, 0), ENODEV);
    /* The kernel grants a private mapping without asking the daemon. */
    void *private = mmap(NULL, PAGE, PROT_READ, MAP_PRIVATE, fd, 0);
    check(private == MAP_FAILED || !can_be_loaded(private));
}

MOUNT_TEST(page_frame, it_is_permanent_and_described_and_uncharged, .unstarted = true)
{
    start_with_frames("");
    check_ok(close(check_ok(open(two_frames("mnt/system/P@1.1"), CREATE, 0600))));
    daemon_restart();
    check_str(listing("mnt/system"), "P@1.1");
    check_str(attribute("mnt/system/P", XATTR_FLAGS), "GBL,WRT,PERM,SYSGBL,PFNMAP");
    check_str(attribute("mnt/system/P", XATTR_PFN), "3");
    check_errno(set_attribute("mnt/system/P", XATTR_PFN, "0"), EINVAL);
    check_eq(attribute_number("mnt", XATTR_USED), 0);
    check(is_original(read_text("mnt/system/P"), 3 * PAGE, 2 * PAGE));

    check_ok(unlink("mnt/system/P"));
    daemon_stop();
    check(file_is_original("frames", FRAMES * PAGE));
}

MOUNT_TEST(page_frame, creating_and_deleting_need_pfnmap, .unstarted = true)
{
    start_with_frames(",prmgbl=" TEXT(STAFF) ",pfnmap=" TEXT(OPERATORS));
    AS (ALICE) {
        check_refused(open(two_frames("mnt/group/P"), CREATE, 0660), NOPFNMAP);
    }
    AS (OLIVE) {
        create(two_frames("mnt/group/P"), 0660);
    }
    AS (ALICE) {
        write_text("mnt/group/P", "using it needs none");
        check_refused(unlink("mnt/group/P"), NOPFNMAP);
        create("mnt/group/PLAIN", 0600);
        check_refused(rename("mnt/group/PLAIN", "mnt/group/P"), NOPFNMAP);
    }
    AS (OLIVE) {
        check_ok(unlink("mnt/group/P"));
    }
}

MOUNT_TEST(page_frame, being_permanent_it_needs_prmgbl_too, .unstarted = true)
{
    start_with_frames(",pfnmap=" TEXT(OPERATORS));
    AS (OLIVE) {
        check_refused(open(two_frames("mnt/group/P"), CREATE, 0660), NOPRMGBL);
    }
}

MOUNT_TEST(page_frame, its_protection_decides_who_reads_and_writes, .unstarted = true)
{
    start_with_frames("");
    create(two_frames("mnt/system/P"), 0640);
    check_ok(chown("mnt/system/P", ALICE->uid, STAFF));
    AS (BOB) {
        check(is_original(read_text("mnt/system/P"), 3 * PAGE, 2 * PAGE));
        check_refused(open("mnt/system/P", O_RDWR), PROTVIO);
    }
    AS (CAROL) {
        check_refused(open("mnt/system/P", O_RDONLY), PROTVIO);
    }
    check_ok(open(two_frames("mnt/system/READ_ONLY"), O_RDONLY | O_CREAT, 0666));
    check_refused(open("mnt/system/READ_ONLY", O_RDWR), NOWRTACC);
}

MOUNT_TEST(page_frame, bad_ranges_and_flags_are_refused, .unstarted = true)
{
    start_with_frames("");
    check_refused(open("mnt/system/P,pfn=1", CREATE, 0600), ILLPAGCNT);
    check_refused(open("mnt/system/P,pfn=1,size=512", CREATE, 0600), LEN_NOTPAGMULT);
    check_refused(open("mnt/system/P,pfn=4503599627370496,size=64K", CREATE, 0600), ILLPAGCNT);
    check_refused(open(fmt("mnt/system/P,pfn=%d,size=%zu", FRAMES - 1, 2 * PAGE), CREATE, 0600),
                  ILLPAGCNT);
    check_refused(open(two_frames("mnt/system/P,temp"), CREATE, 0600), IVSECFLG);
    check_refused(open(two_frames("mnt/system/P,dzro"), CREATE, 0600), IVSECFLG);
    check_refused(open(two_frames("mnt/system/P,crf"), O_RDONLY | O_CREAT, 0600), IVSECFLG);
    check_str(listing("mnt/system"), "");
    check(file_is_original("frames", FRAMES * PAGE));
}

MOUNT_TEST(page_frame, without_its_device_it_stays_listed_and_can_be_deleted, .unstarted = true)
{
    start_with_frames("");
    create(two_frames("mnt/system/P"), 0600);
    check_ok(unlink("frames"));
    daemon_restart();
    check_refused(open(two_frames("mnt/system/Q"), CREATE, 0600), NOSUCHDEV);
    check_refused(open("mnt/system/P", O_RDONLY), NOSUCHDEV);
    check_str(listing("mnt/system"), "P");
    check_ok(unlink("mnt/system/P"));
}
