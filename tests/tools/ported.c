/* A ported program, for install.sh to build with pkg-config alone: prints the section BOARD. */
#include <descrip.h>
#include <secdef.h>
#include <starlet.h>
#include <stdint.h>
#include <stdio.h>

int main(void)
{
    $DESCRIPTOR(name, "BOARD");
    unsigned int anywhere[2] = {0x200, 0x200};
    unsigned int range[2];
    int status = sys$mgblsc(anywhere, range, 0, SEC$M_EXPREG, &name, 0, 0);
    if (!(status & 1)) {
        fprintf(stderr, "sys$mgblsc: status %d\n", status);
        return 1;
    }
    puts((const char *)(uintptr_t)range[0]);
    return 0;
}
