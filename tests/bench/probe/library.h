/* Attaching a group section the OpenVMS way. Without libsecfs, both exit with EXIT_SKIP. */
#pragma once

#include <stddef.h>

char *library_attach(const char *name);
void library_detach(const char *base, size_t size);
