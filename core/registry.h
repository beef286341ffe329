/*
 * The Reserved Memory Registry. An entry is charged to mres_limit whether its section exists or
 * not, and an allocated one keeps a cleared file ready for it. Needs the table lock.
 */
#pragma once

#include "core/rules/reservation.h"
#include "core/table.h"

/* At start-up: each entry is restored, sections take theirs, and the rest are filled. */
bool registry_restore(uint32_t space, const struct name *name, const struct reservation *terms);
void registry_fill_all(void);
void registry_empty_all(void);

/* Gives a memory-resident section the entry of its name, if there is one and it is free. */
enum status registry_take(struct caller *caller, struct section *section);
void registry_give_back(struct section *section);

/* The bytes of the section that its entry has paid for, and whether they are to be allocated. */
uint64_t registry_cover(const struct section *section);
bool registry_allocates(const struct section *section);

/* The file that the section's entry has kept ready. It is the section's own from now on. */
struct spare {
    uint64_t id; /* 0 if there is none */
    uint64_t size;
    void *locked;
};

struct spare registry_hand_over(const struct section *section);

/* The lowest name space, from that one on, that has an entry; SPACE_SYSTEM if no group has. */
uint32_t registry_next_space(uint32_t from);
