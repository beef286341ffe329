"""Attaching and creating, which go through the daemon, and what its other modes cost."""

from collections.abc import Iterator

from lab import POSIX_SHM, USER, Daemon, Lab, Place, size_text
from probing import SMALL, in_long_turns, in_turns
from results import Row, against

ATTACH = f"open, mmap, touch, close, munmap of {size_text(SMALL)}"
CREATE = f"create, size, map, touch and drop {size_text(SMALL)}"

# Longer than the daemon polls, so that each attach has to wake it.
PAUSE_SECONDS = 0.002


def attach(lab: Lab) -> Iterator[Row]:
    with lab.daemon() as daemon, lab.daemon("poll=0") as sleeper:
        variants = [
            sleeper.place("`poll=0`"),
            Place("through `group/`", "section", daemon.root / "group"),
            daemon.place("by `@1.1+`", kind="versioned"),
            daemon.place("held open elsewhere", kind="open"),
            daemon.place("permanent", ",perm"),
        ]
        places = [daemon.place(), *lab.memory_peers, *variants]
        [[ours, posix, huge, sysv, *others]] = in_turns(lab, ["attach"], places)
        yield from against(ATTACH, ours, [posix, huge, sysv], {POSIX_SHM: 3})
        yield from (Row(ATTACH, other, posix) for other in others)

        places = [daemon.place(), lab.posix]
        [[ours, posix]] = in_turns(lab, ["attach"], places, pause_seconds=PAUSE_SECONDS)
        yield Row(f"the same, after {PAUSE_SECONDS * 1000:g} ms asleep", ours, posix)


def create(lab: Lab) -> Iterator[Row]:
    works = {"create": CREATE, "create-afresh": "the same, with a new name each time"}
    with lab.daemon() as daemon, lab.daemon("poll=0") as sleeper:
        places = [daemon.place(), sleeper.place("`poll=0`"), *lab.memory_peers]
        table = in_turns(lab, list(works), places)
    for work, (ours, unpolled, *peers) in zip(works.values(), table):
        yield from against(work, ours, peers, {POSIX_SHM: 5})
        yield Row(work, unpolled, peers[0])


def library(lab: Lab) -> Iterator[Row]:
    with lab.daemon() as daemon:
        places = [daemon.place("libsecfs", kind="library"), daemon.place("open and mmap")]
        [[ours, peer]] = in_turns(lab, ["attach"], places)
    yield Row(f"`sys$mgblsc`, touch, `sys$deltva` of {size_text(SMALL)}", ours, peer, 1.3)


def _cost_of_mode(lab: Lab, daemon: Daemon, store_target: float | None) -> Iterator[Row]:
    size = lab.sizes.medium
    places = [daemon.place(), lab.posix]
    loads, stores = in_long_turns(lab, ["random-load", "random-store"], places, size)
    yield Row(f"random load, {size_text(size)}", loads[0], loads[1])
    yield Row(f"random store, {size_text(size)}", stores[0], stores[1], store_target)
    for work, title in [("attach", ATTACH), ("create-afresh", CREATE)]:
        [[ours, peer]] = in_turns(lab, [work], places, passes=1)
        yield Row(title, ours, peer)


def cached(lab: Lab) -> Iterator[Row]:
    with lab.daemon("nopassthrough") as daemon:
        yield from _cost_of_mode(lab, daemon, 1.5)


def unprivileged(lab: Lab) -> Iterator[Row]:
    with lab.fuse_for_everyone(), lab.daemon(user=USER) as daemon:
        yield from _cost_of_mode(lab, daemon, None)
