/*
 * Page-frame sections. With $SECFS_TEST_PFN, which the qemu guest sets, the device is /dev/mem and
 * the frames are the upper half of the spare megabyte that starts there. Otherwise it is a file.
 */
#include "tests/starlet/support.h"

#define PRIVATE_FLAGS \
    (SEC$M_ARGS64 | SEC$M_EXPREG | SEC$M_NO_OVERMAP | SEC$M_PFNMAP | SEC$M_UNCACHED | SEC$M_WRT)
#define FRAMES 4

static const char *device;

/* Starts the daemon, fills the Nth frame from `first` with N + 1, and returns `first`. */
static uint64_t frames_start(int slot)
{
    const char *spare = getenv("SECFS_TEST_PFN");
    uint64_t first =
        (spare ? strtoull(spare, NULL, 10) + MIB / 2 / PAGE : 1) + (uint64_t)slot * FRAMES;
    device = spare ? "/dev/mem" : fmt("%s/physmem", scratch_directory());
    int fd = check_ok(open(device, O_RDWR | (spare ? 0 : O_CREAT), 0600));
    if (!spare) {
        check_ok(ftruncate(fd, (off_t)((first + FRAMES) * PAGE)));
    }
    char *frames = check_ok(
        mmap(NULL, FRAMES * PAGE, PROT_WRITE | PROT_READ, MAP_SHARED, fd, (off_t)(first * PAGE)));
    for (int i = 0; i < FRAMES; i++) {
        memset(frames + i * PAGE, i + 1, PAGE);
    }
    check_ok(munmap(frames, FRAMES * PAGE));
    close(fd);
    daemon_start(.options = fmt("physmem=%s", device));
    return first;
}

/* Tests that run at once must not share real frames. */
#define FRAMES_START() frames_start(2 * __COUNTER__ + (test_mode() == TEST_CACHED))

static char byte_in_frame(uint64_t frame)
{
    char byte = 0;
    int fd = check_ok(open(device, O_RDONLY));
    check_eq(pread(fd, &byte, 1, (off_t)(frame * PAGE)), 1);
    close(fd);
    return byte;
}

MOUNT_TEST(pfn_64, a_private_section_reads_and_writes_the_frames, .unstarted = true)
{
    uint64_t first = FRAMES_START();
    struct view view, reader;
    check_status(sys$crmpsc_pfn_64(&p2, first + 1, 2, PSL$C_USER, PRIVATE_FLAGS & ~SEC$M_UNCACHED,
                                   RESULTS(view)),
                 SS$_NORMAL);
    check(view.length == 2 * PAGE && *view.at == 2 && view.at[2 * PAGE - 1] == 3);
    view.at[PAGE] = 'x';
    check_eq(byte_in_frame(first + 2), 'x');

    char *at = new_pages(1).first;
    check_status(sys$crmpsc_pfn_64(&p0, first, 1, 0, SEC$M_NO_OVERMAP, RESULTS(reader), at),
                 SS$_VA_IN_USE);
    check_status(sys$crmpsc_pfn_64(&p0, first, 1, 0, SEC$M_UNCACHED, RESULTS(reader), at),
                 SS$_NORMAL);
    check(reader.at == at && *at == 1 && !can_write(at));
    if (getenv("SECFS_TEST_PFN")) {
        check_status(
            sys$crmpsc_pfn_64(&p2, first + 1, 1, 0, SEC$M_EXPREG | SEC$M_UNCACHED, RESULTS(reader)),
            SS$_ACCONFLICT, "those frames are mapped with caching");
    }
    check_status(sys$deltva_64(&p2, view.at, view.length, 0, RESULTS(view)), SS$_NORMAL);
    check(!can_read(view.at));
}

MOUNT_TEST(pfn_64, each_bad_argument_has_its_status, .unstarted = true)
{
    uint64_t first = FRAMES_START();
    struct view view;
    check_other_flags_refused(
        flag, PRIVATE_FLAGS,
        sys$crmpsc_pfn_64(&p2, first, 1, 0, SEC$M_EXPREG | flag, RESULTS(view)));
    check_status(
        sys$crmpsc_pfn_64(&p0, first, 1, 0, SEC$M_EXPREG, RESULTS(view), free_pages(1).first),
        SS$_IVSECFLG);
    check_status(sys$crmpsc_pfn_64(&p2, first, 0, 0, SEC$M_EXPREG, RESULTS(view)), SS$_ILLPAGCNT);
    check_status(sys$crmpsc_pfn_64(&p2, UINT64_MAX, 1, 0, SEC$M_EXPREG, RESULTS(view)),
                 SS$_ILLPAGCNT);
    check_status(sys$crmpsc(&in_p0, 0, 0, SEC$M_PFNMAP | SEC$M_EXPREG, 0, 0, 0, 0, 0, first, 0, 0),
                 SS$_ILLPAGCNT);
    check_status(sys$crmpsc(&in_p0, 0, 0, SEC$M_PFNMAP | SEC$M_EXPREG, 0, 0, 0, 16, 1, first, 0, 0),
                 SS$_IVSECFLG);
}

