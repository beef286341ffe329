/* Ordinary programs work on the mount unchanged. */
#include "tests/mount/mount.h"

/* Runs in the group's directory. A warning is a failure too. */
static const char *in_group(const char *script)
{
    return shell(ROOT, "set -e; disk=$PWD; cd mnt/group/; exec 2>&1; %s", script);
}

static const char *describe(const char *directory)
{
    return shell(ROOT, "cd %s && stat -c '%%n %%s %%a %%u %%g %%Y' * && getfattr -d * && cksum *",
                 directory);
}

static void make_sections_to_back_up(void)
{
    need_program("getfattr");
    in_group("seq 100000 > ORDERS@1.2; seq 5 > ORDERS@2.0; echo plain > 'A%2FB c'; touch EMPTY;"
             "truncate -s 1M SPARSE; chmod 750 ORDERS@1.2; chmod 400 EMPTY;"
             "setfattr -n user.secfs.protection -v S:R,O:RW,G:R,W ORDERS@2.0;"
             "touch -d '2001-02-03 04:05' *");
}

MOUNT_TEST(programs, truncate_dd_cat_stat_and_rm)
{
    check_str(in_group("truncate -s 1M A; truncate -s +1K A; stat -c '%s %F' A"),
              "1049600 regular file");
    check_str(in_group("printf hello | dd of=A bs=1 seek=4094 conv=notrunc,fsync status=none;"
                       "dd if=A bs=1 skip=4094 count=5 status=none"),
              "hello");
    check_str(in_group("dd if=/dev/zero of=B bs=64K count=40 status=none; cat B | wc -c"),
              "2621440");
    check_str(in_group("echo longer > A; echo one > A; echo two >> A; cat A"), "one\ntwo");
    check_str(in_group("rm A B; ls -A"), "");
}

MOUNT_TEST(programs, cp_and_mv_within_across_and_out_of_the_mount)
{
    check_str(in_group("seq 300000 > $disk/original; cp $disk/original A; cp A B; cp A B;"
                       "mv B C; mv C $disk/moved; cmp $disk/original $disk/moved;"
                       "mv $disk/moved D; mv D $disk/mnt/system/; cmp A $disk/mnt/system/D; ls"),
              "A");
}

MOUNT_TEST(programs, a_user_copies_in_a_read_only_file_that_ends_in_a_hole,
           .daemon.options = "prmgbl=" TEXT(STAFF))
{
    shell(ALICE, "echo start > sparse && truncate -s 1M sparse && chmod 444 sparse && "
                 "cp sparse mnt/group/A && cmp sparse mnt/group/A");
}

MOUNT_TEST(programs, ls_and_df, .daemon.options = "limit=16M")
{
    start_mapper(ALICE, "mnt/group/ORDERS@1.2,size=1M,prot=0xFE00", NULL);
    const char *line = shell(BOB, "ls -ln mnt/group/ 2>&1 | tail -n +2");
    check_contains(line, "-rw-r----- 1 2001 2100 1048576 ");
    check_contains(line, " ORDERS@1.2");
    check_str(shell(BOB, "df -k --output=fstype,size,used,avail mnt | tail -n 1 | xargs"),
              "fuse.secfs 16384 1024 15360");
}

MOUNT_TEST(programs, setfattr_restores_what_getfattr_dumps)
{
    need_program("getfattr");
    check_str(in_group("umask 027; touch A@1.2; getfattr -d A | tee $disk/dump"),
              "# file: A\n"
              "user.secfs.flags=\"GBL,DZRO,WRT,PERM,PAGFIL\"\n"
              "user.secfs.ident=\"1.2\"\n"
              "user.secfs.protection=\"S:RWE,O:RWE,G:RE,W:\"\n");
    check_str(in_group("setfattr -n user.secfs.ident -v 7.0 A; chmod 666 A; ls"), "A@7.0");
    check_str(in_group("setfattr --restore=$disk/dump; getfattr -d A | diff - $disk/dump"), "");
}

