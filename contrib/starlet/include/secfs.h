/* What libsecfs has that OpenVMS does not. */
#pragma once

#include "secfs_base.h"

/* A channel to the file that `fd` has open. It holds a duplicate: close `fd` at any time. */
SECFS_EXTERN int secfs_assign_fd(int fd, unsigned short *chan);