MOUNT_TEST(pfn, crmpsc_counts_in_pages, .unstarted = true)
{
    uint64_t first = FRAMES_START();
    unsigned flags = SEC$M_PFNMAP | SEC$M_EXPREG | SEC$M_WRT;
    struct range range;
    check_status(sys$crmpsc(&in_p0, &range, 0, flags, 0, 0, 0, 0, 2, first + 1, 0, 0), SS$_CREATED);
    check(length_of(range) == 2 * PAGE && *range.first == 2);
    check_status(sys$crmpsc(&in_p0, &range, 0, flags | SEC$M_GBL | SEC$M_PERM, named("A"), 0, 1, 0,
                            3, first, 0, 0),
                 SS$_CREATED);
    check(length_of(range) == 2 * PAGE && *range.first == 2);
    check_status(sys$mgblsc(&in_p0, &range, 0, SEC$M_EXPREG | SEC$M_WRT, named("A"), 0, 2),
                 SS$_NORMAL);
    check(length_of(range) == PAGE && *range.first == 3);
    *range.first = 'x';
    check_eq(byte_in_frame(first + 2), 'x');
    check_status(sys$mgblsc(&in_p0, &range, 0, SEC$M_EXPREG, named("A"), 0, 3), SS$_ENDOFFILE);
}

MOUNT_TEST(pfn, global_sections_map_a_window_of_their_frames, .unstarted = true)
{
    uint64_t first = FRAMES_START();
    struct view view;
    check_status(sys$create_gpfn(named("A"), 0, 0, first, FRAMES, 0, 0), SS$_CREATED);
    check_status(sys$create_gpfn(named("A"), 0, 0, first, FRAMES, 0, 0), SS$_DUPLNAM);
    check_status(sys$mgblsc_gpfn_64(named("A"), 0, &p2, 1, 2, 0, SEC$M_EXPREG, RESULTS(view)),
                 SS$_NORMAL);
    check(view.length == 2 * PAGE && *view.at == 2);
    check_status(sys$mgblsc_gpfn_64(named("A"), 0, &p2, FRAMES, 0, 0, SEC$M_EXPREG, RESULTS(view)),
                 SS$_ILLRELPAG);
    check_status(
        sys$mgblsc_gpfn_64(named("A"), 0, &p2, 0, 0, 0, SEC$M_EXPREG | SEC$M_WRT, RESULTS(view)),
        SS$_NOWRTACC);

    char *used = new_pages(FRAMES).first;
    *used = 'o';
    check_status(sys$mgblsc_64(named("A"), 0, &p0, 0, 0, 0, 0, RESULTS(view), used),
                 SS$_GBLSEC_MISMATCH);
    check_eq(*used, 'o');

    check_status(sys$crmpsc_gpfn_64(named("B"), 0, 0, first, FRAMES, &p2, 3, 0,
                                    SEC$M_EXPREG | SEC$M_WRT, RESULTS(view)),
                 SS$_CREATED);
    check(view.length == PAGE && *view.at == 4);
    *view.at = 'x';
    check_eq(*read_text("mnt/group/B"), 1);
    check_eq(byte_in_frame(first + 3), 'x');
}

MOUNT_TEST(pfn, frames_are_only_for_those_who_may_open_the_device, .unstarted = true)
{
    uint64_t first = FRAMES_START();
    check_status(sys$create_gpfn(named("A"), 0, 0, first, 1, 0, SEC$M_SYSGBL), SS$_CREATED);
    AS (ALICE) {
        struct view view;
        check_status(sys$crmpsc_pfn_64(&p2, first, 1, 0, SEC$M_EXPREG, RESULTS(view)),
                     SS$_NOPFNMAP);
        check_status(
            sys$crmpsc(&in_p0, 0, 0, SEC$M_PFNMAP | SEC$M_EXPREG, 0, 0, 0, 0, 1, first, 0, 0),
            SS$_NOPRIV);
        check_status(map_global("A", NULL, SEC$M_SYSGBL, NULL), SS$_NOPRIV);
    }
}

MOUNT_TEST(pfn, a_private_section_needs_pfnmap_even_if_the_device_is_open_to_all, .unstarted = true)
{
    make_file("frames", BLOCKS_PER_PAGE);
    check_ok(chmod("frames", 0666));
    daemon_start(.options = fmt("physmem=%s/frames,pfnmap=%d", scratch_directory(), OPERATORS));
    check_str(attribute("mnt", XATTR_PRIVILEGES), "PFNMAP,MEMRES,SYSGBL,PRMGBL");
    check_status(sys$create_gpfn(named("A"), 0, 0, 0, 1, 0, SEC$M_SYSGBL), SS$_CREATED);
    struct view view;
    AS (ALICE) {
        check_str(attribute("mnt", XATTR_PRIVILEGES), "");
        check_status(sys$crmpsc_pfn_64(&p2, 0, 1, 0, SEC$M_EXPREG, RESULTS(view)), SS$_NOPFNMAP);
        check_status(map_global("A", NULL, SEC$M_SYSGBL, NULL), SS$_NORMAL);
    }
    AS (OLIVE) {
        check_status(sys$crmpsc_pfn_64(&p2, 0, 1, 0, SEC$M_EXPREG, RESULTS(view)), SS$_NORMAL);
    }
}
