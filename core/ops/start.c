/* Starting and stopping, and the work that no request asks for. */
#include <linux/magic.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/param.h>
#include <sys/resource.h>
#include <sys/vfs.h>

#include "core/base/cleanup.h"
#include "core/base/clock.h"
#include "core/base/counters.h"
#include "core/base/digest.h"
#include "core/base/impersonate.h"
#include "core/base/keeper.h"
#include "core/base/log.h"
#include "core/live/data_path.h"
#include "core/live/last_call.h"
#include "core/live/reservations.h"
#include "core/live/supply.h"
#include "core/ops/delete.h"
#include "core/ops/recovery.h"
#include "core/ops/save.h"
#include "core/sections.h"
#include "core/storage/catalog.h"
#include "core/storage/watch.h"
#include "schema/schema.h"

/* Each worker may have a few files open for a moment. */
#define PASSING_DESCRIPTORS ((rlim_t)WORKERS_MOST * 4)
#define STOP_PATIENCE (60 * SECOND)

/* The first server chooses it for the life of the mount. */
static struct mode {
    bool passthrough;
    char reason[sizeof(this_mount.mode_reason)];
} * mode;

bool sections_lock(const struct settings *settings)
{
    this_mount.settings = settings;
    return state_lock(settings->state);
}

int sections_lock_fd(void)
{
    return state_lock_fd();
}

unsigned sections_state_format(void)
{
    return (unsigned)schema_version;
}

void sections_announce_stop(void)
{
    state_announce_stop();
}

void sections_unlock(void)
{
    state_close();
}

/* Returns how many are left for users' files. */
static uint64_t descriptors_share_out(void)
{
    struct rlimit limit = {0};
    getrlimit(RLIMIT_NOFILE, &limit);
    limit.rlim_cur = limit.rlim_max;
    setrlimit(RLIMIT_NOFILE, &limit);
    getrlimit(RLIMIT_NOFILE, &limit);
    rlim_t half = limit.rlim_cur / 2;
    rlim_t passing = MIN(half, PASSING_DESCRIPTORS);
    kept_limit(passing / 8);
    return limit.rlim_cur - passing;
}

/* Finds what lasts as long as the mount. */
static bool tables_map(void)
{
    const struct settings *settings = this_mount.settings;
    struct counters *kept_counters = keeper_table(REGION_COUNTERS, sizeof(*counters));
    struct {
        struct limits values;
        bool set;
    } *limits = keeper_table(REGION_LIMITS, sizeof(*limits));
    mode = keeper_table(REGION_MODE, sizeof(*mode));
    if (!kept_counters || !limits || !mode) {
        return false;
    }
    if (!limits->set) {
        limits->values = (struct limits){settings->limit, settings->user_limit,
                                         settings->mres_limit, settings->sections};
        limits->set = true;
    }
    counters = kept_counters;
    this_mount.limits = &limits->values;
    return true;
}

static bool process_prepare(void)
{
    this_mount.mounter = geteuid();
    this_mount.descriptors = descriptors_share_out();
    return (tables_map() && impersonate_init() && digest_init() && workers_start()) ||
           log_failure("cannot start: %s", strerror(errno));
}

bool sections_start(void)
{
    TABLE_LOCKED;
    return process_prepare() && recovery_run(0);
}

static void mode_adopt(const struct kernel *kernel)
{
    this_mount.kernel = *kernel;
    this_mount.passthrough = mode->passthrough;
    memcpy(this_mount.mode_reason, mode->reason, sizeof(mode->reason));
}

/* The kernel numbers backing files in turn, so a new one tells which came last. */
static int latest_backing(void)
{
    AUTO_CLOSE int fd = this_mount.passthrough ? memfd_create("secfs", MFD_CLOEXEC) : -1;
    int next = fd < 0 ? 0 : this_mount.kernel.backing_add(fd);
    if (next > 0) {
        this_mount.kernel.backing_drop(next);
    }
    return next - 1;
}

bool sections_take_over(const struct kernel *kernel)
{
    TABLE_LOCKED;
    if (!process_prepare()) {
        return false;
    }
    mode_adopt(kernel);
    return recovery_run(latest_backing());
}

