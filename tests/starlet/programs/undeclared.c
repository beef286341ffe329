/* A program that has no <starlet.h>, and whose calls reach the plain symbols. */
#include <descrip.h>
#include <secdef.h>
#include <ssdef.h>

/* Without __NEW_STARLET these names are the program's to define. */
typedef struct {
    char *start, *end;
} VA_RANGE;

extern unsigned long sys$crmpsc();
extern int SYS$MGBLSC(), lib$stop();
extern int sys$deltva(void *inadr, void *retadr, unsigned int acmode);
extern int sys$mgblsc_64(void *, void *, void *, long long, long long, int, int, void *, void *,
                         ...);

static void expect(int status, int expected)
{
    if (status != expected) {
        lib$stop(status);
    }
}

int main(void)
{
    $DESCRIPTOR(name, "PLAIN");
    VA_RANGE anywhere = {0, 0}, wide;
    unsigned int in_p0[2] = {0x200, 0x200};
    unsigned int narrow[4] = {0, 0, 0, 0};
    long long region = 2, length;
    unsigned int mode = 0; /* a constant would have <secdef.h> find the widths */
    char *at;

    expect((int)sys$crmpsc(&anywhere, &wide, mode, SEC$M_GBL | SEC$M_PAGFIL | SEC$M_EXPREG, &name,
                           0, 0, 0, 2, 0, 0, 0),
           SS$_CREATED);
    *wide.end = 'x';
    expect(SYS$MGBLSC(in_p0, narrow, mode, SEC$M_EXPREG, &name, 0, 0), SS$_NORMAL);
    expect(sys$mgblsc_64(&name, 0, &region, 0, 0, 0, SEC$M_EXPREG, &at, &length), SS$_NORMAL);
    if (narrow[2] != 0 || *(char *)(unsigned long)narrow[1] != 'x' || at[length - 1] != 'x') {
        return 2;
    }
    expect(sys$deltva(narrow, 0, mode), SS$_NORMAL);
    expect(sys$deltva(&wide, 0, mode), SS$_NORMAL);
    return 0;
}
