/* The item codes that $GETSYI and LIB$GETSYI answer. */
#pragma once

#include "secfs_base.h"

#define SYI$_GBLSECTIONS 4102
#define SYI$_GBLPAGES 4103
#define SYI$_GBLPAGFIL 4104
#define SYI$_MAXSYSGROUP 4173
#define SYI$_FREE_GBLPAGES 4367
#define SYI$_CONTIG_GBLPAGES 4368
#define SYI$_FREE_GBLSECTS 4369
#define SYI$_PAGE_SIZE 4452
#define SYI$_PTES_PER_PAGE 4561
