#!/usr/bin/env python3
"""Prints the message that writer.c posted. To Python the global section is just a file.

Usage: SECFS_ROOT=MOUNTPOINT reader.py
"""

import mmap
import os
import struct
import sys


def main() -> None:
    root = os.environ.get("SECFS_ROOT")
    if not root:
        sys.exit("reader.py: set SECFS_ROOT to the mount point of secfs")
    try:
        # "@1.0+" is SEC$K_MATLEQ with version 1.0.
        section = open(f"{root}/group/BULLETIN@1.0+", "rb")
    except OSError as error:
        sys.exit(f"reader.py: {error}")
    with section, mmap.mmap(section.fileno(), 0, prot=mmap.PROT_READ) as memory:
        count, text = struct.unpack_from("I508s", memory)
    message = text.split(b"\0")[0].decode(errors="replace")
    shown = "".join(c if c.isprintable() else "?" for c in message)
    print(f"message {count}: {shown}")


if __name__ == "__main__":
    main()
