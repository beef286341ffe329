#!/usr/bin/env python3
"""Counts test cases, names those that were skipped or failed, and prints the total last.

Usage: tally.py LOG...

A log is Meson's testlog.json, or plain output. Cases are read from Criterion's verbose lines and
from TAP lines; a Meson test that prints neither is one case. The exit status is 1 if a case
failed or none passed.
"""

import json
import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

CRITERION = re.compile(r"\[(PASS|FAIL|SKIP)\] (\S+::\S+?):? (.*)")
TAP = re.compile(r"(not )?ok\b[ \d]*(?:- )?(.*?)(?: *# SKIP *(.*))?")
HARNESS_SKIP = re.compile(r"^SKIP (\S+::\S+): (.*)", re.MULTILINE)
MESON_VERDICTS = {"OK": "PASS", "EXPECTEDFAIL": "PASS", "SKIP": "SKIP"}


@dataclass
class Case:
    verdict: str
    name: str
    note: str = ""


def cases_in_output(output: str) -> Iterator[Case]:
    reasons = dict(HARNESS_SKIP.findall(output))
    assertion = ""
    for line in output.splitlines():
        if line.startswith("[----]"):
            assertion += line.removeprefix("[----]")
        elif match := CRITERION.fullmatch(line):
            verdict, name, note = match.groups()
            if verdict == "FAIL":
                yield Case(verdict, name, assertion.strip() or note)
            elif "disabled" not in note:
                yield Case(verdict, name, reasons.get(name, note))
            assertion = ""
        elif match := TAP.fullmatch(line):
            verdict = "FAIL" if match[1] else "PASS" if match[3] is None else "SKIP"
            yield Case(verdict, match[2], match[3] or "")


def cases_in_meson_log(log: str) -> Iterator[Case]:
    for record in map(json.loads, log.splitlines()):
        output = f"{record.get('stdout', '')}\n{record.get('stderr', '')}"
        verdict = MESON_VERDICTS.get(record["result"], "FAIL")
        cases = list(cases_in_output(output))
        yield from cases
        failed_unseen = verdict == "FAIL" and all(case.verdict != "FAIL" for case in cases)
        if failed_unseen or not cases:
            last_line = output.strip().rpartition("\n")[2]
            yield Case(verdict, record["name"], last_line or record["result"])


def print_skipped(cases: list[Case]) -> None:
    for reason in sorted({case.note for case in cases}):
        print(f"Skipped: {reason}")
        for name in sorted(case.name for case in cases if case.note == reason):
            print(f"    {name}")


def main(logs: list[Path]) -> int:
    found: dict[str, list[Case]] = {"PASS": [], "FAIL": [], "SKIP": []}
    for log in logs:
        read = cases_in_meson_log if log.suffix == ".json" else cases_in_output
        for case in read(log.read_text(errors="replace")):
            found[case.verdict].append(case)

    print_skipped(found["SKIP"])
    for case in found["FAIL"]:
        print(f"Failed: {case.name}\n    {case.note[:400]}".rstrip())
    print(f"{len(found['PASS'])} passed, {len(found['FAIL'])} failed, {len(found['SKIP'])} skipped")
    return 1 if found["FAIL"] or not found["PASS"] else 0


if __name__ == "__main__":
    sys.exit(main([Path(argument) for argument in sys.argv[1:]]))
