/* Where things are on the mount: its root, its name spaces, and the section that a user names. */
#pragma once

#include <limits.h>

#include "contrib/secctl/request.h"
#include "core/rules/path.h"

/* A name space: a gid, or SCOPE_SYSTEM, which sorts first. */
typedef int64_t scope_id;
#define SCOPE_SYSTEM ((scope_id)-1)
#define SCOPE_TEXT_SIZE 32

/* Holds the path of anything on the mount. */
#define LOCATION_SIZE (PATH_MAX + SCOPE_TEXT_SIZE + PATH_TEXT_SIZE)

struct place {
    scope_id scope;
    struct path path;
};

/* Must succeed before anything else here is called. Complains if it does not. */
bool mount_find(void);
const char *mount_root(void);

/* The one that --system or --group names, else the caller's. */
scope_id scope_chosen(const struct request *request);

/* Whether a listing keeps to the chosen name space. */
bool scope_is_single(const struct request *request);

/* The name spaces that a listing covers, in order. Free the result. */
scope_id *scopes_listed(const struct request *request, size_t *count);

/* Reads "system" or a gid. */
bool scope_parse(struct text text, scope_id *scope);

/* "system" or "group 100". */
char *scope_format(scope_id scope, char out[SCOPE_TEXT_SIZE]);
char *scope_locate(scope_id scope, char out[LOCATION_SIZE]);

/* Adds the members "scope" and "group" to the open JSON object. */
void scope_print_json(scope_id scope);

/* Reads a NAME operand, which has no qualifiers. Complains if it is malformed. */
enum outcome place_parse(const struct request *request, const char *typed, struct place *place);

/* The place that matches this version and no other. */
struct place place_exact(scope_id scope, const struct name *name, uint32_t ident);

char *place_locate(const struct place *place, char out[LOCATION_SIZE]);

/* As a user would type it: without qualifiers, and without @0.0. */
char *place_format(const struct place *place, char out[PATH_TEXT_SIZE]);

/* These read an extended attribute, and set errno if they fail. */
bool attribute_text(const char *location, const char *attribute, char *value, size_t size);
bool attribute_number(const char *location, const char *attribute, uint64_t *value);

bool attribute_set(const char *location, const char *attribute, const char *value);
