/*
 * While temporary page-file sections are being created in a run, the file for the next one is made
 * between the requests. It has no label, so a crash clears it away. Needs the table lock.
 */
#pragma once

#include "core/live/table.h"

/* A create may follow, as after a lookup that finds nothing. The file is registered meanwhile. */
void supply_expect(void);

/* Gives the materials that file, if there is one and it suits the record. */
void supply_hand_over(const struct record *record, struct materials *materials);

/* Removes the file if the run is over by then. Returns when to ask again. */
uint64_t supply_expire(uint64_t now);
