#pragma once

#include "core/claim.h"

/*
 * Whether the caller could open the claimed section with these ACCESS_ bits. For a file section it
 * asks the file, and lets go of the table lock for that.
 */
enum status open_check(struct caller *caller, const struct claim *claim, unsigned access);
