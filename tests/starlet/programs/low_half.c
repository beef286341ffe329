/* Pages whose addresses are the low halves of those of a static array. Build it as a PIE. */
#include <ssdef.h>
#include <starlet.h>

#define SIZE 65536
#define TRY_AGAIN 77

static char table[SIZE] __attribute__((aligned(SIZE))) = {1};

int main(void)
{
    unsigned int first = (unsigned int)(unsigned long)table;
    unsigned int narrow[2] = {first, first + SIZE - 1};
    unsigned long wide[2] = {narrow[0], narrow[1]};
    if (first < SIZE || first >= 0x70000000) {
        return TRY_AGAIN;
    }
    if (sys$cretva(wide, 0, 0) != SS$_NORMAL || sys$deltva(narrow, 0, 0) != SS$_NORMAL) {
        return 2;
    }
    return *(volatile char *)table == 1 ? 0 : 3;
}
