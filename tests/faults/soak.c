/*
 * The daemon is killed at random moments while several clients change permanent sections. Each
 * client knows what was acknowledged, and the one change that was not.
 *
 *     SECFS_SOAK_KILLS=1000   the long form
 *     SECFS_TEST_SEED=N       other choices
 */
#include "core/rules/size.h"
#include "tests/faults/support.h"

#define CLIENTS 3
#define NAMES 4
#define MOST_CHANGES_BEFORE_A_KILL 16
#define LONGEST_DELAY_MICROSECONDS 5000

/* A section that does not exist is all zeroes. */
struct record {
    unsigned size;
    unsigned minor;
    unsigned mode;
    unsigned stamp; /* its first four bytes */
};

struct ledger {
    struct record sections[NAMES];
};

struct client {
    int number;
    uint64_t chance;
    _Atomic unsigned long changes;
    struct ledger acknowledged;
    struct ledger intended;
};

struct path_text {
    char text[96];
};

static struct path_text path_of(const struct client *client, unsigned name, const char *suffix)
{
    struct path_text path;
    snprintf(path.text, sizeof(path.text), "mnt/system/C%d_%u%s", client->number, name, suffix);
    return path;
}

static int store_stamp(int fd, unsigned stamp)
{
    return pwrite(fd, &stamp, sizeof(stamp), 0) == sizeof(stamp) ? fsync(fd) : -1;
}

static int close_after(int fd, int result)
{
    int error = errno;
    close(fd);
    errno = error;
    return result;
}

static int create_section(struct client *client, unsigned name, const struct record *fresh)
{
    char suffix[64];
    snprintf(suffix, sizeof(suffix), "@1.%u,size=%u", fresh->minor, fresh->size);
    struct path_text path = path_of(client, name, suffix);
    client->intended.sections[name] = *fresh;
    if (random_below(&client->chance, 2)) {
        client->intended.sections[name].stamp = 0;
        return mknod(path.text, S_IFREG | fresh->mode, 0);
    }
    int fd = open(path.text, O_RDWR | O_CREAT | O_EXCL, fresh->mode);
    if (fd < 0) {
        return -1;
    }
    bool failed = store_stamp(fd, fresh->stamp) != 0 || fsetxattr(fd, XATTR_FLAGS, "PERM", 4, 0);
    return close_after(fd, failed ? -1 : 0);
}

static int rename_section(struct client *client, unsigned name)
{
    unsigned other = (name + 1 + random_below(&client->chance, NAMES - 1)) % NAMES;
    struct record *from = &client->intended.sections[name];
    struct record *to = &client->intended.sections[other];
    char version[32];
    from->minor = to->size ? to->minor : from->minor;
    snprintf(version, sizeof(version), "@1.%u", from->minor);
    *to = *from;
    *from = (struct record){0};
    return rename(path_of(client, name, "").text, path_of(client, other, version).text);
}

/* Notes one change as intended, and then asks for it. */
static int change_something(struct client *client)
{
    struct record fresh;
    fresh.size = 4 + random_below(&client->chance, 256 * KIB);
    fresh.minor = random_below(&client->chance, 1000);
    fresh.mode = 0600 | (random_below(&client->chance, 0100) & 0066);
    fresh.stamp = 1 + random_below(&client->chance, 1000000);
    unsigned name = random_below(&client->chance, NAMES);
    struct record *section = &client->intended.sections[name];
    struct path_text path = path_of(client, name, "");
    if (section->size == 0) {
        return create_section(client, name, &fresh);
    }
    switch (random_below(&client->chance, 6)) {
    case 0:
        section->size = fresh.size;
        return truncate(path.text, fresh.size);
    case 1:
        section->mode = fresh.mode;
        return chmod(path.text, fresh.mode);
    case 2:
        section->minor = fresh.minor;
        return set_attribute(path.text, XATTR_IDENT, fmt("1.%u", fresh.minor));
    case 3: {
        section->stamp = fresh.stamp;
        int fd = open(path.text, O_WRONLY);
        return fd < 0 ? -1 : close_after(fd, store_stamp(fd, fresh.stamp));
    }
    case 4:
        return rename_section(client, name);
    default:
        *section = (struct record){0};
        return unlink(path.text);
    }
}

static struct record read_record(const char *path)
{
    struct record record = {0};
    if (exists(path)) {
        struct stat status = stat_of(path);
        record.size = (unsigned)status.st_size;
        record.mode = status.st_mode & ALLPERMS;
        record.minor = (unsigned)strtoul(attribute(path, XATTR_IDENT) + strlen("1."), NULL, 10);
        int fd = check_ok(open(path, O_RDONLY), "%s", path);
        check_eq(read(fd, &record.stamp, sizeof(record.stamp)), sizeof(record.stamp));
        check_ok(close(fd));
        check_contains(attribute(path, XATTR_FLAGS), "PERM");
    }
    return record;
}

