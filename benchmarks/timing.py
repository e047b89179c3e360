"""Timing commands in turn, so that a busy machine slows both sides alike."""

from __future__ import annotations

import os
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple


@dataclass(frozen=True)
class Job:
    command: str
    cwd: Path
    prepare: str = "true"
    """Runs before each measurement, and is not counted."""


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    """Of the largest process."""


def shell(command: str, cwd: Path) -> Cost:
    with tempfile.TemporaryFile() as log:
        start = time.perf_counter()
        child = subprocess.Popen(command, shell=True, cwd=cwd, stdout=log, stderr=log)
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
        child.returncode = status
        if status:
            log.seek(0)
            sys.exit(f"{command} failed:\n{log.read()[-3000:].decode(errors='replace')}")
    return Cost(seconds, usage.ru_maxrss / (1 << (20 if sys.platform == "darwin" else 10)))


def medians(rounds: int, *jobs: Job) -> list[Cost]:
    costs: list[list[Cost]] = [[] for _ in jobs]
    for _ in range(rounds):
        for job, seen in zip(jobs, costs, strict=True):
            shell(job.prepare, job.cwd)
            seen.append(shell(job.command, job.cwd))
    return [
        Cost(statistics.median(c.seconds for c in seen), max(c.megabytes for c in seen))
        for seen in costs
    ]


def show(work: str, ours: Cost, baseline: Cost, target: float) -> None:
    ratio = ours.seconds / baseline.seconds
    print(
        f"{work:44}{ours.seconds:7.2f} s {ours.megabytes:4.0f} MB  against "
        f"{baseline.seconds:6.2f} s {baseline.megabytes:4.0f} MB  {verdict(ratio, target)}",
        flush=True,
    )


def verdict(ratio: float, target: float) -> str:
    return f"ratio {ratio:6.3f}, target {target:g}: {'met' if ratio <= target else 'MISSED'}"
