/* Deleting and renaming. */
#include "core/access.h"
#include "core/amend.h"
#include "core/fault.h"
#include "core/lifetime.h"
#include "core/open.h"
#include "core/rules/protection.h"

static enum status removal_check(struct caller *caller, const struct claim *claim)
{
    const struct record *record = &claim->section->record;
    enum status status = access_check_delete(caller, record->flags);
    if (status != STATUS_OK || access_owns(caller, record)) {
        return status;
    }
    status = open_check(caller, claim, ACCESS_WRITE);
    if (status == STATUS_OK || status == STATUS_DEFER) {
        return status;
    }
    return caller_refuse(caller, STATUS_PROTVIO,
                         "uid %u neither owns the section (uid %u does) nor has write access",
                         caller->who.uid, record->uid);
}

/* Holds the section that the path selects, if the caller may take its name away. */
static enum status select_for_removal(struct caller *caller, struct claim *claim,
                                      const struct path *path)
{
    struct section *section =
        lifetime_match(claim->space, &path->name, ident_accepted(path->match, path->ident));
    if (!section) {
        return STATUS_NOSUCHSEC;
    }
    claim_hold(claim, section);
    return removal_check(caller, claim);
}

enum status sections_delete(struct caller *caller, uint32_t space, const char *name)
{
    struct path path;
    enum status status = access_read_path(caller, space, name, &path);
    if (status != STATUS_OK) {
        return status;
    }
    TABLE_LOCKED;
    AUTO_CLAIM struct claim claim = {0};
    status = claim_name(&claim, space, &path.name);
    status = status != STATUS_OK ? status : select_for_removal(caller, &claim, &path);
    if (status != STATUS_OK) {
        return status;
    }
    fault_enter("delete");
    return amend_record(NULL, NULL, claim.section);
}

static struct section *exactly(uint32_t space, const struct name *name, uint32_t ident)
{
    return lifetime_match(space, name, ident_accepted(MATCH_EQUAL, ident));
}

/*
 * A new name without a version keeps the ident. It also displaces the unversioned section, which
 * would otherwise go on being what that name opens.
 */
static enum status victim_find(struct caller *caller, const struct section *source,
                               const struct record *next, bool versioned, struct section **victim)
{
    struct section *same = exactly(next->space, &next->name, next->ident);
    struct section *plain =
        versioned || next->ident == 0 ? NULL : exactly(next->space, &next->name, 0);
    same = same == source ? NULL : same;
    plain = plain == source ? NULL : plain;
    if (same && plain) {
        return caller_refuse(caller, STATUS_DUPLNAM,
                             "two sections would be replaced; give the new name a version");
    }
    *victim = same ? same : plain;
    return STATUS_OK;
}

enum status sections_rename(struct caller *caller, uint32_t space, const char *from, const char *to,
                            bool replace)
{
    struct path old;
    struct path new;
    enum status status = access_read_path(caller, space, from, &old);
    status = status != STATUS_OK ? status : path_parse(text_of(to), &new);
    if (status != STATUS_OK) {
        return status;
    }
    TABLE_LOCKED;
    AUTO_CLAIM struct claim source = {0};
    AUTO_CLAIM struct claim target = {0};
    status = claim_names(&source, &target, space, &old.name, &new.name);
    status = status != STATUS_OK ? status : select_for_removal(caller, &source, &old);
    if (status != STATUS_OK) {
        return status;
    }
    struct record next = source.section->record;
    struct section *victim = NULL;
    next.name = new.name;
    next.ident = new.versioned ? new.ident : next.ident;
    status = victim_find(caller, source.section, &next, new.versioned, &victim);
    if (status == STATUS_OK && victim) {
        claim_hold(&target, victim);
        next.replaced = victim->record.id;
        status = replace ? removal_check(caller, &target) : STATUS_DUPLNAM;
    }
    if (status != STATUS_OK) {
        return status;
    }
    fault_enter("rename");
    return amend_record(source.section, &next, victim);
}
