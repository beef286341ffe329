#!/usr/bin/env python3
"""Stands for a program built for one layout. Prints the price for each line of input.

    reader.py DIRECTORY VERSION
"""

import mmap
import os
import struct
import sys
from typing import Callable

DECODERS: dict[str, Callable[[mmap.mmap], float]] = {
    "1.0": lambda memory: struct.unpack_from("<I", memory)[0] / 100,
    "2.0": lambda memory: struct.unpack_from("<Q", memory, 8)[0] / 1_000_000,
}


def main(directory: str, version: str) -> None:
    # The + accepts any later minor version, and never another major one.
    with open(f"{directory}/PRICE@{version}+", "rb") as section:
        found = os.getxattr(section.fileno(), "user.secfs.ident").decode()
        memory = mmap.mmap(section.fileno(), 0, prot=mmap.PROT_READ)
    for _ in sys.stdin:
        price = DECODERS[version](memory)
        print(f"reader {version} maps {found}: {price:.2f}", flush=True)


if __name__ == "__main__":
    if len(sys.argv) != 3 or sys.argv[2] not in DECODERS:
        print("usage: reader.py DIRECTORY 1.0|2.0", file=sys.stderr)
        sys.exit(2)
    try:
        main(sys.argv[1], sys.argv[2])
    except OSError as error:
        sys.exit(f"reader.py: {error}")
