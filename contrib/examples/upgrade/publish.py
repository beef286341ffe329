#!/usr/bin/env python3
"""Publishes a price in one version of its layout, beside whatever versions exist.

    publish.py DIRECTORY VERSION CENTS
"""

import mmap
import os
import struct
import sys


def encode(version: str, cents: int) -> bytes:
    layouts = {
        "1.0": struct.pack("<I", cents),
        # A minor version only adds at the end, so readers of 1.0 can use it.
        "1.1": struct.pack("<I3s", cents, b"EUR"),
        # A major version may change anything: this one counts millionths.
        "2.0": struct.pack("<3s5xQ", b"EUR", cents * 10_000),
    }
    return layouts[version]


def publish(directory: str, version: str, contents: bytes) -> None:
    # The draft is temporary, so a publisher that dies leaves nothing behind.
    draft = f"{directory}/PRICE.draft.{os.getpid()}"
    fd = os.open(f"{draft},size={len(contents)}", os.O_RDWR | os.O_CREAT | os.O_EXCL, 0o640)
    with mmap.mmap(fd, len(contents)) as memory:
        memory[:] = contents
    os.setxattr(fd, "user.secfs.flags", b"PERM")
    # Readers find the new version complete or not at all.
    os.rename(draft, f"{directory}/PRICE@{version}")
    os.close(fd)


if __name__ == "__main__":
    try:
        _, directory, version, cents = sys.argv
        publish(directory, version, encode(version, int(cents)))
    except (KeyError, ValueError, struct.error):
        print("usage: publish.py DIRECTORY 1.0|1.1|2.0 CENTS", file=sys.stderr)
        sys.exit(2)
    except OSError as error:
        sys.exit(f"publish.py: {error}")
