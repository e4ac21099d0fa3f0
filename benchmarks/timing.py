"""Taking a measurement, and stating it beside its peer and its target."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

import rio_db

COMMAND = Path(sys.executable).with_name("rio-db")


@dataclass(frozen=True)
class Figure:
    what: str
    ours: str
    peer: str = ""
    ratio: str = ""
    target: str = ""
    met: bool = True

    def __str__(self) -> str:
        target = self.target if self.met else f"{self.target}: **missed**"
        return f"| {self.what} | {self.ours} | {self.peer} | {self.ratio} | {target} |"


def faster(what: str, ours: float, peer: str, theirs: float, times: float) -> Figure:
    ratio = theirs / ours
    return Figure(
        what, f"{ours:.3g} s", f"{peer}, {theirs:.3g} s", f"{ratio:.3g}x faster", f"{times}x", ratio >= times
    )


def at_most(what: str, ours: float, peer: str, theirs: float, times: float) -> Figure:
    ratio = ours / theirs
    share = f"{ratio:.3g}x its time"
    return Figure(
        what, f"{ours:.3g} s", f"{peer}, {theirs:.3g} s", share, f"at most {times}x", ratio <= times
    )


def under(what: str, value: float, limit: float, unit: str) -> Figure:
    return Figure(what, f"{value:.3g} {unit}", target=f"under {limit:g} {unit}", met=value < limit)


def at_least(what: str, share: float, least: float) -> Figure:
    return Figure(what, f"{share:.1%}", target=f"at least {least:.0%}", met=share >= least)


def seconds(action: Callable[[], object], repeats: int = 1) -> float:
    """The wall time of the quickest of some repeats."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        action()
        times.append(time.perf_counter() - started)
    return min(times)


@dataclass(frozen=True)
class Usage:
    seconds: float
    gigabytes: float  # the most that the command or any one of its workers held, with any program that it ran


def command(db: rio_db.Database, *arguments: object) -> Usage:
    """Run the real command from start to end."""
    started, peak = time.perf_counter(), 0
    process = psutil.Popen(
        [COMMAND, *map(str, arguments)], env=os.environ | {"RIO_DB": db.url}, stdout=subprocess.DEVNULL
    )
    while process.poll() is None:
        with suppress(psutil.NoSuchProcess, psutil.TimeoutExpired):
            peak = max(peak, process.memory_info().rss, *map(_with_children, process.children()))
        time.sleep(0.1)
    if process.returncode:
        sys.exit(f"rio-db {arguments[0]} failed.")
    return Usage(time.perf_counter() - started, peak / 1e9)


def _with_children(process: psutil.Process) -> int:
    return sum(each.memory_info().rss for each in [process, *process.children()])
