"""Running the real command, and making things go wrong for it from outside."""

import itertools
import os
import socket
import subprocess
import time
from contextlib import suppress
from tempfile import TemporaryFile
from uuid import uuid4

import psutil
import psycopg

import rio_db
from tests.support import COMMAND, DEMO, results

PATIENCE = 120  # seconds; far less than the lease, so that waiting one out fails a test
LEASE = "3600"
PROTEOME = DEMO / "ARATH.fasta"
ANNOTATE = ("annotate", PROTEOME, "--species", "ARATH", "--name", "plant")
LOAD = ("load", "families", DEMO / "families.sto.gz", "--hmm", DEMO / "families.hmm.gz")
SMALL = ("--bootstraps", 10, "--max-members", 30)
RESUME = "Stopped. Nothing finished is lost: run the same command again to resume."

# The table that each stage is the first to write to.
WRITES = {
    "scan": "domain",
    "plan": "forest",
    "analyse": "ranking",
    "summarise": "protein_pairs",
    "call": "call",
}


def load_small(db):
    db.load_families(DEMO / "families.sto.gz", hmm=DEMO / "families.hmm.gz", bootstraps=10, max_members=30)
    db.load_annotations(DEMO / "annotations.tsv.gz")


def annotate(url, name="plant", **options):
    with rio_db.connect(url) as db:
        return db.annotate(PROTEOME, name=name, species="ARATH", **options)


def outcome(url, run="plant"):
    with rio_db.connect(url) as db:
        return results(db, run)


def sql(url, statement, *values):
    with psycopg.connect(url, autocommit=True) as session:
        cursor = session.execute(statement, values or None)
        return cursor.fetchall() if cursor.description else None


def until(condition):
    """The first true value that the function gives."""
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.03)
    return value


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def trigger(url, table, body, event="AFTER INSERT", when="true"):
    """Run a PL/pgSQL statement for each row that is written. Returns the function that removes it."""
    name = f"fault_{uuid4().hex}"
    sql(
        url,
        f"""CREATE FUNCTION {name}() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN {body}; RETURN NEW; END $$;
            CREATE TRIGGER {name} {event} ON store.{table} FOR EACH ROW WHEN ({when})
            EXECUTE FUNCTION {name}()""",
    )
    return lambda: sql(url, f"DROP FUNCTION {name} CASCADE")


class Gate:
    """Holds up whoever writes to a table, in mid-transaction, until it is opened."""

    _keys = itertools.count(1)

    def __init__(self, url, table, when="true", event="AFTER INSERT"):
        self._url, self._key = url, next(self._keys)
        trigger(url, table, f"PERFORM pg_advisory_xact_lock_shared({self._key})", event, when)
        self._session = psycopg.connect(url, autocommit=True)
        self._session.execute(f"SELECT pg_advisory_lock({self._key})")

    def _held(self):
        held = """SELECT pid FROM pg_locks WHERE NOT granted AND classid = 0 AND objid = %s
                  AND database = (SELECT oid FROM pg_database WHERE datname = current_database())"""
        return [pid for (pid,) in sql(self._url, held, self._key)]

    def wait(self, count=1):
        """Wait until so many are held up, and return the server's pids for them."""
        return until(lambda: len(held := self._held()) >= count and held)

    def kill_worker(self, kill=psutil.Process.kill):
        """Kill the worker that is held up, and open once the server has noticed."""
        backend = self.wait()[0]
        kill(self.worker())
        until(lambda: backend not in self._held())
        self.open()

    def worker(self):
        """Wait until a worker is held up, and return its process."""
        owner = """SELECT w.pid FROM store.worker w JOIN pg_locks l ON l.objid = w.id AND l.classid <> 0
                   WHERE l.pid = %s AND l.locktype = 'advisory'"""
        return psutil.Process(sql(self._url, owner, self.wait()[0])[0][0])

    def open(self):
        self._session.close()


class Process:
    """A process in a group of its own, whose descendants can be told by a mark in their environment."""

    def __init__(self, command, **environment):
        self._mark = uuid4().hex
        self._output = TemporaryFile("a+")  # noqa: SIM115
        self.process = subprocess.Popen(
            list(map(str, command)),
            env=os.environ | {"FAULT_MARK": self._mark} | {k: str(v) for k, v in environment.items()},
            stdin=subprocess.DEVNULL,
            stdout=self._output,
            stderr=self._output,
            start_new_session=True,
        )

    @property
    def output(self):
        return os.pread(self._output.fileno(), 10**7, 0).decode()

    def signal_all(self, number):
        os.killpg(self.process.pid, number)

    def family(self):
        found = []
        for process in psutil.process_iter():
            with suppress(psutil.Error):
                if process.environ().get("FAULT_MARK") == self._mark:
                    found.append(process)
        return found

    def ends(self, status=0):
        """Check the exit status, and that no process is left. Returns all that was printed."""
        assert self.process.wait(PATIENCE) == status, f"status {self.process.returncode}: {self.output}"
        until(lambda: not self.family())
        assert "Traceback" not in self.output or "-v" in self.process.args, self.output
        return self.output

    def fails(self):
        """Check that it ends in an error of one line, and return that."""
        lines = self.ends(1).splitlines()
        assert [line for line in lines if line.startswith("Error: ")] == lines[-1:]
        return lines[-1]

    def discard(self):
        for process in self.family():
            with suppress(psutil.Error):
                process.kill()
        self.process.kill()
        self.process.wait()
        self._output.close()


def command(db, *arguments, prefix=(), **environment):
    return Process([*prefix, COMMAND, *arguments], **{"RIO_DB": db, "RIO_DB_LEASE": LEASE} | environment)
