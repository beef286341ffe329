"""What the figures were measured on."""

import datetime
import os
import platform
import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

from lab import Lab


@dataclass(frozen=True)
class Machine:
    date: str
    processor: str
    cpus: int
    memory_bytes: int
    virtual: bool
    load_average: float
    kernel: str
    huge_pages: str
    shmem_huge_pages: str
    disk_filesystem: str
    secfs_version: str
    secfs_mode: str


def _huge_page_setting(name: str) -> str:
    path = Path("/sys/kernel/mm/transparent_hugepage", name)
    chosen = re.search(r"\[(\w+)\]", path.read_text()) if path.exists() else None
    return chosen[1] if chosen else "absent"


def describe(lab: Lab) -> Machine:
    cpuinfo = Path("/proc/cpuinfo").read_text()
    model = re.search(r"^model name\s*: (.*)$", cpuinfo, re.MULTILINE)
    findmnt = ["findmnt", "--noheadings", "--output", "FSTYPE", "--target", str(lab.scratch)]
    with lab.daemon() as daemon:
        version, mode = daemon.attribute("version"), daemon.attribute("mode")
    return Machine(
        date=datetime.date.today().isoformat(),
        processor=model[1] if model else platform.machine(),
        cpus=len(os.sched_getaffinity(0)),
        memory_bytes=os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"),
        virtual="hypervisor" in cpuinfo.split(),
        load_average=os.getloadavg()[0],
        kernel=f"Linux {'.'.join(re.findall(r'[0-9]+', platform.release())[:2])}",
        huge_pages=_huge_page_setting("enabled"),
        shmem_huge_pages=_huge_page_setting("shmem_enabled"),
        disk_filesystem=subprocess.check_output(findmnt, text=True).split()[-1],
        secfs_version=version,
        secfs_mode=mode,
    )
