#include "contrib/secctl/progress.h"

#include <unistd.h>

#include "contrib/secctl/output.h"

static int percent_shown = -1;

void progress_show(const char *activity, uint64_t done, uint64_t total)
{
    int percent = done >= total ? 100 : (int)(100 * (double)done / (double)total);
    if (percent == percent_shown || !isatty(STDERR_FILENO)) {
        return;
    }
    char rounded[2][ROUNDED_SIZE];
    fprintf(stderr, "\r%s %7s of %s %3d%%", activity, size_rounded(done, rounded[0]),
            size_rounded(total, rounded[1]), percent);
    percent_shown = percent;
}

void progress_end(void)
{
    if (percent_shown >= 0) {
        fputc('\n', stderr);
        percent_shown = -1;
    }
}
