/*
 * What a mount of page-file sections should do, in a few arrays. It is written from the interface
 * and uses none of core/, so that the two can disagree.
 */
#pragma once

#include "tests/faults/support.h"

#define MODEL_USERS 6
#define MODEL_HOLDS 2
#define MODEL_SECTIONS 16
#define MODEL_LIMIT_PAGES 48
#define MODEL_USER_LIMIT_PAGES 16
/* The name space of system/. The others are gids. */
#define SYSTEM_SPACE (-1)

enum verb {
    OPEN,    /* and then hold it, by descriptor or by mapping alone */
    RELEASE, /* what a hold has */
    STAMP,   /* reads the first byte through a hold, and replaces it if the hold is writable */
    UNLINK,
    RENAME,
    TRUNCATE,
    CHMOD,
    CHOWN,
    SET_IDENT,
    MAKE_PERMANENT,
    VERB_COUNT,
};

enum version {
    NO_VERSION, /* NAME */
    EXACTLY,    /* NAME@1.2 */
    AT_LEAST,   /* NAME@1.2+ */
    ANY,        /* NAME@1.2,match=all */
};

struct selector {
    char name;
    enum version version;
    unsigned major;
    unsigned minor;
};

struct operation {
    enum verb verb;
    unsigned user;
    unsigned hold;
    int space;
    struct selector selector;
    struct selector target; /* RENAME, SET_IDENT */
    int flags;              /* OPEN */
    bool perm;              /* OPEN */
    bool map;               /* OPEN */
    unsigned size;          /* OPEN, TRUNCATE */
    mode_t mode;            /* OPEN, CHMOD */
    unsigned owner;         /* CHOWN */
    unsigned char stamp;    /* STAMP */
};

struct section {
    bool alive;
    bool named;
    bool permanent;
    int space;
    char name;
    unsigned major;
    unsigned minor;
    unsigned size;
    uid_t uid;
    gid_t gid;
    mode_t mode;
    unsigned char stamp;
};

struct hold {
    struct section *section;
    bool writable;
};

struct model {
    struct section sections[MODEL_SECTIONS];
    struct hold holds[MODEL_USERS][MODEL_HOLDS];
};

/* A set of errno values. Where several causes apply, the interface does not say which is given. */
typedef unsigned __int128 errors;
#define ERROR_BIT(error) ((errors)1 << (error))

static inline const struct section *model_end(const struct model *model)
{
    return model->sections + MODEL_SECTIONS;
}

/* The mount options that the model assumes. */
const char *model_options(void);

/* User 0 is root. */
const struct user *model_user(unsigned user);

/* The errors that the operation may give. If there are none it must succeed, and is applied. */
errors model_apply(struct model *model, const struct operation *operation);

/* The pages charged to an owner, or to everyone if `uid` is -1. */
unsigned model_pages(const struct model *model, uid_t uid);
unsigned model_count(const struct model *model);
