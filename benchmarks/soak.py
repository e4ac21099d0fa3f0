"""The demo's work, from loading to comparing, under faults at random moments.

    python -m benchmarks.soak [--faults 1000] [--seed 1]

Each round fills a new database, and repeats each command until it succeeds, as a user would. It must end with
the rows of an undisturbed round, and leave no process, lock or claim. The seed fixes the draws of the faults
and of their delays, but not what the scheduler has made of the work by then.
"""

import argparse
import os
import random
import subprocess
import sys
import threading
import time
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from importlib.resources import files
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile

import psutil
import psycopg

import rio_db
from benchmarks.tables import print_table
from rio_db.store.statements import Lock

_DEMO = Path(str(files("rio_db.data.demo")))
_STEPS = {
    "load families": [_DEMO / "families.sto.gz", "--hmm", _DEMO / "families.hmm.gz", "--bootstraps", "20"],
    "load annotations": [_DEMO / "annotations.tsv.gz"],
    "precompute": ["--workers", "2"],
    "annotate": [_DEMO / "ARATH.fasta", "--name", "plant", "--workers", "2"],
    "compare": ["plant", _DEMO / "CAEEL.fasta", "--name", "both", "--workers", "2"],
    "load proteomes": [*_DEMO.glob("*.fasta"), "--hmm", _DEMO / "families.hmm.gz", "--workers", "2"],
}
_RESULTS = (
    "members", "orthology", "domain_summary", "protein_orthologs", "function_call", "domain_call",
    "compared_orthologs", "orthogroups", "failures", "(SELECT run, status FROM runs) r",
    "(SELECT family, is_current, precomputed FROM families) f", "(SELECT checksum FROM store.matrix) m",
)  # fmt: skip
_AT_WORK = f"""SELECT FROM pg_locks WHERE locktype = 'advisory' AND classid = {Lock.LIBRARY:d}
               UNION ALL SELECT FROM workers WHERE jobs > 0"""
_LEFT_BEHIND = """SELECT 'a lock' FROM pg_locks WHERE locktype = 'advisory'
                  UNION ALL SELECT 'a job' FROM store.job WHERE status <> 'done'
                  UNION ALL SELECT 'a staged family' FROM store.family WHERE is_staged"""
_SESSIONS = "SELECT pid FROM pg_stat_activity WHERE application_name = 'rio-db' ORDER BY pid"
_LEASE = 3  # seconds; one freeze in four outlasts it
_FIRST_DELAY, _SLOWING = 0.1, 1.05  # a step's faults come ever more rarely, so that it does end
_UNAIMED = 0.1  # the share of faults that do not wait for work to be under way
_PATIENCE = 300


class SoakError(Exception):
    pass


@dataclass
class Tally:
    wanted: int
    faults: Counter[tuple[str, str]] = field(default_factory=Counter)  # by step and kind
    rounds: int = 0
    commands: int = 0
    retries: int = 0  # of jobs that were given up, since three faults in a row had hit them


