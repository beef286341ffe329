/* Runs a fuzz target on each line of a file, and on each start of that line, without libFuzzer. */
#include "tests/fuzz/fuzz.h"

int main(int argc, char **argv)
{
    REQUIRE(argc == 2);
    FILE *seeds = fopen(argv[1], "re");
    REQUIRE(seeds);
    char line[2048];
    unsigned count = 0;
    for (; fgets(line, sizeof(line), seeds); count++) {
        for (size_t length = strcspn(line, "\n"); length > 0; length--) {
            /* An exact copy, so that a sanitizer sees a read past its end. */
            uint8_t *input = malloc(length);
            REQUIRE(input);
            memcpy(input, line, length);
            LLVMFuzzerTestOneInput(input, length);
            free(input);
        }
    }
    fclose(seeds);
    REQUIRE(count > 0);
    return 0;
}
