#include <stdio.h>

int main(void)
{
    fputs("secfs: this build has no FUSE session\n", stderr);
    return 1;
}