/* Passthrough is tried out, because the kernel offers it whatever the daemon's privilege. */
static const char *passthrough_obstacle(const struct kernel *kernel)
{
    TABLE_LOCKED;
    uint64_t id = table_new_id();
    int fd = -1;
    int backing =
        store_create(STORE_MEMORY, id, 0, &fd) == STATUS_OK ? kernel->backing_add(fd) : -1;
    int error = errno;
    cleanup_fd(&fd);
    if (backing > 0) {
        kernel->backing_drop(backing);
    }
    bool leases = store_probe(STORE_MEMORY, id, ENTRY_FILE, false) != USE_UNKNOWABLE;
    store_remove(STORE_MEMORY, id, ENTRY_FILE);
    if (backing <= 0) {
        return error == EPERM ? "passthrough needs CAP_SYS_ADMIN"
                              : "the kernel refuses the memory store as a backing file";
    }
    return leases ? NULL : "passthrough needs file leases (sysctl fs.leases-enable)";
}

static bool state_is_stacked(void)
{
    struct statfs disk;
    return fstatfs(state_store(STORE_DISK)->directory, &disk) == 0 &&
           disk.f_type == OVERLAYFS_SUPER_MAGIC;
}

void sections_choose_mode(const struct kernel *kernel, const char *obstacle)
{
    obstacle = obstacle ? obstacle : passthrough_obstacle(kernel);
    mode->passthrough = !obstacle;
    const char *reason = obstacle;
    if (!reason) {
        reason = state_is_stacked() ? "but permanent sections are cached, as the state directory "
                                      "is on overlayfs"
                                    : "mappings go straight to the backing files";
    }
    snprintf(mode->reason, sizeof(mode->reason), "%s", reason);
    mode_adopt(kernel);
    log_notice("%s mode: %s", this_mount.passthrough ? "passthrough" : "cached", reason);
}

int sections_events_fd(void)
{
    return watch_fd();
}

uint64_t sections_tend(unsigned steps)
{
    TABLE_LOCKED;
    uint64_t now = clock_now();
    /* Single steps come between requests, too often to look for events each time. */
    static uint64_t last_read;
    if (steps > 1 || now - last_read >= MILLISECOND / 2) {
        last_read = now;
        lifetime_read_events();
    }
    for (; steps > 0 && lifetime_next_probe() <= now; steps--) {
        struct section *unused = lifetime_probe();
        if (unused && unused->record.space == SPACE_SHM) {
            delete_lingering(unused->record.id);
        } else if (unused) {
            save_later(unused);
        }
    }
    uint64_t expiries[] = {save_periodically(now), supply_expire(now), data_path_expire(now),
                           kept_expire(now)};
    uint64_t next = lifetime_next_probe();
    for (size_t i = 0; i < COUNT_OF(expiries); i++) {
        next = MIN(next, expiries[i]);
    }
    return next;
}

static bool leave_all(void)
{
    TABLE_LOCKED;
    bool saved = true;
    uint64_t id = 0;
    reservations_empty_all();
    supply_expire(NEVER);
    kept_expire(NEVER);
    last_call_forget_all();
    for (struct section *section; (section = table_next(id));) {
        const struct record *record = &section->record;
        id = record->id;
        data_path_disconnect(section);
        if (durable_keeps_bytes(record) && (section->data.written || record->files.size_unsaved ||
                                            record->files.store == STORE_MEMORY)) {
            saved = save_at_stop(id) == STATUS_OK && saved;
        } else {
            lifetime_user_left(section, true);
        }
    }
    data_path_expire(NEVER);
    return saved;
}

bool sections_stop(void)
{
    /* Leaving the sections gives the workers more to do, so they are waited for twice. */
    bool saved = workers_stop(clock_now() + STOP_PATIENCE) && leave_all();
    if (!workers_stop(clock_now() + STOP_PATIENCE)) {
        return log_failure("stopping with an operation stuck on a disk or a user's file");
    }
    catalog_close();
    return saved;
}
