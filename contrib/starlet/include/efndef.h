/* Event flag numbers with a meaning of their own. */
#pragma once

#include "secfs_base.h"

#define EFN$C_ENF 128
#define EFN$C_CTX 129