class _Round:
    def __init__(self, folder: Path, draws: random.Random, tally: Tally, most: int) -> None:
        """At most so many faults hit one step."""
        self._folder, self._draws, self._tally, self._most = folder, draws, tally, most
        self._url = rio_db.start_server(folder)
        self._thaws: list[threading.Timer] = []

    def results(self) -> list[list[str]]:
        try:
            for step in _STEPS:
                self._finish(step)
            for thaw in self._thaws:
                thaw.join()
            with rio_db.connect(self._folder) as db:
                _await(lambda: db.sql(_LEFT_BEHIND).rows)
                found = [sorted(map(repr, db.sql(f"SELECT * FROM {source}").rows)) for source in _RESULTS]
            rio_db.stop_server(self._folder)
            _await(self._processes)
            return found
        finally:
            _kill(self._processes())

    def _finish(self, step: str) -> None:
        suffered = 0
        while True:
            before, deadline = suffered, time.monotonic() + _PATIENCE
            with TemporaryFile("w+") as output:
                command = self._start([*step.split(), *_STEPS[step]], output.fileno())
                while command.poll() is None:
                    if time.monotonic() > deadline:
                        raise SoakError(f"{step} hangs: {_read(output.fileno())}")
                    if self._disturb(step, command, suffered):
                        suffered, deadline = suffered + 1, time.monotonic() + _PATIENCE
                said = _read(output.fileno())
            if "Traceback" in said or (command.returncode and not suffered):
                raise SoakError(f"{step} ended with status {command.returncode}: {said}")
            if not command.returncode:
                return
            if "rio-db retry" in said:
                with rio_db.connect(self._folder) as db:
                    self._tally.retries += db.retry()
            elif suffered == before:
                raise SoakError(f"{step} does not resume: {said}")

    def _start(self, arguments: list[str | Path], output: int) -> subprocess.Popen[bytes]:
        self._tally.commands += 1
        return subprocess.Popen(
            [Path(sys.executable).with_name("rio-db"), *arguments],
            env=os.environ | {"RIO_DB": str(self._folder), "RIO_DB_LEASE": str(_LEASE)},
            stdout=output,
            stderr=output,
        )

    def _disturb(self, step: str, command: subprocess.Popen[bytes], suffered: int) -> bool:
        """Wait for a random moment, and cause a fault. False if none was due, or it had nothing to hit."""
        if suffered >= self._most or self._tally.faults.total() >= self._tally.wanted:
            time.sleep(0.1)
            return False
        deadline = time.monotonic() + (self._draws.uniform(0, 2) if self._draws.random() < _UNAIMED else 10)
        while command.poll() is None and time.monotonic() < deadline and not self._ask(_AT_WORK):
            time.sleep(0.05)
        with suppress(subprocess.TimeoutExpired):
            command.wait(self._draws.expovariate(1 / (_FIRST_DELAY * _SLOWING**suffered)))
            return False
        kind = self._draws.choice(list(_FAULTS))
        try:
            _FAULTS[kind](self, psutil.Process(command.pid))
        except (IndexError, FileNotFoundError, psutil.Error):
            return False
        self._tally.faults[step, kind] += 1
        return True

    def _ask(self, sql: str) -> list[tuple[int, ...]]:
        with (
            suppress(psycopg.Error),
            psycopg.connect(self._url, autocommit=True, connect_timeout=2) as session,
        ):
            return session.execute(sql.encode()).fetchall()
        return []

    def _processes(self) -> list[psutil.Process]:
        """The commands', their descendants' and the server's."""
        found = []
        for process in psutil.process_iter():
            with suppress(psutil.Error):
                is_server = Path(process.cwd()).is_relative_to(self._folder)
                if is_server or process.environ().get("RIO_DB") == str(self._folder):
                    found.append(process)
        return found

    def kill_worker(self, command: psutil.Process) -> None:
        self._draws.choice(_workers(command)).kill()

    def kill_command(self, command: psutil.Process) -> None:
        command.kill()
        _await(lambda: command.status() != psutil.STATUS_ZOMBIE)

    def kill_server(self, command: psutil.Process) -> None:
        """Its first process, one of the others, or all at once."""
        first = psutil.Process(int((self._folder / "postgres/data/postmaster.pid").read_text().split()[0]))
        others = first.children()
        _kill(self._draws.choice([[first], [self._draws.choice(others)], [first, *others]]))

    def freeze(self, command: psutil.Process) -> None:
        def thaw() -> None:
            with suppress(psutil.Error):
                process.resume()

        (process := self._draws.choice([command, *_workers(command)])).suspend()
        self._thaws.append(threading.Timer(self._draws.choice([0.1, 0.3, 1, 1.5 * _LEASE]), thaw))
        self._thaws[-1].start()

    def drop_connection(self, command: psutil.Process) -> None:
        (pid,) = self._draws.choice(self._ask(_SESSIONS))
        self._ask(f"SELECT pg_terminate_backend({pid})")


_FAULTS: dict[str, Callable[[_Round, psutil.Process], None]] = {
    "worker killed": _Round.kill_worker,
    "command killed": _Round.kill_command,
    "PostgreSQL killed": _Round.kill_server,
    "SIGSTOP": _Round.freeze,
    "connection dropped": _Round.drop_connection,
}


def _workers(command: psutil.Process) -> list[psutil.Process]:
    return [child for child in command.children() if "spawn_main" in " ".join(child.cmdline())]


def _kill(processes: list[psutil.Process]) -> None:
    for process in processes:
        with suppress(psutil.Error):
            process.kill()


def _read(descriptor: int) -> str:
    return os.pread(descriptor, 10**7, 0).decode()


def _await(left: Callable[[], object]) -> None:
    """Until nothing is left, which may take a killed process a moment."""
    deadline = time.monotonic() + 20
    while found := left():
        if time.monotonic() > deadline:
            raise SoakError(f"Left behind: {found}")
        time.sleep(0.02)


def soak(faults: int, seed: int, most_a_step: int = sys.maxsize) -> Tally:
    def one_round(tally: Tally) -> list[list[str]]:
        with TemporaryDirectory(prefix="rio-db-") as folder:
            return _Round(Path(folder).resolve(), draws, tally, most_a_step).results()

    draws, tally = random.Random(seed), Tally(faults)
    undisturbed = one_round(Tally(0))
    while tally.faults.total() < faults:
        for source, expected, found in zip(_RESULTS, undisturbed, one_round(tally), strict=True):
            if found != expected:
                raise SoakError(f"{source} differs, as in {sorted(set(found) ^ set(expected))[:3]}")
        tally.rounds += 1
        print(f"Round {tally.rounds}: the same rows, after {tally.faults.total()} faults in all.", flush=True)
    return tally


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--faults", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    tally = soak(options.faults, options.seed)
    rows = [(step, *(tally.faults[step, kind] for kind in _FAULTS)) for step in _STEPS]
    print_table(f"{tally.commands} commands, {tally.retries} jobs retried", [("during", *_FAULTS), *rows])


if __name__ == "__main__":
    main()
