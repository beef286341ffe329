/* Nobody gets more of a file through a section than the file itself would give them. */
#include <pthread.h>
#include <stdatomic.h>
#include <sys/socket.h>

#include "tests/kinds/support.h"

/* Creates a permanent section of a new file of Alice's, once whole and once in part. */
static void publish(mode_t mode)
{
    AS (ALICE) {
        make_file("data", 2 * PAGE, mode);
    }
    check_ok(close(check_ok(open_over("data", "mnt/system/WHOLE,wrt,perm", O_RDWR))));
    check_ok(close(check_ok(open_over("data", "mnt/system/PART,wrt,perm,offset=512", O_RDWR))));
}

static void check_access(const struct user *user, bool reads, bool writes)
{
    static const char *const paths[] = {"data", "mnt/system/WHOLE", "mnt/system/PART"};
    AS (user) {
        for (size_t i = 0; i < COUNT_OF(paths); i++) {
            check_eq(open(paths[i], O_RDONLY) < 0 ? errno : 0, reads ? 0 : EACCES, "%s", paths[i]);
            check_eq(open(paths[i], O_WRONLY) < 0 ? errno : 0, writes ? 0 : EACCES, "%s", paths[i]);
            check_eq(open(paths[i], O_RDWR) >= 0, reads && writes, "%s", paths[i]);
        }
    }
}

static int create_over(int file, const char *qualifiers, int access)
{
    return open(fmt("mnt/group/F,fd=%d%s", file, qualifiers), access | O_CREAT, 0666);
}

MOUNT_TEST(file_access, it_follows_the_files_mode)
{
    publish(0640);
    check_access(ALICE, true, true);
    check_access(BOB, true, false);
    check_access(DAVE, true, false);
    check_access(CAROL, false, false);
}

MOUNT_TEST(file_access, categories_are_the_files_and_not_a_union)
{
    publish(0426);
    check_access(ALICE, true, false);
    check_access(BOB, false, true);
    check_access(CAROL, true, true);
}

MOUNT_TEST(file_access, a_change_to_the_file_counts_at_the_next_open)
{
    publish(0666);
    map_path("mnt/system/WHOLE", O_RDWR);
    map_path("mnt/system/PART", O_RDWR);
    check_access(CAROL, true, true);
    check_ok(chmod("data", 0600));
    check_access(CAROL, false, false);
    check_ok(chown("data", CAROL->uid, CAROL->gid));
    check_access(CAROL, true, true);
    check_access(ALICE, false, false);
}

MOUNT_TEST(file_access, it_follows_the_files_acl)
{
    need_program("setfacl");
    publish(0660);
    shell(ALICE, "setfacl -m u:%u:r,u:%u:- data", CAROL->uid, BOB->uid);
    check_access(CAROL, true, false);
    check_access(BOB, false, false);
    check_access(DAVE, true, true);
    shell(ALICE, "setfacl -m m::r data");
    check_access(DAVE, true, false);
}

MOUNT_TEST(file_access, the_sections_own_protection_grants_nothing)
{
    AS (ALICE) {
        make_file("data", PAGE, 0600);
    }
    map_over("data", "mnt/system/F,wrt,prot=0x0000", O_RDWR);
    check_errno(chmod("mnt/system/F", 0777), EINVAL);
    check_errno(set_attribute("mnt/system/F", XATTR_PROTECTION, "S:R,O:,G:,W:RW"), EINVAL);
    AS (BOB) {
        check_refused(open("mnt/system/F", O_RDONLY), PROTVIO);
        check_errno(access("mnt/system/F", R_OK), EACCES);
    }
    AS (ALICE) {
        check_ok(access("mnt/system/F", R_OK | W_OK));
    }
}

MOUNT_TEST(file_access, a_read_only_descriptor_bounds_the_section_for_everyone)
{
    CHILD (creator, ALICE) {
        make_file("data", PAGE, 0666);
        check_refused(open_over("data", "mnt/group/F,wrt", O_RDONLY), NOWRT);
        check_errno(create_over(check_ok(open("data", O_RDONLY)), ",wrt", O_RDWR), EACCES);
        map_over("data", "mnt/group/F", O_RDONLY);
        check_refused(open("mnt/group/F", O_RDWR), NOWRTACC);
        child_pause();
    }
    child_await(creator);
    check_refused(open(STAFF_DIR "/F", O_RDWR), NOWRTACC);
    child_finish(creator);
}

MOUNT_TEST(file_access, descriptors_that_cannot_read_or_overwrite_are_refused)
{
    make_file("closed", PAGE, 0600);
    make_file("data", PAGE, 0666);
    AS (ALICE) {
        check_errno(create_over(check_ok(open("closed", O_PATH)), "", O_RDONLY), EACCES);
        check_errno(create_over(check_ok(open("data", O_PATH)), "", O_RDONLY), EACCES);
        check_errno(create_over(check_ok(open("data", O_WRONLY)), ",wrt", O_RDWR), EACCES);
        check_errno(create_over(check_ok(open("data", O_ACCMODE)), "", O_RDONLY), EACCES);
        check_errno(create_over(check_ok(open("data", O_RDWR | O_APPEND)), ",wrt", O_RDWR), EACCES);
        check_str(listing("mnt/group"), "");
    }
}

MOUNT_TEST(file_access, a_number_names_the_callers_descriptor_and_never_the_daemons)
{
    AS (ALICE) {
        for (int number = 0; number < 64; number++) {
            if (fcntl(number, F_GETFD) < 0) {
                check_refused(create_over(number, "", O_RDONLY), IVCHAN);
            }
        }
        check_refused(create_over(INT_MAX, "", O_RDONLY), IVCHAN);
    }
}

