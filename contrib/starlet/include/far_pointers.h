/* Names for 64-bit pointers, which all pointers are here. */
#pragma once

#include "secfs_base.h"

typedef void *VOID_PQ;
typedef void **VOID_PPQ;
typedef char *CHAR_PQ;
typedef char **CHAR_PPQ;
typedef int *INT_PQ;
typedef unsigned int *UINT_PQ;
typedef __int64 *INT64_PQ;
typedef unsigned __int64 *UINT64_PQ;
typedef void *__void_ptr64;
typedef char *__char_ptr64;
