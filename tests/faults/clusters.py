"""A real Dask scheduler on loopback, and a stand-in for Slurm that starts real workers."""

import os
import sys

from tests.faults.harness import Process, free_port, until

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")

# A batch system that runs a job at once, on this machine.
SBATCH = """#!/bin/sh
if grep -q '^#SBATCH -p closed' "$1"; then echo 'sbatch: error: invalid partition' >&2; exit 1; fi
cp -p "$1" "$0.$$.job"
setsid bash "$0.$$.job" > "$0.$$.log" 2>&1 &
echo "Submitted batch job $!"
"""
SCANCEL = '#!/bin/bash\nkill -KILL -- "-$1"\n'


class Dask:
    def __init__(self, started):
        self._started, port = started, free_port()
        self.address = f"tcp://127.0.0.1:{port}"
        self.scheduler = self._start("scheduler", "--port", port)
        until(lambda: "Scheduler at" in self.scheduler.output)

    def add_worker(self, threads=1):
        return self._start("worker", self.address, "--nthreads", threads, "--no-nanny")

    def _start(self, *arguments):
        self._started.append(Process([sys.executable, "-m", "dask", *arguments, *LOOPBACK]))
        return self._started[-1]


def slurm_in(folder):
    """The environment in which its commands are found."""
    for name, script in ("sbatch", SBATCH), ("scancel", SCANCEL):
        (folder / name).write_text(script)
        (folder / name).chmod(0o755)
    return {"PATH": f"{folder}:{os.environ['PATH']}", "DASK_JOBQUEUE__SLURM__INTERFACE": "lo"}
