#!/usr/bin/env python3
"""A message board in shared memory. Each line of input replaces the message that is there.

    python3 board.py $SECFS_ROOT/group/BOARD@1.0
"""

import mmap
import os
import sys

# The section holds one string of UTF-8, ended by a zero byte.
BOARD_SIZE = 4096


def main(section: str) -> None:
    # One open creates the section at its full size, or attaches to the one that exists.
    fd = os.open(f"{section},size={BOARD_SIZE}", os.O_RDWR | os.O_CREAT, 0o660)
    board = mmap.mmap(fd, BOARD_SIZE)
    os.close(fd)

    for line in sys.stdin:
        line = line.rstrip("\n")
        found = board[:].partition(b"\0")[0].decode(errors="replace")
        message = line.encode()[: BOARD_SIZE - 1] + b"\0"
        board[: len(message)] = message
        print(f'Python read "{found}" and wrote "{line}"', flush=True)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        print("usage: board.py SECTION", file=sys.stderr)
        sys.exit(2)
    try:
        main(sys.argv[1])
    except (OSError, ValueError) as error:
        sys.exit(f"board.py: {error}")
