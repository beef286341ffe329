/* ending signal|stop|exit [FILE]: stores to the file's first block, and ends in that way. */
#include <lib$routines.h>
#include <rms.h>
#include <secdef.h>
#include <ssdef.h>
#include <starlet.h>
#include <string.h>

static void store(char *path)
{
    struct FAB fab = cc$rms_fab;
    char *range[2] = {0, 0};
    fab.fab$l_fna = path;
    fab.fab$b_fns = strlen(path);
    fab.fab$v_ufo = fab.fab$v_put = 1;
    sys$open(&fab);
    int status =
        sys$crmpsc(range, range, 0, SEC$M_EXPREG | SEC$M_WRT, 0, 0, 0, fab.fab$l_stv, 1, 0, 0, 0);
    if (status != SS$_CREATED || !range[0]) {
        lib$stop(status);
        return;
    }
    memcpy(range[0], (char[]){'s', 't', 'o', 'r', 'e', 'd'}, 6);
}

int main(int argc, char **argv)
{
    if (argc > 2) {
        store(argv[2]);
    }
    lib$signal(SS$_NOSUCHSEC);
    if (strcmp(argv[1], "signal") == 0) {
        lib$signal(SS$_IVCHAN);
    } else if (strcmp(argv[1], "stop") == 0) {
        lib$stop(RMS$_FNF, 0);
    } else {
        sys$exit(SS$_NORMAL);
    }
    return 2;
}
