/* Which global section a call means: its name space, translated name, version and match control. */
#pragma once

#include "contrib/starlet/service.h"
#include "core/rules/path.h"

struct selector {
    struct name name;
    bool system;
    uint32_t ident;
    enum match match;
};

/* `name` is a descriptor. `ident` may be omitted. */
int selector_read(const void *name, const void *ident, bool system, struct selector *selector);

/* The path that selects it, with no qualifiers. */
struct path selector_path(const struct selector *selector);
