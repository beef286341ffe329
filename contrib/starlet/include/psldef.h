/* Access modes. Every caller is in user mode. */
#pragma once

#include "secfs_base.h"

#define PSL$C_KERNEL 0
#define PSL$C_EXEC 1
#define PSL$C_SUPER 2
#define PSL$C_USER 3
