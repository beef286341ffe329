#include "core/route.h"

#include <fcntl.h>
#include <linux/magic.h>
#include <string.h>
#include <sys/vfs.h>

#include "core/cleanup.h"
#include "core/host.h"
#include "core/log.h"
#include "core/rules/protection.h"
#include "core/store.h"
#include "core/userfile.h"

/*
 * A lease does not count an O_PATH descriptor, so a registration that a dead daemon leaves behind
 * does not pass for a user. Early kernels with passthrough take only an open file.
 */
static int backing_add(int fd)
{
    char link[32];
    snprintf(link, sizeof(link), "/proc/self/fd/%d", fd);
    AUTO_CLOSE int path = open(link, O_PATH | O_CLOEXEC);
    int backing = path < 0 ? -1 : host.kernel.backing_add(path);
    return backing > 0 ? backing : host.kernel.backing_add(fd);
}

/* Passthrough is tried out, because the kernel offers it whatever the daemon's privilege. */
static const char *passthrough_obstacle(void)
{
    table_lock();
    uint64_t id = table_new_id();
    table_unlock();
    int fd = -1;
    int backing =
        store_create(STORE_MEMORY, id, 0, &fd) == STATUS_OK ? host.kernel.backing_add(fd) : -1;
    int error = errno;
    cleanup_fd(&fd);
    if (backing > 0) {
        host.kernel.backing_drop(backing);
    }
    bool leases = store_probe(STORE_MEMORY, id, ENTRY_FILE) != USE_UNKNOWABLE;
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
    host.kernel = *kernel;
    obstacle = obstacle ? obstacle : passthrough_obstacle();
    host.passthrough = !obstacle;
    const char *reason = obstacle;
    if (!reason) {
        reason = state_is_stacked() ? "but permanent sections are cached, as the state directory "
                                      "is on overlayfs"
                                    : "mappings go straight to the backing files";
    }
    snprintf(host.mode_reason, sizeof(host.mode_reason), "%s", reason);
    log_notice("%s mode: %s", host.passthrough ? "passthrough" : "cached", reason);
}

void route_choose(struct section *section, int fd)
{
    section->backing = host.passthrough && fd >= 0 ? backing_add(fd) : -1;
    if (section->backing > 0) {
        section->route = ROUTE_PASSTHROUGH;
    } else {
        section->route = section->record.flags & FLAG_PFNMAP ? ROUTE_UNCACHED : ROUTE_CACHED;
    }
}

void route_drop(struct section *section)
{
    if (section->backing > 0) {
        host.kernel.backing_drop(section->backing);
    }
    section->backing = 0;
    if (section->file >= 0) {
        struct charge charge = section->charge;
        charge.amounts[RESOURCE_DESCRIPTORS] = 0;
        ledger_force(&section->charge, charge);
        userfile_close(take_fd(&section->file), section->record.uid);
    }
}

void route_add_handle(const struct caller *caller, struct section *section, struct handle *handle,
                      unsigned access, struct opening *opening)
{
    bool cached = section->route == ROUTE_CACHED;
    *handle =
        (struct handle){.section = section, .access = access, .opener = caller_process(caller)};
    *opening = (struct opening){
        .handle = handle,
        .route = section->route,
        .backing = section->backing,
        /* A user's file can change behind the mount, so each first open reads it afresh. */
        .keep_cache =
            cached && section->was_cached && (section->file < 0 || !LIST_EMPTY(&section->handles)),
        .reads_pass =
            section->route == ROUTE_PASSTHROUGH && section->file < 0 && access == ACCESS_READ,
        .sync_on_close = cached && section->file >= 0 && (access & ACCESS_WRITE),
    };
    LIST_INSERT_HEAD(&section->handles, handle, link);
    section->was_cached = cached;
    section->was_writable |= (access & ACCESS_WRITE) != 0;
    section->move_tried = false;
}

void route_remove_handle(struct handle *handle)
{
    struct section *section = handle->section;
    section->maybe_mapped |= section->route == ROUTE_PASSTHROUGH && (handle->access & ACCESS_READ);
    LIST_REMOVE(handle, link);
    free(handle);
    if (LIST_EMPTY(&section->handles)) {
        route_drop(section);
    }
}
