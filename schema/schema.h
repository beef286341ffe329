/* The SQL files of this directory, in order. PRAGMA user_version counts those that were applied. */
#pragma once

extern const char *const schema_migrations[];
extern const int schema_version;
