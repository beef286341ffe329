#include "core/rules/status.h"

#include <errno.h>

static const struct {
    const char *name;
    int error;
    uint32_t condition;
    const char *message;
} statuses[] = {
#define STATUS_ROW(name, error, condition, message) {#name, error, condition, message},
    STATUS_TABLE(STATUS_ROW)
#undef STATUS_ROW
};

int status_errno(enum status status)
{
    return statuses[status].error;
}

uint32_t status_condition(enum status status)
{
    return statuses[status].condition;
}

const char *status_name(enum status status)
{
    return statuses[status].name;
}

const char *status_message(enum status status)
{
    return statuses[status].message;
}

bool status_parse(struct text name, enum status *status)
{
    for (size_t i = 0; i < COUNT_OF(statuses); i++) {
        if (text_is(name, statuses[i].name)) {
            *status = (enum status)i;
            return true;
        }
    }
    return false;
}

enum status status_from_errno(int error)
{
    switch (error) {
    case ENOSPC:
    case EDQUOT:
    case EFBIG:
        return STATUS_DEVICEFULL;
    case ENOMEM:
        return STATUS_GSDFULL;
    case EMFILE:
    case ENFILE:
        return STATUS_EXBYTLM;
    case ENOENT:
        return STATUS_NOSUCHFILE;
    default:
        return STATUS_DRVERR;
    }
}
