"""Mapped memory, where the daemon should play no part."""

import functools
import os
from collections.abc import Iterator
from pathlib import Path

from lab import KIB, POSIX_SHM, Daemon, Lab, Place, proc_field, size_text, wait_until
from probing import Probe, in_turns, interleaved, ready
from results import Row, Series, against

ACCESSES = {
    "random-load": "random load",
    "random-store": "random store",
    "sequential-load": "sequential loads of 1 MiB",
    "sequential-store": "sequential stores of 1 MiB",
}

# A hypervisor may take free memory back, and then the first touch is slow for whoever gets it.
# A repeat reuses the pages that the try before it has just freed.
TOUCH_TRIES = 3


def access(lab: Lab) -> Iterator[Row]:
    size = lab.sizes.large
    with lab.daemon() as daemon:
        table = in_turns(lab, list(ACCESSES), [daemon.place(), *lab.memory_peers], size=size)
    for work, (ours, *peers) in zip(ACCESSES.values(), table):
        best = min(peers, key=lambda peer: peer.median)
        yield from against(f"{work}, {size_text(size)}", ours, peers, {best.subject: 1.05})


def futex(lab: Lab) -> Iterator[Row]:
    every_cpu = os.sched_getaffinity(0)
    with lab.daemon() as daemon:
        places = [daemon.place(), *lab.memory_peers]
        works = {"round trip across CPUs": every_cpu, "round trip on one CPU": {min(every_cpu)}}
        for work, cpus in works.items():
            os.sched_setaffinity(0, cpus)
            try:
                [[ours, *peers]] = in_turns(lab, ["ping-pong"], places, rounds=10, passes=6)
            finally:
                os.sched_setaffinity(0, every_cpu)
            yield from against(work, ours, peers, {POSIX_SHM: 1.05})


def _touch(lab: Lab, daemon: Daemon, place: Place) -> float:
    daemon.settle()
    with Probe(lab, "time", "first-touch", [place], size=lab.sizes.large, count=TOUCH_TRIES) as run:
        return min(run.numbers()[0] for _ in range(TOUCH_TRIES))


def _touch_reserved(lab: Lab, daemon: Daemon) -> float:
    name, size = "RESERVED", lab.sizes.large
    entry = f"user.secfs.reserve.{name}"
    place = daemon.place(qualifiers=",mres")
    os.setxattr(daemon.directory, entry, f"size={size},allocate".encode())
    times = []
    for _ in range(TOUCH_TRIES):
        daemon.settle()
        with Probe(lab, "time", "reserved-touch", [place], size=size, name=name) as probe:
            times += probe.numbers()
        wait_until(lambda: not (daemon.directory / name).exists(), "the section is gone")
    daemon.settle()
    os.removexattr(daemon.directory, entry)
    return min(times)


def touch(lab: Lab) -> Iterator[Row]:
    work = f"create, map and touch {size_text(lab.sizes.large)}"
    with lab.daemon(f"mres_limit={(TOUCH_TRIES + 1) * lab.sizes.large}") as daemon:

        def trials(*places: Place) -> dict[str, functools.partial[float]]:
            return {p.subject: functools.partial(_touch, lab, daemon, p) for p in places}

        # Small pages take many times as long, and their ratios are far from the target.
        ours, *peers = interleaved(lab, trials(daemon.place(), lab.posix, lab.sysv), 3)
        yield from against(work, ours, peers, {POSIX_SHM: 0.6})

        huge_trials = trials(daemon.place(), daemon.place("memory-resident", ",mres"), lab.huge)
        huge_trials["allocated reservation"] = functools.partial(_touch_reserved, lab, daemon)
        ours, resident, peer, reserved = interleaved(lab, huge_trials, 7)
        yield Row(work, ours, peer, 1.15)
        yield Row(work, resident, peer)
        yield Row(work, reserved, peer, 0.1)


def reattach(lab: Lab) -> Iterator[Row]:
    size = lab.sizes.large
    with lab.daemon() as daemon:
        places = [daemon.place(), *lab.memory_peers]
        [[ours, *peers]] = in_turns(lab, ["reattach"], places, size=size, rounds=4, passes=1)
    work = f"attach {size_text(size)}, write every page, detach"
    yield from against(work, ours, peers, {POSIX_SHM: 0.05})


def _on_small_pages(lab: Lab, place: Place) -> Series:
    size = lab.sizes.medium
    with ready(Probe(lab, "repeat", "random-store", [place], size=size)) as probe:
        totals = Path(f"/proc/{probe.pid}/smaps_rollup")
        on_huge_pages = proc_field(totals, "ShmemPmdMapped") * KIB
        probe.run_steps()
    return Series(place.subject, [100 * (1 - on_huge_pages / size)], "%")


def huge(lab: Lab) -> Iterator[Row]:
    work = f"share of {size_text(lab.sizes.medium)} that is not on huge pages"
    with lab.daemon() as daemon:
        for place in [daemon.place(), daemon.place("memory-resident", ",mres")]:
            yield Row(work, _on_small_pages(lab, place), at_most=0)
    for place in lab.memory_peers:
        yield Row(work, _on_small_pages(lab, place))
