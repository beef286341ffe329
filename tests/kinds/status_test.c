/*
 * Statuses that share an errno reach the caller as themselves. Those that belong to one kind of
 * section are checked in that kind's tests.
 */
#include <pthread.h>

#include "tests/kinds/support.h"

MOUNT_TEST(status, each_malformed_part_of_a_path_has_its_own)
{
    AS (ALICE) {
        check_refused(open("mnt/group/@1.0", CREATE, 0600), IVLOGNAM);
        check_refused(open(fmt("mnt/group/%044d", 0), CREATE, 0600), NAMETOOLONG);
        check_refused(open("mnt/group/S@256.0", CREATE, 0600), IVVERSION);
        check_refused(open("mnt/group/S@1.0,match=some", CREATE, 0600), IVSECIDCTL);
        check_refused(open("mnt/group/S,crf", CREATE, 0600), IVSECFLG);
        check_refused(open("mnt/group/S,prot=0x10000", CREATE, 0600), IVPROTECT);
        check_refused(open("mnt/group/S,colour=red", CREATE, 0600), IVQUAL);
        check_refused(open("mnt/group/S,size=big", CREATE, 0600), IVSIZE);
    }
}

MOUNT_TEST(status, each_missing_privilege_has_its_own)
{
    create("mnt/system/S", 0666);
    create(STAFF_DIR "/P", 0666);
    AS (ALICE) {
        check_refused(open("mnt/system/NEW", CREATE, 0600), NOSYSGBL);
        check_refused(open("mnt/group/NEW,perm", CREATE, 0600), NOPRMGBL);
        check_refused(open("mnt/group/NEW,mres,size=64K", CREATE, 0600), NOMEMRESID);
        check_refused(unlink("mnt/group/P"), NOPRMGBL);
        check_refused(unlink("mnt/system/S"), NOSYSGBL);
    }
}

MOUNT_TEST(status, each_limit_has_its_own,
           .daemon.options = "limit=2M,user_limit=1M,mres_limit=1M,sections=1")
{
    check_refused(open("mnt/group/S,size=3M", CREATE, 0600), EXGBLPAGFIL);
    check_refused(open("mnt/group/S,size=2M,mres", CREATE, 0600), INSFLPGS);
    AS (ALICE) {
        check_refused(open("mnt/group/S,size=2M", CREATE, 0600), EXPGFLQUOTA);
        int fd = check_ok(open("mnt/group/S", CREATE, 0600));
        check_refused(ftruncate(fd, 2 * MIB), EXPGFLQUOTA);
        check_refused(open("mnt/group/SECOND", CREATE, 0600), SECTBLFUL);
    }
}

MOUNT_TEST(status, the_cause_gives_the_figures, .daemon.options = "mres_limit=1M")
{
    enum status status;
    char cause[CLIENT_CAUSE_SIZE];
    check_errno(open("mnt/group/S,size=3M,mres", CREATE, 0600), ENOSPC);
    check(client_refusal("mnt", ENOSPC, &status, cause));
    check_contains(cause, "mres_limit");
    check(strstr(cause, "3145728") || strstr(cause, "3 MiB") || strstr(cause, "3M"), "%s", cause);
    check_contains(daemon_log(), "mres_limit");
}

static void *be_refused_in_turn(void *barrier)
{
    check_errno(open("mnt/group/S,size=big", CREATE, 0600), EINVAL);
    pthread_barrier_wait(barrier);
    pthread_barrier_wait(barrier);
    check_str(refusal(EINVAL), "IVSIZE");
    return NULL;
}

MOUNT_TEST(status, each_thread_learns_of_its_own_refusal)
{
    pthread_t thread;
    pthread_barrier_t barrier;
    pthread_barrier_init(&barrier, NULL, 2);
    check_eq(pthread_create(&thread, NULL, be_refused_in_turn, &barrier), 0);
    pthread_barrier_wait(&barrier);
    check_str(refusal(EINVAL), "no refusal");
    check_refused(open("mnt/group/S,crf", CREATE, 0600), IVSECFLG);
    pthread_barrier_wait(&barrier);
    check_eq(pthread_join(thread, NULL), 0);
}

MOUNT_TEST(status, another_users_flood_of_refusals_does_not_displace_it)
{
    CHILD (patient, ALICE) {
        check_errno(open("mnt/group/S,size=big", CREATE, 0600), EINVAL);
        child_pause();
        check_str(refusal(EINVAL), "IVSIZE");
    }
    child_await(patient);
    AS (CAROL) {
        for (int i = 0; i < 1000; i++) {
            check_errno(open("mnt/group/S,crf", CREATE, 0600), EINVAL);
        }
    }
    child_finish(patient);
}
