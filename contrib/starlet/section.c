#include "contrib/starlet/section.h"

#include "contrib/starlet/creation.h"
#include "core/rules/size.h"

_Static_assert(SEC$M_GBL == FLAG_GBL && SEC$M_CRF == FLAG_CRF && SEC$M_DZRO == FLAG_DZRO &&
                   SEC$M_WRT == FLAG_WRT && SEC$M_MRES == FLAG_MRES && SEC$M_PERM == FLAG_PERM &&
                   SEC$M_SYSGBL == FLAG_SYSGBL && SEC$M_PFNMAP == FLAG_PFNMAP &&
                   SEC$M_PAGFIL == FLAG_PAGFIL,
               "the rules take a service's flags as they are");

uint64_t section_bytes(uint64_t count, uint64_t unit)
{
    return count > SIZE_LARGEST / unit ? SIZE_LARGEST : count * unit;
}

int section_check_flags(struct request *request)
{
    const struct service *service = request->service;
    if (request->flags & ~(service->allowed | service->forced)) {
        return SS$_IVSECFLG;
    }
    request->flags |= service->forced;
    if (service->action == MAP_ONLY) {
        return SS$_NORMAL;
    }
    if (request->flags & SEC$M_PAGFIL) {
        request->flags |= SEC$M_DZRO | SEC$M_WRT;
    }
    return (int)status_condition(flags_check(request->flags));
}

int section_run(struct request *request)
{
    int status = SS$_NORMAL;
    bool global = request->flags & SEC$M_GBL;
    if (global) {
        status = selector_read(request->name, request->ident, request->flags & SEC$M_SYSGBL,
                               &request->selector);
    }
    /* An older service ignores what describes a section when that section exists. */
    if (!failed(status) && request->service->action != MAP_ONLY && !request->service->older) {
        status = creation_check(request);
    }
    if (!failed(status) && !request->unmapped) {
        status = space_check(&request->placement, size_of_page());
    }
    if (failed(status)) {
        return status;
    }
    return global ? global_map(request) : private_map(request);
}
