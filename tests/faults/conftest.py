import os
import shutil
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

import rio_db
from tests.conftest import throwaway
from tests.faults import harness


@pytest.fixture(scope="session")
def _small_template(server_url):
    with throwaway(server_url) as url:
        with rio_db.connect(url) as db:
            harness.load_small(db)
        yield url


@pytest.fixture(scope="session")
def undisturbed(server_url, _small_template):
    """The rows of a run that nothing happened to."""
    with throwaway(server_url, _small_template) as url:
        harness.annotate(url)
        rows = harness.outcome(url)
    assert len(rows["orthology"]) > 500 and rows["function_call"]
    return rows


@pytest.fixture
def url(server_url, _small_template):
    """A small library, not yet precomputed."""
    with throwaway(server_url, _small_template) as url:
        yield url


@pytest.fixture
def started():
    """Processes that are to be killed after the test, should it fail before they end."""
    processes = []
    yield processes
    for process in processes:
        process.discard()


@pytest.fixture
def start(started):
    def start(*arguments, **options):
        started.append(harness.command(*arguments, **options))
        return started[-1]

    return start


@pytest.fixture
def folder(tmp_path):
    """The small library, in an embedded server of the test's own, which is stopped."""
    with rio_db.connect(tmp_path / "db") as db:
        harness.load_small(db)
    yield tmp_path / "db"
    rio_db.stop_server(tmp_path / "db")


@pytest.fixture
def inject(tmp_path):
    """Makes the environment in which every Python process first runs this code."""

    def inject(code):
        (tmp_path / "sitecustomize.py").write_text(code)
        return {"PYTHONPATH": os.pathsep.join(filter(None, [str(tmp_path), os.environ.get("PYTHONPATH")]))}

    return inject


@pytest.fixture(scope="session")
def shared_server():
    """The oldest PostgreSQL that the system has, on a loopback port and behind a password."""
    programs = min(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
    if not programs:
        pytest.skip("the system has no PostgreSQL server")
    port, user = harness.free_port(), None if os.geteuid() else "postgres"
    with TemporaryDirectory() as scratch:
        if user:
            shutil.chown(scratch, user)

        def run(program, *arguments):
            command = [programs.with_name(program), "-D", f"{scratch}/data", *arguments]
            subprocess.run(command, user=user, cwd=scratch, check=True, stdout=subprocess.DEVNULL)

        Path(scratch, "password").write_text("s3cret-word")
        run("initdb", "-U", "boss", "-A", "scram-sha-256", "--pwfile=password", "-E", "UTF8", "--no-sync")
        settings = f"-h 127.0.0.1 -p {port} -k '' -c fsync=off"
        run("pg_ctl", "start", "-l", "log", "-o", settings)
        try:
            yield f"postgresql://boss:s3cret-word@127.0.0.1:{port}/postgres"
        finally:
            run("pg_ctl", "stop", "-m", "immediate")


@pytest.fixture
def shared_url(shared_server):
    with throwaway(shared_server) as url:
        yield url
