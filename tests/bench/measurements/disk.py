"""Sections whose bytes are on disk, beside a plain file on the same disk."""

import contextlib
import os
from collections.abc import Iterator

from lab import USER, Daemon, Lab, Place, size_text
from measurements.attaching import ATTACH
from probing import SMALL, in_long_turns, in_turns
from results import Row

FILE_SECTIONS = {"permanent file section": ",perm", "temporary file section": ",temp"}


@contextlib.contextmanager
def _places(lab: Lab, daemon: Daemon, size: int) -> Iterator[list[Place]]:
    """The plain file, a permanent section, and the file sections."""
    places = [lab.plain, daemon.place("permanent section", ",perm")]
    with contextlib.ExitStack() as stack:
        for subject, lifetime in FILE_SECTIONS.items():
            path = lab.new_directory() / "file"
            descriptor = stack.enter_context(path.open("w+b")).fileno()
            stack.callback(path.unlink)
            os.fchown(descriptor, USER, USER)
            os.posix_fallocate(descriptor, 0, size)
            qualifiers = f",fd={descriptor},wrt{lifetime}"
            places.append(Place(subject, "section", daemon.directory, qualifiers, descriptor))
        yield places


def msync(lab: Lab) -> Iterator[Row]:
    size = lab.sizes.medium // 4
    with lab.daemon() as daemon, _places(lab, daemon, size) as places:
        [[plain, permanent, *files]] = in_turns(lab, ["msync"], places, size=size)
    work = f"store to a page of {size_text(size)}, and msync it"
    yield Row(work, permanent, plain, 1.1)
    yield from (Row(work, series, plain) for series in files)


def file(lab: Lab) -> Iterator[Row]:
    size = lab.sizes.medium
    with lab.daemon() as daemon:
        with _places(lab, daemon, size) as places:
            table = in_long_turns(lab, ["random-load", "random-store"], places, size)
        with _places(lab, daemon, SMALL) as places:
            table += in_turns(lab, ["attach"], places, passes=1)
    works = [f"random load, {size_text(size)}", f"random store, {size_text(size)}", ATTACH]
    for work, (plain, *sections) in zip(works, table):
        yield from (Row(work, series, plain) for series in sections)
