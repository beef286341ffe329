/*
 * A message board in shared memory. Each line of input replaces the message that is there.
 *
 *     cc -o board board.c
 *     ./board $SECFS_ROOT/group/BOARD@1.0
 */
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

/* The section holds one string of UTF-8, ended by a zero byte. */
#define BOARD_SIZE 4096

int main(int argc, char **argv)
{
    if (argc != 2) {
        fputs("usage: board SECTION\n", stderr);
        return 2;
    }

    /* One open creates the section at its full size, or attaches to the one that exists. */
    char path[4096];
    snprintf(path, sizeof(path), "%s,size=%d", argv[1], BOARD_SIZE);
    int fd = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0660);
    if (fd < 0) {
        perror(argv[1]);
        return 1;
    }
    if (lseek(fd, 0, SEEK_END) < BOARD_SIZE) {
        fprintf(stderr, "%s: too small for a board\n", argv[1]);
        return 1;
    }
    char *board = mmap(NULL, BOARD_SIZE, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    if (board == MAP_FAILED) {
        perror("mmap");
        return 1;
    }
    close(fd); /* The mapping alone keeps a temporary section alive. */

    char line[BOARD_SIZE];
    while (fgets(line, sizeof(line), stdin)) {
        line[strcspn(line, "\n")] = '\0';
        printf("C read \"%.*s\" and wrote \"%s\"\n", BOARD_SIZE, board, line);
        memcpy(board, line, strlen(line) + 1);
        fflush(stdout);
    }
    return 0;
}
