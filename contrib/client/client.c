#include "contrib/client/client.h"

#include <mntent.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/xattr.h>

#include "core/rules/xattrs.h"

static bool take_if_live(const char *directory, char root[PATH_MAX])
{
    return getxattr(directory, XATTR_MODE, NULL, 0) > 0 && realpath(directory, root);
}

bool client_find_root(char root[PATH_MAX])
{
    const char *named = secure_getenv("SECFS_ROOT");
    if (named && *named) {
        return take_if_live(named, root);
    }
    FILE *mounts = setmntent("/proc/self/mounts", "re");
    if (!mounts) {
        return false;
    }
    struct mntent entry;
    char line[2 * PATH_MAX];
    bool found = false;
    while (!found && getmntent_r(mounts, &entry, line, sizeof(line))) {
        found = strcmp(entry.mnt_type, "fuse.secfs") == 0 && take_if_live(entry.mnt_dir, root);
    }
    endmntent(mounts);
    return found;
}

bool client_refusal(const char *root, int error, enum status *status, char cause[CLIENT_CAUSE_SIZE])
{
    char value[CLIENT_CAUSE_SIZE];
    ssize_t length = getxattr(root, XATTR_REFUSAL, value, sizeof(value));
    if (length <= 0) {
        return false;
    }
    struct text rest = {value, (size_t)length};
    struct text name;
    enum status refused;
    text_cut(&rest, " ", &name);
    if (!status_parse(name, &refused) || status_errno(refused) != error) {
        return false;
    }
    *status = refused;
    if (cause) {
        text_printable(rest, cause, CLIENT_CAUSE_SIZE);
    }
    return true;
}
