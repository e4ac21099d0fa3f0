"""A Dask cluster of the command's own, made of a batch system's jobs.

Whoever can reach a Dask scheduler can run code as its owner. So this one speaks only TLS, with a key that
is made for the command and travels in the job scripts.
"""

import logging
import math
import shlex
import shutil
import signal
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from importlib import import_module
from tempfile import NamedTemporaryFile
from types import ModuleType
from typing import TYPE_CHECKING, Any

import dask.config
from dask.utils import parse_bytes
from distributed import Security, Status

from rio_db.errors import ConnectionLostError, RioError, needing_extra
from rio_db.store.queue import queue
from rio_db.workers import dask_workers
from rio_db.workers.supervisor import Crew, Orders

if TYPE_CHECKING:
    from rio_db.workers.cluster import Cluster

log = logging.getLogger(__name__)

_MAX_JOBS = 10
_MEMORY = "4GB"
_SECONDS_A_JOB = 30  # with less work than this, a batch job is not worth its start
_SCALE_EVERY = 4  # tendings
_NOWHERE = "127.0.0.1:0"  # for the status pages, which Dask cannot turn off


def _jobqueue(module: str) -> ModuleType:
    """Importing dask-jobqueue makes Ctrl-C exit with status 0, as if the work was done. This undoes that."""
    handler = signal.getsignal(signal.SIGINT)
    try:
        return import_module(f"dask_jobqueue.{module}")
    finally:
        if signal.getsignal(signal.SIGINT) is not handler:
            signal.signal(signal.SIGINT, handler)


def _job_of(cluster: "Cluster") -> Any:
    return getattr(_jobqueue(str(cluster.system)), f"{cluster.system}".upper() + "Job")


def check(cluster: "Cluster") -> None:
    with needing_extra("cluster"):
        import cryptography  # noqa: F401

        program = _job_of(cluster).submit_command.split()[0]
    if not shutil.which(program):
        raise RioError(f"There is no `{program}` here. Run the command where {cluster.system} takes jobs.")
    try:
        parse_bytes(cluster.memory or _MEMORY)
    except ValueError:
        raise RioError(f"{cluster.memory!r} is no amount of memory. Write it like 4GB.") from None


def jobs_wanted(backlog: queue.Backlog, most: int) -> int:
    return min(math.ceil(backlog.seconds / _SECONDS_A_JOB), backlog.jobs, most)


@contextmanager
def crew(orders: Orders, cluster: "Cluster") -> Iterator[Crew]:
    tls, answers = _fresh_tls(), _Answers()
    with (
        dask.config.set(tls),
        _start(cluster, _job_class(_job_of(cluster), answers), tls) as jobs,
        dask_workers.crew(orders, jobs.scheduler_address) as tasks,
    ):
        yield _Scaled(orders, tasks, jobs, answers, cluster.max_jobs or _MAX_JOBS)


@dataclass
class _Answers:
    """What the batch system has said to our jobs. Dask submits them in the background."""

    accepted: int = 0
    refusal: str | None = None


def _job_class(base: Any, answers: _Answers) -> Any:
    class Job(base):  # type: ignore[misc]
        @contextmanager
        def job_file(self) -> Iterator[str]:
            """As dask-jobqueue's, but only its owner can read it."""
            with NamedTemporaryFile("w", suffix=".sh") as script:
                script.write(self.job_script())
                script.flush()
                yield script.name

        async def start(self) -> None:
            try:
                await super().start()
                answers.accepted += 1
            except (OSError, RuntimeError, ValueError) as error:
                answers.refusal = " ".join(str(error).rpartition("stderr:")[2].split()) or "no reason given"
                self.status = Status.running  # Dask cannot close a cluster with a job that never was

        async def close(self) -> None:
            await super().close()
            self.status = Status.closed

    return Job


def _fresh_tls() -> dict[str, str]:
    made = Security.temporary()
    settings = {"ca-file": made.tls_ca_file}
    for role in ("scheduler", "worker", "client"):
        settings |= {f"{role}.key": made.tls_worker_key, f"{role}.cert": made.tls_worker_cert}
    return {f"distributed.comm.tls.{name}": str(value) for name, value in settings.items()}


def _start(cluster: "Cluster", job: Any, tls: dict[str, str]) -> Any:
    def configured(name: str) -> Any:
        return dask.config.get(f"jobqueue.{cluster.system}.{name}", None)

    exports = [
        f"export DASK_{name.replace('.', '__').replace('-', '_').upper()}={shlex.quote(value)}"
        for name, value in tls.items()
        if name.split(".")[3] in ("ca-file", "worker")
    ]
    scheduler = {"dashboard": False, "dashboard_address": _NOWHERE} | (configured("scheduler-options") or {})
    try:
        return _jobqueue("core").JobQueueCluster(
            job_cls=job,
            job_name="rio-db",
            cores=1,
            processes=1,
            memory=cluster.memory or configured("memory") or _MEMORY,
            walltime=cluster.walltime,
            queue=cluster.queue,
            protocol="tls://",
            scheduler_options=scheduler,
            job_script_prologue=[*(configured("job-script-prologue") or []), *exports],
            worker_extra_args=[*(configured("worker-extra-args") or []), "--dashboard-address", _NOWHERE],
            silence_logs=logging.CRITICAL,
        )
    except (OSError, RuntimeError, ValueError) as error:
        raise RioError(f"Cannot start a Dask scheduler: {error}. Check Dask's jobqueue.yaml.") from error


class _Scaled:
    """Asks for more jobs as the backlog grows, and again for those that ended.

    It gives none back before the end: a run's backlog dips between stages, and a job is slow to get.
    """

    def __init__(self, orders: Orders, tasks: Crew, jobs: Any, answers: _Answers, most: int) -> None:
        self._orders, self._tasks, self._jobs, self._answers, self._most = orders, tasks, jobs, answers, most
        self._wanted = self._tendings = 0

    def tend(self, seconds: float) -> bool:
        if self._tendings % _SCALE_EVERY == 0:
            self._heed_refusal()
            self._scale()
        self._tendings += 1
        return self._tasks.tend(seconds)

    def _scale(self) -> None:
        with suppress(ConnectionLostError), self._orders.store.begin() as connection:
            wanted = jobs_wanted(queue.backlog(connection, self._orders.scope), self._most)
            if wanted > self._wanted:
                log.info("Asking for batch jobs: %d in all.", wanted)
                self._wanted = wanted
        self._jobs.scale(jobs=self._wanted)

    def _heed_refusal(self) -> None:
        refusal, self._answers.refusal = self._answers.refusal, None
        if refusal and not self._answers.accepted:
            raise RioError(
                f"The batch system refused a job ({refusal}). Check --queue, --memory and --walltime."
            )
        if refusal:  # such as a limit on one user's jobs
            log.warning("The batch system refused a job (%s). The others go on.", refusal)
