/* The handlers. Each turns a request into a call on core, and its result into a reply. */
#pragma once

#include <fuse_lowlevel.h>

/* directories.c */
void on_lookup(fuse_req_t req, fuse_ino_t parent, const char *name);
void on_readlink(fuse_req_t req, fuse_ino_t node);
void on_opendir(fuse_req_t req, fuse_ino_t node, struct fuse_file_info *file);
void on_readdir(fuse_req_t req, fuse_ino_t node, size_t size, off_t offset,
                struct fuse_file_info *file);
void on_mkdir(fuse_req_t req, fuse_ino_t parent, const char *name, mode_t mode);
void on_rmdir(fuse_req_t req, fuse_ino_t parent, const char *name);
void on_symlink(fuse_req_t req, const char *target, fuse_ino_t parent, const char *name);
void on_link(fuse_req_t req, fuse_ino_t node, fuse_ino_t parent, const char *name);
void on_unlink(fuse_req_t req, fuse_ino_t parent, const char *name);
void on_rename(fuse_req_t req, fuse_ino_t parent, const char *name, fuse_ino_t new_parent,
               const char *new_name, unsigned flags);

/* files.c */
void on_create(fuse_req_t req, fuse_ino_t parent, const char *name, mode_t mode,
               struct fuse_file_info *file);
void on_mknod(fuse_req_t req, fuse_ino_t parent, const char *name, mode_t mode, dev_t device);
void on_open(fuse_req_t req, fuse_ino_t node, struct fuse_file_info *file);
void on_release(fuse_req_t req, fuse_ino_t node, struct fuse_file_info *file);
void on_read(fuse_req_t req, fuse_ino_t node, size_t size, off_t offset,
             struct fuse_file_info *file);
void on_write(fuse_req_t req, fuse_ino_t node, const char *bytes, size_t size, off_t offset,
              struct fuse_file_info *file);
void on_fsync(fuse_req_t req, fuse_ino_t node, int data_only, struct fuse_file_info *file);
void on_fallocate(fuse_req_t req, fuse_ino_t node, int mode, off_t offset, off_t length,
                  struct fuse_file_info *file);

/* metadata.c */
void on_getattr(fuse_req_t req, fuse_ino_t node, struct fuse_file_info *file);
void on_setattr(fuse_req_t req, fuse_ino_t node, struct stat *wanted, int fields,
                struct fuse_file_info *file);
void on_access(fuse_req_t req, fuse_ino_t node, int mode);
void on_statfs(fuse_req_t req, fuse_ino_t node);

/* xattrs.c */
void on_getxattr(fuse_req_t req, fuse_ino_t node, const char *name, size_t size);
void on_listxattr(fuse_req_t req, fuse_ino_t node, size_t size);
void on_setxattr(fuse_req_t req, fuse_ino_t node, const char *name, const char *value, size_t size,
                 int flags);
void on_removexattr(fuse_req_t req, fuse_ino_t node, const char *name);

/* The directories never change. What the kernel knows of a section may be wrong at once. */
#define FIXED_SECONDS 86400.0