static const char *describe(const struct ledger *ledger)
{
    const char *text = "";
    for (const struct record *at = ledger->sections; at < ledger->sections + NAMES; at++) {
        text = fmt("%s [size %u, 1.%u, mode %o, stamp %u]", text, at->size, at->minor, at->mode,
                   at->stamp);
    }
    return text;
}

static void audit(struct client *client)
{
    struct ledger found;
    for (unsigned name = 0; name < NAMES; name++) {
        found.sections[name] = read_record(path_of(client, name, "").text);
    }
    check(memcmp(&found, &client->acknowledged, sizeof(found)) == 0 ||
              memcmp(&found, &client->intended, sizeof(found)) == 0,
          "\nfound       %s\nacknowledged%s\nintended    %s", describe(&found),
          describe(&client->acknowledged), describe(&client->intended));
    client->acknowledged = client->intended = found;
}

static void run_client(void *argument)
{
    struct client *client = argument;
    for (;;) {
        child_pause();
        while (change_something(client) == 0) {
            client->acknowledged = client->intended;
            client->changes++;
        }
        check(cut_off(errno), "%s:\nfrom%s\nto  %s", strerror(errno),
              describe(&client->acknowledged), describe(&client->intended));
        child_pause();
        audit(client);
    }
}

static void check_totals(const struct client *clients, unsigned sections, uint64_t charge)
{
    for (int i = 0; i < CLIENTS; i++) {
        for (unsigned name = 0; name < NAMES; name++) {
            unsigned size = clients[i].acknowledged.sections[name].size;
            sections += size > 0;
            charge += size_round_up(size, size_of_page());
        }
    }
    check_eq(count_entries("mnt/system"), sections, "%s", snapshot());
    check_eq(attribute_number("mnt", XATTR_USED), charge, "%s", snapshot());
}

static unsigned long changes_of(const struct client *clients)
{
    unsigned long changes = 0;
    for (int i = 0; i < CLIENTS; i++) {
        changes += clients[i].changes;
    }
    return changes;
}

/* Recovery must itself be safe to interrupt. */
static void kill_during_start(uint64_t *chance)
{
    try_shell(ROOT, "timeout --foreground -s KILL 0.%04u secfs -f -o state=$PWD/state%s mnt",
              10 + random_below(chance, 150), test_mode() == TEST_CACHED ? ",nopassthrough" : "");
}

MOUNT_TEST(soak, random_kills_lose_nothing_that_was_acknowledged)
{
    uint64_t kills = setting("SECFS_SOAK_KILLS", 25);
    uint64_t chance = setting("SECFS_TEST_SEED", 1);
    struct client *clients = shared_memory(CLIENTS * sizeof(*clients));
    struct child *children[CLIENTS];
    for (int i = 0; i < CLIENTS; i++) {
        clients[i] = (struct client){.number = i, .chance = random_below(&chance, UINT32_MAX)};
        children[i] = child_start(ROOT, run_client, &clients[i]);
        child_await(children[i]);
    }
    uint64_t *witness = NULL;
    if (test_mode() == TEST_PASSTHROUGH) {
        witness = map_new("mnt/system/WITNESS,size=64K", 0600);
    }

    for (uint64_t round = 1; round <= kills; round++) {
        allow_seconds(60);
        unsigned long due = changes_of(clients) + random_below(&chance, MOST_CHANGES_BEFORE_A_KILL);
        for (int i = 0; i < CLIENTS; i++) {
            child_resume(children[i]);
        }
        for (double end = seconds_now() + patience();
             changes_of(clients) < due && seconds_now() < end;) {
            nap();
        }
        usleep(random_below(&chance, LONGEST_DELAY_MICROSECONDS));
        daemon_kill();
        for (int i = 0; i < CLIENTS; i++) {
            child_await(children[i]);
        }
        check(changes_of(clients) >= due, "the clients made no headway");
        if (random_below(&chance, 4) == 0) {
            kill_during_start(&chance);
        }
        daemon_restart();
        for (int i = 0; i < CLIENTS; i++) {
            child_step(children[i]);
        }
        check_totals(clients, witness != NULL, witness ? 64 * KIB : 0);
        check_state_is_tidy();
        if (witness) {
            uint64_t *again = map_path("mnt/system/WITNESS", O_RDWR);
            *again = round;
            check_eq(*witness, round);
            check_ok(munmap(again, 64 * KIB));
        }
    }
    fprintf(stderr, "soak, %s: %ju kills, %lu acknowledged changes\n", attribute("mnt", XATTR_MODE),
            (uintmax_t)kills, changes_of(clients));
}