MOUNT_TEST(file_access, only_disk_files_are_taken)
{
    int pipe_ends[2];
    int sockets[2];
    check_ok(pipe(pipe_ends));
    check_ok(socketpair(AF_UNIX, SOCK_STREAM, 0, sockets));
    check_ok(mkfifo("fifo", 0600));
    int others[] = {
        pipe_ends[0],
        sockets[0],
        check_ok(open("fifo", O_RDWR)),
        check_ok(open(".", O_RDONLY)),
        check_ok(open("/dev/zero", O_RDONLY)),
        check_ok(open("/proc/self/status", O_RDONLY)),
        check_ok(open("/sys/devices/system/cpu/online", O_RDONLY)),
        check_ok(open("mnt/system", O_RDONLY)),
        check_ok(open("mnt/system/INNER,size=4K", O_RDWR | O_CREAT, 0600)),
    };
    for (size_t i = 0; i < COUNT_OF(others); i++) {
        check_refused(create_over(others[i], "", O_RDONLY), NOTFILEDEV);
    }
    check_str(listing("mnt/group"), "");
    check_ok(close(others[COUNT_OF(others) - 1]));
    wait_until(!exists("mnt/system/INNER"), "the daemon kept a descriptor of its own mount");
}

MOUNT_TEST(file_access, what_the_creator_does_to_its_descriptor_afterwards_changes_nothing)
{
    AS (ALICE) {
        make_file("data", 2 * PAGE, 0600);
        int file = check_ok(open("data", O_RDWR));
        check_ok(lseek(file, 77, SEEK_SET));
        int section = check_ok(create_over(file, ",wrt,offset=512", O_RDWR));
        check_ok(fcntl(file, F_SETFL, O_APPEND));
        check_eq(pwrite(section, "in place", 9, 0), 9);
        check_ok(fsync(section));
        check_eq(stat_of("data").st_size, 2 * PAGE);
        check_str(read_text("data") + BLOCK, "in place");
        check_eq(lseek(file, 0, SEEK_CUR), 77);
    }
}

MOUNT_TEST(file_access, a_write_clears_set_user_id_as_the_writers_own_would)
{
    make_file("program", 2 * PAGE, 0600);
    check_ok(chmod("program", 04777));
    AS (ALICE) {
        int fd = check_ok(open_over("program", "mnt/group/F,wrt,offset=512", O_RDWR));
        check_ok(write(fd, "changed", 7));
        check_ok(fsync(fd));
    }
    check_eq(stat_of("program").st_mode & S_ISUID, 0);
}

static void *create_from_thread(void *section)
{
    check(is_original(map_over("data", section, O_RDONLY), 0, PAGE));
    return NULL;
}

MOUNT_TEST(file_access, any_thread_can_create)
{
    AS (ALICE) {
        pthread_t thread;
        make_file("data", PAGE, 0600);
        check_eq(pthread_create(&thread, NULL, create_from_thread, "mnt/group/F"), 0);
        check_eq(pthread_join(thread, NULL), 0);
    }
}

struct swap {
    int files[2];
    int number;
    atomic_bool done;
};

static void *keep_swapping(void *argument)
{
    struct swap *swap = argument;
    for (unsigned turn = 0; !swap->done; turn++) {
        check_ok(dup2(swap->files[turn % 2], swap->number));
        usleep(turn % 50);
    }
    return NULL;
}

MOUNT_TEST(file_access, swapping_the_descriptor_during_the_create_gains_nothing)
{
    make_file("theirs", PAGE, 0644);
    AS (ALICE) {
        make_file("mine", PAGE, 0600);
        struct swap swap = {
            .files = {check_ok(open("mine", O_RDWR)), check_ok(open("theirs", O_RDONLY))},
        };
        swap.number = check_ok(dup(swap.files[0]));
        pthread_t thread;
        check_eq(pthread_create(&thread, NULL, keep_swapping, &swap), 0);
        for (int granted = 0, refused = 0; granted < 50 || refused < 50;) {
            int fd = create_over(swap.number, ",wrt,dzro", O_RDWR);
            if (fd < 0) {
                check(errno == EACCES || errno == EBADF, "%s", strerror(errno));
                refused++;
                continue;
            }
            check_ok(write(fd, "written", 7));
            check_ok(unlink("mnt/group/F"));
            check_ok(close(fd));
            granted++;
        }
        swap.done = true;
        check_eq(pthread_join(thread, NULL), 0);
    }
    check(file_is_original("theirs", PAGE));
}

MOUNT_TEST(file_access, one_user_cannot_use_up_the_daemons_descriptors, .daemon.max_files = 256)
{
    make_file("data", PAGE, 0644);
    CHILD (greedy, ALICE) {
        int fd;
        for (int i = 0; (fd = open_over("data", fmt("mnt/group/F%d", i), O_RDONLY)) >= 0; i++) {
            map_fd(fd);
            check_ok(close(fd));
        }
        check_refused(fd, EXBYTLM);
        child_pause();
    }
    child_await(greedy);
    AS (BOB) {
        check(is_original(map_over("data", "mnt/group/BOBS", O_RDONLY), 0, PAGE));
    }
    child_finish(greedy);
}

CACHED_TEST(file_access, an_unprivileged_mount_serves_its_users_files, .unstarted = true)
{
    daemon_start(.user = NOBODY);
    AS (NOBODY) {
        make_file("data", 2 * PAGE, 0600);
        char *memory = map_over("data", "mnt/system/F,wrt,perm,offset=512", O_RDWR);
        check_ok(msync(memcpy(memory, "no root", 8), PAGE, MS_SYNC));
        check_str(read_text("data") + BLOCK, "no root");
    }
    daemon_restart();
    AS (NOBODY) {
        check_str(map_path("mnt/system/F", O_RDONLY), "no root");
    }
}
