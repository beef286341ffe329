"""Running secfs-probe, whose drivers and options probe/main.c describes."""

import contextlib
import os
import random
import subprocess
from collections.abc import Callable, Iterator, Mapping, Sequence

from lab import KIB, PATIENCE_SECONDS, USER, Failed, Lab, Place, Skipped
from results import Series

SMALL = 64 * KIB
EXIT_SKIP = 77


class Probe:
    """A running probe. Leaving its `with` block ends it, and fails if it did."""

    def __init__(
        self,
        lab: Lab,
        driver: str,
        work: str,
        places: Sequence[Place],
        *,
        size: int = SMALL,
        count: int = 1,
        turn_seconds: float = 0,
        pause_seconds: float = 0,
        name: str | None = None,
    ) -> None:
        self._work = work
        options = {"u": USER, "s": size, "n": count, "N": name}
        options |= {"t": int(turn_seconds * 1e9), "p": int(pause_seconds * 1e9)}
        command = [str(lab.probe)]
        command += [f"-{key}{value}" for key, value in options.items() if value is not None]
        command += [driver, work]
        environment = dict(os.environ)
        for place in places:
            command += [place.kind, str(place.directory), place.qualifiers]
            if place.kind == "library":
                environment["SECFS_ROOT"] = str(place.directory.parents[1])
        self._process = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            env=environment,
            pass_fds=[place.descriptor for place in places if place.descriptor is not None],
        )
        self.pid = self._process.pid

    def __enter__(self) -> "Probe":
        return self

    def __exit__(self, exception_type: type[BaseException] | None, *_: object) -> None:
        if exception_type is not None:
            self._process.kill()
        self._process.communicate(timeout=PATIENCE_SECONDS)
        if exception_type is None:
            self._check()

    def _check(self) -> None:
        status = self._process.wait(PATIENCE_SECONDS)
        if status == EXIT_SKIP:
            raise Skipped("the probe was built without libsecfs")
        if status != 0:
            raise Failed(f"the probe's work `{self._work}` ended with status {status}")

    def line(self) -> str:
        assert self._process.stdout is not None
        line = self._process.stdout.readline()
        if not line:
            self._check()
            raise Failed(f"the probe's work `{self._work}` ended early")
        return line

    def numbers(self) -> list[float]:
        return [float(word) for word in self.line().split()]

    def signal(self) -> None:
        """Sends the line that starts it, or that stops it."""
        assert self._process.stdin is not None
        print(file=self._process.stdin, flush=True)

    def run_steps(self) -> None:
        self.signal()
        self.line()


@contextlib.contextmanager
def ready(probe: Probe) -> Iterator[Probe]:
    """A probe that has laid its ground and waits for a signal."""
    with probe:
        probe.line()
        yield probe


def in_turns(
    lab: Lab,
    works: Sequence[str],
    places: Sequence[Place],
    *,
    size: int = SMALL,
    rounds: int = 15,
    passes: int = 3,
    stretch: int = 1,
    pause_seconds: float = 0,
) -> list[list[Series]]:
    """Times the places in alternating turns: for each work, a series for each place.

    Each pass is a new process with new objects, and opens with a round that does not count.
    """
    table = [[Series(place.subject, []) for place in places] for _ in works]
    rounds = lab.sizes.rounds(rounds)
    for _ in range(lab.sizes.rounds(passes)):
        with Probe(
            lab,
            "time",
            ",".join(works),
            places,
            size=size,
            count=1 + rounds,
            turn_seconds=stretch * lab.sizes.turn_seconds,
            pause_seconds=pause_seconds,
        ) as probe:
            for _ in works:
                probe.line()
            for row in table * rounds:
                for series, sample in zip(row, probe.numbers(), strict=True):
                    series.samples.append(sample)
    return table


def in_long_turns(
    lab: Lab, works: Sequence[str], places: Sequence[Place], size: int
) -> list[list[Series]]:
    """For memory that is written back, whose stalls a median of short turns would hide."""
    return in_turns(lab, works, places, size=size, rounds=7, passes=1, stretch=10)


def interleaved(lab: Lab, trials: Mapping[str, Callable[[], float]], rounds: int) -> list[Series]:
    """The same alternation, for trials that cannot share one probe."""
    samples: dict[str, list[float]] = {subject: [] for subject in trials}
    for _ in range(lab.sizes.rounds(rounds)):
        for subject in random.sample(list(trials), len(trials)):
            samples[subject].append(trials[subject]())
    return [Series(subject, values) for subject, values in samples.items()]
