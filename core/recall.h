/*
 * What is remembered about a calling thread from one request to the next. The kernel splits one
 * system call into several requests, and an errno cannot say why a call failed. The memory is of a
 * fixed size, so a thread can be forgotten. Needs the table lock.
 */
#pragma once

#include "core/table.h"

/* After a lookup; the section is NULL if there was no match. */
void recall_lookup(const struct caller *caller, struct section *section, struct ident_range range);

/* Refuses if the section's version has left the range that this thread's lookup accepted. */
enum status recall_check_match(const struct caller *caller, const struct section *section);

/* False if the thread's last call was not refused. */
bool recall_print_refusal(const struct caller *caller, FILE *out);
