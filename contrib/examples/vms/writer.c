/*
 * Posts a message in the permanent global section BULLETIN, as a program on OpenVMS would.
 * reader.py reads it. Creating the section takes PRMGBL.
 *
 *     cc writer.c -o writer $(pkg-config --cflags --libs secfs)
 *     ./writer 'Hello from OpenVMS'
 */
#define __NEW_STARLET 1

#include <descrip.h>
#include <lib$routines.h>
#include <psldef.h>
#include <secdef.h>
#include <seciddef.h>
#include <ssdef.h>
#include <starlet.h>
#include <stdio.h>
#include <stsdef.h>
#include <va_rangedef.h>

#define PAGELET 512

/* The system and the owner write, the group reads, and the world does neither. */
#define PROTECTION 0xFE00

struct bulletin {
    unsigned int count;
    char text[PAGELET - sizeof(unsigned int)];
};

int main(int argc, char **argv)
{
    $DESCRIPTOR(name, "BULLETIN");
    SECID ident = {.secid$l_match = SEC$K_MATLEQ, .secid$v_major_id = 1};
    VA_RANGE in_p0 = {0};
    VA_RANGE range;

    if (argc != 2) {
        fprintf(stderr, "usage: writer MESSAGE\n");
        return 2;
    }
    int status = sys$crmpsc(&in_p0, &range, PSL$C_USER,
                            SEC$M_GBL | SEC$M_PAGFIL | SEC$M_PERM | SEC$M_WRT | SEC$M_EXPREG, &name,
                            &ident, 0, 0, sizeof(struct bulletin) / PAGELET, 0, PROTECTION, 0);
    if (!$VMS_STATUS_SUCCESS(status)) {
        lib$stop(status);
    }
    printf("%s BULLETIN\n", status == SS$_CREATED ? "created" : "mapped");

    struct bulletin *bulletin = range.va_range$ps_start_va;
    snprintf(bulletin->text, sizeof(bulletin->text), "%s", argv[1]);
    bulletin->count++;

    status = sys$deltva(&range, 0, PSL$C_USER);
    if (!$VMS_STATUS_SUCCESS(status)) {
        lib$stop(status);
    }
    return 0;
}
