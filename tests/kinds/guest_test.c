/* What only a machine of the test's own can show: real page frames, and real swap. */
#include "tests/kinds/support.h"

static size_t first_free_frame(void)
{
    const char *frame = getenv("SECFS_TEST_PFN");
    if (!frame || !getenv("SECFS_TEST_GUEST")) {
        skip("this test runs only in the guest of tests/qemu/mount-tests.sh");
    }
    return strtoul(frame, NULL, 10);
}

MOUNT_TEST(guest, a_page_frame_section_reads_and_writes_real_frames_through_dev_mem)
{
    size_t frame = first_free_frame();
    int device = check_ok(open("/dev/mem", O_RDWR | O_SYNC));
    char *frames = check_ok(
        mmap(NULL, 4 * PAGE, PROT_READ | PROT_WRITE, MAP_SHARED, device, (off_t)(frame * PAGE)));
    memset(frames, '-', 4 * PAGE);
    memcpy(frames + PAGE, "in RAM", 7);

    check_str(attribute("mnt", XATTR_PHYSMEM), "/dev/mem");
    create(fmt("mnt/system/P,pfn=%zu,size=%zu", frame + 1, 2 * PAGE), 0666);
    daemon_restart();
    AS (ALICE) {
        check_errno(open("/dev/mem", O_RDONLY), EACCES);
        char *buffer = shared_memory(3 * PAGE);
        int fd = check_ok(open("mnt/system/P", O_RDWR));
        check_eq(pread(fd, buffer, 3 * PAGE, 0), 2 * PAGE);
        check_str(buffer, "in RAM");
        check_eq(pwrite(fd, memset(buffer, 'A', 3 * PAGE), 3 * PAGE, 0), 2 * PAGE);
        check_ok(fsync(fd));
        check_errno(mmap(NULL, PAGE, PROT_READ, MAP_SHARED, fd, 0), ENODEV);
    }
    check(all_bytes(frames, PAGE, '-'));
    check(all_bytes(frames + PAGE, 2 * PAGE, 'A'));
    check(all_bytes(frames + 3 * PAGE, PAGE, '-'));
}

MOUNT_TEST(guest, frames_that_the_kernel_keeps_to_itself_give_an_error)
{
    size_t ordinary_ram = first_free_frame() + MIB / PAGE;
    char byte;
    int fd = open(fmt("mnt/system/P,pfn=%zu,size=%zu", ordinary_ram, PAGE), O_CREAT, 0600);
    check(fd < 0 || read(fd, &byte, 1) < 0);
    check(errno == ENXIO || errno == EIO || errno == EINVAL, "%s", strerror(errno));
}

static size_t swap_in_use(void)
{
    return KIB * strtoul(shell(ROOT, "awk 'NR == 2 { print $4 }' /proc/swaps"), NULL, 10);
}

static void squeeze_memory(void)
{
    try_shell(ROOT, "echo 3G >/sys/fs/cgroup/memory.reclaim");
}

static void fill_section(const char *path)
{
    char *memory = memset(map_new(path, 0600), 'x', 64 * MIB);
    check_ok(msync(memory, 64 * MIB, MS_SYNC));
}

MOUNT_TEST(guest, pressure_swaps_a_page_file_section_out_and_never_resident_memory)
{
    first_free_frame();
    shell(ROOT, "mount -t cgroup2 none /sys/fs/cgroup && fallocate -l 256M /disk/swap && "
                "chmod 600 /disk/swap && mkswap /disk/swap && swapon /disk/swap");
    check_ok(set_attribute("mnt/system", XATTR_RESERVE_PREFIX "HELD", "size=64M,allocate"));
    fill_section("mnt/system/RESIDENT,mres,size=64M");
    squeeze_memory();
    size_t without = swap_in_use();
    fill_section("mnt/system/PAGED,size=64M");
    squeeze_memory();
    size_t with = swap_in_use();
    shell(ROOT, "swapoff /disk/swap && rm /disk/swap");

    check(without < 32 * MIB, "%zu bytes were swapped out", without);
    check(with > without + 32 * MIB, "the pressure was too weak to prove anything");
}
