/* The daemon keeps a user's file for a moment after its last close, and no caller can tell. */
#include <sys/ioctl.h>
#include <sys/mount.h>

#include <linux/fs.h>

#include "tests/kinds/support.h"

#define F "mnt/system/F"
#define ROUNDS 20

static void publish(void)
{
    check_ok(mkdir("home", 0755));
    make_file("home/data", PAGE, 0660);
    check_ok(chown("home/data", ALICE->uid, ALICE->gid));
    AS (ALICE) {
        check_ok(close(check_ok(open_over("home/data", F ",wrt,perm", O_RDWR))));
    }
}

static void attach(void)
{
    for (int i = 0; i < 3; i++) {
        check_ok(close(check_ok(open(F, O_RDWR))));
    }
    stat_of(F); /* by now the daemon has heard of the close */
}

#define ALICE_MAY_CREATE .daemon.options = "sysgbl=" TEXT(STAFF) ",prmgbl=" TEXT(STAFF)

MOUNT_TEST(file_reopen, a_file_that_has_gone_or_been_replaced_is_refused_at_once, ALICE_MAY_CREATE)
{
    publish();
    make_file("home/other", PAGE, 0666);
    for (int round = 0; round < ROUNDS; round++) {
        attach();
        check_ok(renameat2(AT_FDCWD, "home/data", AT_FDCWD, "home/other", RENAME_EXCHANGE));
        check_refused(open(F, O_RDONLY), NOSUCHFILE);
        check_ok(renameat2(AT_FDCWD, "home/data", AT_FDCWD, "home/other", RENAME_EXCHANGE));
        attach();
        check_ok(rename("home/data", "away"));
        check_refused(open(F, O_RDONLY), NOSUCHFILE);
        check_ok(rename("away", "home/data"));
    }
}

MOUNT_TEST(file_reopen, what_the_creator_has_lost_is_refused_at_once, ALICE_MAY_CREATE)
{
    publish();
    for (int round = 0; round < ROUNDS; round++) {
        attach();
        check_ok(chmod("home", 0700));
        check_refused(open(F, O_RDONLY), NOSUCHFILE);
        check_ok(chmod("home", 0755));
        attach();
        check_ok(chmod("home/data", 0460));
        check_refused(open(F, O_RDONLY), PROTVIO);
        check_ok(chmod("home/data", 0660));
        attach();
        check_ok(mount("home", "home", NULL, MS_BIND, NULL));
        check_ok(mount(NULL, "home", NULL, MS_REMOUNT | MS_BIND | MS_RDONLY, NULL));
        check_refused(open(F, O_RDWR), PROTVIO);
        check_ok(umount2("home", MNT_DETACH));
    }
}

MOUNT_TEST(file_reopen, a_file_that_has_become_append_only_is_refused_at_once, ALICE_MAY_CREATE)
{
    publish();
    int file = check_ok(open("home/data", O_RDONLY));
    int flags;
    if (ioctl(file, FS_IOC_GETFLAGS, &flags) != 0) {
        skip("the scratch directory has no append-only files");
    }
    for (int round = 0; round < ROUNDS; round++) {
        attach();
        check_ok(ioctl(file, FS_IOC_SETFLAGS, &(int){flags | FS_APPEND_FL}));
        int error = open(F, O_RDWR) < 0 ? errno : 0;
        check_ok(ioctl(file, FS_IOC_SETFLAGS, &flags)); /* or it could not be cleared away */
        check_eq(error, EACCES);
    }
}

MOUNT_TEST(file_reopen, one_users_open_does_not_vouch_for_the_next, ALICE_MAY_CREATE)
{
    publish();
    check_ok(chmod("home/data", 0604));
    for (int round = 0; round < ROUNDS; round++) {
        attach();
        check_ok(seteuid(CAROL->uid));
        check_refused(open(F, O_RDWR), PROTVIO);
        check_ok(seteuid(0));
    }
}

MOUNT_TEST(file_reopen, a_file_that_has_grown_shows_no_more_than_its_window, ALICE_MAY_CREATE)
{
    publish();
    int file = check_ok(open("home/data", O_RDWR));
    for (int round = 0; round < ROUNDS; round++) {
        char byte;
        check_ok(ftruncate(file, (off_t)PAGE));
        attach();
        check_eq(pwrite(file, "x", 1, (off_t)PAGE), 1);
        int fd = check_ok(open(F, O_RDONLY));
        char *view = mmap(NULL, 2 * PAGE, PROT_READ, MAP_SHARED, fd, 0);
        check(view != MAP_FAILED);
        check_errno(pwrite(file, view + PAGE, 1, 0), EFAULT);
        check_eq(pread(fd, &byte, 1, (off_t)PAGE), 0);
        check_ok(munmap(view, 2 * PAGE));
        check_ok(close(fd));
    }
}

MOUNT_TEST(file_reopen, the_file_is_let_go_soon_and_by_a_takeover,
           .daemon.options = "supervise,sysgbl=" TEXT(STAFF) ",prmgbl=" TEXT(STAFF))
{
    publish();
    int file = check_ok(open("home/data", O_RDONLY));
    for (int round = 0; round < 4; round++) {
        attach();
        if (round % 2 != 0) {
            check_ok(kill(daemon_server(), SIGKILL));
        }
        /* The kernel gives a lease only on a file that nobody else has open. */
        wait_until(fcntl(file, F_SETLEASE, F_WRLCK) == 0);
        check_ok(fcntl(file, F_SETLEASE, F_UNLCK));
    }
}
