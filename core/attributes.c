/* A section's extended attributes. */
#include <inttypes.h>
#include <string.h>

#include "core/access.h"
#include "core/amend.h"
#include "core/fault.h"
#include "core/lifetime.h"
#include "core/residency.h"
#include "core/rules/protection.h"
#include "core/rules/size.h"
#include "core/rules/xattrs.h"

#define VALUE_SIZE PATH_MAX
#define KIND(kind) (1U << (kind))
#define EVERY_KIND (~0U)

struct attribute {
    const char *name;
    unsigned kinds;
    void (*format)(const struct record *record, char out[VALUE_SIZE]);
    enum status (*set)(struct caller *caller, struct claim *claim, struct text value);
};

static void format_ident(const struct record *record, char out[VALUE_SIZE])
{
    ident_format(record->ident, out);
}

static void format_protection(const struct record *record, char out[VALUE_SIZE])
{
    protection_format(record->protection, out);
}

static void format_flags(const struct record *record, char out[VALUE_SIZE])
{
    flags_format(record->flags, out);
}

static void format_file(const struct record *record, char out[VALUE_SIZE])
{
    snprintf(out, VALUE_SIZE, "%s", record->origin->path);
}

static void format_offset(const struct record *record, char out[VALUE_SIZE])
{
    snprintf(out, VALUE_SIZE, "%" PRIu64, record->offset);
}

static void format_cluster(const struct record *record, char out[VALUE_SIZE])
{
    snprintf(out, VALUE_SIZE, "%" PRIu32, record->cluster);
}

static void format_pfn(const struct record *record, char out[VALUE_SIZE])
{
    snprintf(out, VALUE_SIZE, "%" PRIu64, record->offset / size_of_page());
}

static enum status set_ident(struct caller *caller, struct claim *claim, struct text value)
{
    struct record next = claim->section->record;
    enum status status = ident_parse(value, &next.ident);
    if (status != STATUS_OK || next.ident == claim->section->record.ident) {
        return status;
    }
    if (!next.deleted &&
        lifetime_match(next.space, &next.name, ident_accepted(MATCH_EQUAL, next.ident))) {
        return STATUS_DUPLNAM;
    }
    status = amend_require_alone(caller, claim, NULL);
    if (status != STATUS_OK) {
        return status;
    }
    fault_enter("attribute");
    return amend_record(claim->section, &next, NULL);
}

static enum status set_protection(struct caller *caller, struct claim *claim, struct text value)
{
    const struct record *record = &claim->section->record;
    struct record next = *record;
    enum status status = protection_parse_attribute(value, &next.protection);
    if (status != STATUS_OK) {
        return status;
    }
    char before[PROTECTION_TEXT_SIZE];
    char after[PROTECTION_TEXT_SIZE];
    if (strcmp(protection_format(record->protection, before),
               protection_format(next.protection, after)) == 0) {
        return STATUS_OK;
    }
    if (record->origin) {
        return caller_refuse(caller, STATUS_BADPARAM, "a file section follows its file's mode");
    }
    fault_enter("attribute");
    return amend_record(claim->section, &next, NULL);
}

static enum status set_flags(struct caller *caller, struct claim *claim, struct text value)
{
    uint32_t wanted;
    enum status status = flags_parse(value, &wanted);
    if (status != STATUS_OK) {
        return status;
    }
    uint32_t added = wanted & ~claim->section->record.flags;
    if (added & ~FLAG_PERM) {
        char names[FLAGS_TEXT_SIZE];
        return caller_refuse(caller, STATUS_IVSECFLG, "only PERM can be added, not %s",
                             flags_format(added & ~FLAG_PERM, names));
    }
    return added ? amend_to_permanent(caller, claim) : STATUS_OK;
}

static const struct attribute attributes[] = {
    {XATTR_IDENT, EVERY_KIND, format_ident, set_ident},
    {XATTR_PROTECTION, EVERY_KIND, format_protection, set_protection},
    {XATTR_FLAGS, EVERY_KIND, format_flags, set_flags},
    {XATTR_FILE, KIND(KIND_FILE), format_file, NULL},
    {XATTR_OFFSET, KIND(KIND_FILE), format_offset, NULL},
    {XATTR_CLUSTER, KIND(KIND_FILE), format_cluster, NULL},
    {XATTR_PFN, KIND(KIND_PAGE_FRAME), format_pfn, NULL},
};

static bool applies(const struct attribute *attribute, const struct record *record)
{
    return attribute->kinds & KIND(flags_kind(record->flags));
}

static const struct attribute *attribute_named(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(attributes); i++) {
        if (strcmp(attributes[i].name, name) == 0) {
            return &attributes[i];
        }
    }
    return NULL;
}

enum status sections_attribute_get(uint64_t id, const char *name, FILE *out)
{
    TABLE_LOCKED;
    const struct section *section = table_find(id);
    if (!section) {
        return STATUS_STALE;
    }
    if (strcmp(name, XATTR_RESIDENT) == 0) {
        uint64_t bytes = 0;
        enum status status = residency_measure(section, &bytes);
        fprintf(out, "%" PRIu64, bytes);
        return status;
    }
    const struct attribute *attribute = attribute_named(name);
    if (!attribute || !applies(attribute, &section->record)) {
        return STATUS_NOSUCHATTR;
    }
    char value[VALUE_SIZE];
    attribute->format(&section->record, value);
    fputs(value, out);
    return STATUS_OK;
}

enum status sections_attribute_list(uint64_t id, FILE *out)
{
    TABLE_LOCKED;
    const struct section *section = table_find(id);
    for (size_t i = 0; section && i < COUNT_OF(attributes); i++) {
        if (applies(&attributes[i], &section->record)) {
            fprintf(out, "%s%c", attributes[i].name, '\0');
        }
    }
    return section ? STATUS_OK : STATUS_STALE;
}

static bool has_value(const struct attribute *attribute, const struct record *record,
                      struct text value)
{
    char present[VALUE_SIZE];
    if (!applies(attribute, record)) {
        return false;
    }
    attribute->format(record, present);
    return strlen(present) == value.length && memcmp(present, value.at, value.length) == 0;
}

enum status sections_attribute_set(struct caller *caller, uint64_t id, const char *name,
                                   const struct text *value)
{
    const struct attribute *attribute = attribute_named(name);
    if (!attribute) {
        return value ? STATUS_UNSUPPORTED : STATUS_NOSUCHATTR;
    }
    TABLE_LOCKED;
    AUTO_CLAIM struct claim claim = {0};
    uint32_t flags;
    bool promotes = attribute->set == set_flags && value &&
                    flags_parse(*value, &flags) == STATUS_OK && (flags & FLAG_PERM);
    enum status status = promotes ? amend_gather_stores(caller, id) : STATUS_OK;
    status = status != STATUS_OK ? status : claim_section(&claim, id);
    if (status != STATUS_OK) {
        return status;
    }
    const struct record *record = &claim.section->record;
    if (!value) {
        return applies(attribute, record)
                   ? caller_refuse(caller, STATUS_NOPRIV, "%s cannot be removed", name)
                   : STATUS_NOSUCHATTR;
    }
    status = access_check_owner(caller, record);
    if (status != STATUS_OK || has_value(attribute, record, *value)) {
        return status;
    }
    if (!attribute->set) {
        return caller_refuse(caller, STATUS_BADPARAM, "%s is read-only", name);
    }
    return attribute->set(caller, &claim, *value);
}
