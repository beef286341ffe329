#include "tests/starlet/support.h"

#include <dirent.h>

const struct range in_p0 = {(char *)0x200, (char *)0x200};
const struct range in_p1 = {(char *)0x40000000, (char *)0x40000000};
const uint64_t p0 = VA$C_P0, p1 = VA$C_P1, p2 = VA$C_P2;

const char *message_of(unsigned status)
{
    char text[256];
    unsigned short length = 0;
    struct dsc$descriptor_s buffer = {sizeof(text), DSC$K_DTYPE_T, DSC$K_CLASS_S, text};
    sys$getmsg(status, &length, &buffer, 15, 0);
    return fmt("%u %.*s", status, length, text);
}

struct dsc$descriptor_s *named(const char *text)
{
    static _Thread_local struct dsc$descriptor_s descriptor;
    descriptor =
        (struct dsc$descriptor_s){strlen(text), DSC$K_DTYPE_T, DSC$K_CLASS_S, (char *)text};
    return &descriptor;
}

size_t length_of(struct range range)
{
    return range.last - range.first + 1;
}

bool is_unset(struct range range)
{
    return range.first == (char *)-1 && range.last == (char *)-1;
}

int create_page_file(const char *name, const SECID *ident, unsigned flags, size_t pagelets,
                     struct range *range)
{
    return sys$crmpsc(&in_p0, range, 0, PAGE_FILE | flags, named(name), ident, 0, 0, pagelets, 0, 0,
                      0);
}

int map_global(const char *name, const SECID *ident, unsigned flags, struct range *range)
{
    return sys$mgblsc(&in_p0, range, 0, SEC$M_EXPREG | flags, named(name), ident, 0);
}

int map_file(const char *name, unsigned flags, unsigned channel, size_t vbn, size_t blocks,
             struct range *range)
{
    flags |= SEC$M_EXPREG | (name ? SEC$M_GBL : 0);
    return sys$crmpsc(&in_p0, range, 0, flags, name ? named(name) : NULL, 0, 0, channel, blocks,
                      vbn, 0, 0);
}

struct range new_pages(size_t count)
{
    struct range range;
    check_status(sys$expreg(count * BLOCKS_PER_PAGE, &range, 0, 0), SS$_NORMAL);
    return range;
}

struct range free_pages(size_t count)
{
    struct range range = new_pages(count);
    check_status(sys$deltva(&range, 0, 0), SS$_NORMAL);
    return range;
}

void make_file(const char *path, size_t blocks)
{
    int fd = check_ok(open(path, O_WRONLY | O_CREAT | O_TRUNC, 0666));
    for (size_t vbn = 1; vbn <= blocks; vbn++) {
        char block[BLOCK];
        check_eq(write(fd, memset(block, (int)vbn, BLOCK), BLOCK), BLOCK);
    }
    check_ok(fsync(fd));
    close(fd);
}

bool block_is(const char *path, size_t vbn, unsigned char value)
{
    char block[BLOCK];
    int fd = check_ok(open(path, O_RDONLY));
    check_eq(pread(fd, block, BLOCK, (off_t)((vbn - 1) * BLOCK)), BLOCK);
    close(fd);
    return all_bytes(block, BLOCK, value);
}

unsigned short channel_to(const char *path, int open_flags)
{
    unsigned short channel = 0;
    int fd = check_ok(open(path, open_flags));
    check_status(secfs_assign_fd(fd, &channel), SS$_NORMAL);
    close(fd);
    return channel;
}

/* The kernel does the access, and reports a fault as an error. */
static bool copies_through_pipe(const void *from, void *to)
{
    int ends[2];
    check_ok(pipe(ends));
    bool copied = write(ends[1], from, 1) == 1 && read(ends[0], to, 1) == 1;
    close(ends[0]);
    close(ends[1]);
    return copied;
}

bool can_read(const void *at)
{
    char byte;
    return copies_through_pipe(at, &byte);
}

bool can_write(void *at)
{
    return copies_through_pipe(at, at);
}

int open_descriptors(void)
{
    int count = 0;
    DIR *directory = opendir("/proc/self/fd");
    check(directory);
    while (readdir(directory)) {
        count++;
    }
    closedir(directory);
    return count;
}
