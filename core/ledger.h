/* What is charged against the mount's limits. Everything here needs the table lock. */
#pragma once

#include "core/record.h"

enum resource {
    RESOURCE_SECTIONS,
    RESOURCE_PAGE_FILE,
    RESOURCE_RESIDENT,
    RESOURCE_DESCRIPTORS,
    RESOURCE_COUNT,
};

struct charge {
    uid_t uid;
    uint64_t amounts[RESOURCE_COUNT];
};

/* What a section of that size costs, less the bytes that a reservation has paid for. */
struct charge ledger_price(const struct record *record, uint64_t size, uint64_t reserved);

/* Replaces the charge in *held. Only amounts that rise are checked against their limits. */
enum status ledger_charge(struct caller *caller, struct charge *held, struct charge wanted);

/* The same without limits, for what exists already and for giving back. */
void ledger_force(struct charge *held, struct charge wanted);

uint64_t ledger_total(enum resource resource);
uint64_t ledger_of_owner(uid_t uid, enum resource resource);
