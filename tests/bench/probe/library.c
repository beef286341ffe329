#include "tests/bench/probe/library.h"

#include <err.h>

#include "tests/bench/probe/place.h"

#if HAVE_LIBSECFS

#include <string.h>

#include <descrip.h>
#include <secdef.h>
#include <ssdef.h>
#include <starlet.h>

char *library_attach(const char *name)
{
    struct dsc$descriptor_s descriptor = {
        .dsc$w_length = (unsigned short)strlen(name),
        .dsc$b_dtype = DSC$K_DTYPE_T,
        .dsc$b_class = DSC$K_CLASS_S,
        .dsc$a_pointer = (char *)name,
    };
    uint32_t in_p0[2] = {0, 0};
    uint32_t range[2];
    int status = sys$mgblsc(in_p0, range, 0, SEC$M_WRT | SEC$M_EXPREG, &descriptor, 0, 0);
    if (status != SS$_NORMAL) {
        errx(1, "sys$mgblsc %s: status %d", name, status);
    }
    return (char *)(uintptr_t)range[0];
}

void library_detach(const char *base, size_t size)
{
    uint32_t range[2] = {(uint32_t)(uintptr_t)base, (uint32_t)((uintptr_t)base + size - 1)};
    int status = sys$deltva(range, 0, 0);
    if (status != SS$_NORMAL) {
        errx(1, "sys$deltva: status %d", status);
    }
}

#else

char *library_attach(const char *name)
{
    errx(EXIT_SKIP, "cannot attach %s: built without libsecfs", name);
}

void library_detach(const char *base, size_t size)
{
    errx(EXIT_SKIP, "cannot detach %zu bytes at %p: built without libsecfs", size, base);
}

#endif
