"""FUSE requests and system calls for one attach and one create, counted with strace."""

import contextlib
import re
import shutil
import signal
import struct
import subprocess
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from lab import PATIENCE_SECONDS, Daemon, Failed, Lab, Place, Skipped, proc_field, wait_until
from probing import Probe, ready
from results import Row, Series

STEPS = 40
# Lets the traced daemon finish with one operation before the next, as it does untraced.
PAUSE_SECONDS = 0.01
PAUSE_CALL = "clock_nanosleep"

# From <linux/fuse.h>. Any other request is shown by its number.
OPCODES = {
    1: "LOOKUP",
    2: "FORGET",
    3: "GETATTR",
    4: "SETATTR",
    5: "READLINK",
    14: "OPEN",
    15: "READ",
    16: "WRITE",
    18: "RELEASE",
    22: "GETXATTR",
    25: "FLUSH",
    34: "ACCESS",
    35: "CREATE",
    42: "BATCH_FORGET",
    52: "STATX",
}

CALL = re.compile(r"(\w+)\(")
# A request starts with its length and its opcode, 32 bits each.
READ = re.compile(r'read\((\d+), "((?:\\x[0-9a-f]{2}){8})')


@contextlib.contextmanager
def _traced(lab: Lab, pid: int) -> Iterator[list[str]]:
    """The list is filled, with a line for each call of each thread, when the block ends."""
    directory = lab.new_directory()
    lines: list[str] = []
    command = ["strace", "-qq", "-ff", "-xx", "-s8", f"-o{directory}/calls", f"-p{pid}"]
    with subprocess.Popen(command) as strace:

        def attached() -> bool:
            if strace.poll() is not None:
                raise Skipped("strace cannot attach to a process here")
            threads = Path(f"/proc/{pid}/task").iterdir()
            return all(proc_field(thread / "status", "TracerPid") for thread in threads)

        try:
            wait_until(attached, "strace has attached")
            yield lines
        finally:
            strace.send_signal(signal.SIGTERM)
            strace.wait(PATIENCE_SECONDS)
    for log in directory.iterdir():
        lines += log.read_text().splitlines()


def _system_calls(lines: list[str]) -> Counter[str]:
    return Counter(call[1] for call in map(CALL.match, lines) if call and call[1] != PAUSE_CALL)


def _requests(daemon: Daemon, lines: list[str]) -> Counter[str]:
    device = {link.name for link in daemon.descriptors() if link.readlink() == Path("/dev/fuse")}
    requests: Counter[str] = Counter()
    for read in map(READ.match, lines):
        if read and read[1] in device:
            _, opcode = struct.unpack("=II", bytes.fromhex(read[2].replace(r"\x", "")))
            requests[OPCODES.get(opcode, str(opcode))] += 1
    if not requests:
        raise Failed("saw the daemon read no request")
    return requests


def _row(work: str, subject: str, counts: Counter[str]) -> Row:
    """What happens only a few times in all belongs to starting and stopping, not to a step."""
    each = {name: count / STEPS for name, count in counts.most_common() if count > STEPS / 4}
    parts = [
        name if round(count, 1) == 1 else f"{round(count, 1):g} {name}"
        for name, count in each.items()
    ]
    return Row(work, Series(subject, [round(sum(each.values()), 1)], ""), note=", ".join(parts))


def _count(lab: Lab, daemon: Daemon, title: str, work: str, place: Place) -> Iterator[Row]:
    probe = Probe(lab, "repeat", work, [place], count=STEPS, pause_seconds=PAUSE_SECONDS)
    with ready(probe):
        daemon.settle()
        with _traced(lab, daemon.pid) as served, _traced(lab, probe.pid) as called:
            probe.run_steps()
            daemon.settle()
        yield _row(title, "FUSE requests", _requests(daemon, served))
    yield _row(title, "the daemon's calls", _system_calls(served))
    yield _row(title, "the client's calls", _system_calls(called))


def calls(lab: Lab) -> Iterator[Row]:
    if shutil.which("strace") is None:
        raise Skipped("strace is not installed")
    # Polling would add as many calls as fit into its time.
    with lab.daemon("poll=0") as daemon:
        yield from _count(lab, daemon, "attach", "attach", daemon.place())
        yield from _count(lab, daemon, "create and drop", "create", daemon.place())
        yield from _count(lab, daemon, "attach by libsecfs", "attach", daemon.place(kind="library"))