MOUNT_TEST(programs, setfattr_takes_a_mask_as_a_user_types_it)
{
    need_program("setfattr");
    create("mnt/group/A", 0666);
    /* setfattr turns an unquoted 0x value into raw bytes. */
    EACH_STRING (value, "0xFF00", "'\"0xFF00\"'") {
        check_ok(chmod("mnt/group/A", 0666));
        in_group(fmt("setfattr -n user.secfs.protection -v %s A", *value));
        check_str(attribute("mnt/group/A", XATTR_PROTECTION), "S:RWE,O:RWE,G:,W:");
    }
    /* These two bytes are also the string "0", which would deny nothing. */
    check_contains(try_shell(ROOT, "setfattr -n user.secfs.protection -v 0x3000 mnt/group/A").err,
                   "Invalid argument");
    check_eq(stat_of("mnt/group/A").st_mode & 0666, 0600);
}

MOUNT_TEST(programs, cp_a_out_and_back_in)
{
    make_sections_to_back_up();
    const char *before = describe("mnt/group/");
    check_str(in_group("cp -a . $disk/backup; rm -f *; cp -a $disk/backup/* ."), "");
    check_str(describe("backup"), before);
    check_str(describe("mnt/group/"), before);
    daemon_restart();
    check_str(describe("mnt/group/"), before);
}

MOUNT_TEST(programs, tar_with_xattrs_out_and_back_in)
{
    make_sections_to_back_up();
    const char *before = describe("mnt/group/");
    check_str(in_group("tar --xattrs -cf $disk/backup.tar *; rm -f *;"
                       "tar --xattrs -xpf $disk/backup.tar"),
              "");
    check_str(describe("mnt/group/"), before);
    check_str(in_group("tar --xattrs -xpf $disk/backup.tar"), "");
    daemon_restart();
    check_str(describe("mnt/group/"), before);
}

MOUNT_TEST(programs, tar_restores_a_version_that_is_older_than_the_unversioned_section)
{
    write_text("mnt/group/A@1.2", "versioned");
    write_text("mnt/group/A@0.0", "plain");
    in_group("tar --xattrs -cf $disk/backup.tar .; rm -f *; tar --xattrs -xf $disk/backup.tar");
    check_str(listing("mnt/group"), "A A@1.2");
    check_str(read_text("mnt/group/A@1.2"), "versioned");
    check_str(read_text("mnt/group/A"), "plain");
}

MOUNT_TEST(programs, tar_restores_a_whole_mount_with_its_directories)
{
    write_text("mnt/system/A", "system");
    write_text("mnt/group/B", "group");
    shell(ROOT, "tar --xattrs -C mnt -cf backup.tar system groups && rm mnt/system/A mnt/group/B");
    check_str(shell(ROOT, "tar --xattrs -C mnt -xf backup.tar 2>&1"), "");
    check_str(read_text("mnt/system/A"), "system");
    check_str(read_text("mnt/group/B"), "group");
}

MOUNT_TEST(programs, fio_verifies_random_writes_through_mmap)
{
    need_program("fio");
    open_new("mnt/group/TEMPORARY,size=8M", 0600);
    EACH_STRING (name, "TEMPORARY", "MADE_BY_FIO") {
        check_contains(shell(ROOT,
                             "fio --name=verify --filename=mnt/group/%s --size=8M --ioengine=mmap "
                             "--rw=randwrite --bs=4k --verify=crc32c --verify_fatal=1",
                             *name),
                       "err= 0");
        check(!all_bytes(read_text(fmt("mnt/group/%s", *name)), 8 * MIB, 0));
    }
}

MOUNT_TEST(programs, a_program_in_a_section_runs)
{
    check_str(in_group("cp /bin/echo ECHO; ./ECHO it runs"), "it runs");
}
