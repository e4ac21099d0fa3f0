"""A comparison that is killed, that fails, or whose runs do."""

import signal

import pytest

import rio_db
from tests.comparison.genomes import files, rows
from tests.faults.harness import Gate, sql, trigger
from tests.support import DEMO


@pytest.fixture
def folder_of_genomes(tmp_path):
    for genome in files():
        (tmp_path / genome.name).write_bytes(genome.read())
    return tmp_path


@pytest.mark.slow
def test_a_command_killed_in_every_stage_resumes(empty, empty_url, compared, start, folder_of_genomes):
    arguments = "compare", folder_of_genomes, "--name", "abc", "--workers", 1
    for gate in [
        Gate(empty_url, table) for table in ("search", "gene_family", "compared_protein", "orthogroup")
    ]:
        command = start(empty_url, *arguments)
        gate.wait()
        command.signal_all(signal.SIGKILL)
        command.ends(-signal.SIGKILL)
        gate.open()
    start(empty_url, *arguments).ends()
    assert rows(empty, "abc") == rows(compared, "abc")


@pytest.mark.parametrize("table", ["search", "compared_protein"])
def test_a_failed_stage_is_retried(empty, empty_url, compared, table):
    mend = trigger(
        empty_url, table, "RAISE 'broken'", when="NEW.query_run_id = 3" if table == "search" else "true"
    )
    comparison = empty.compare(files(), name="abc")
    assert comparison.info().status == "failed" and not rows(empty, "abc")["orthogroups"]
    assert [failure.run for failure in comparison.failures()] == ["abc"]
    mend()
    assert empty.retry("abc") == 1 and comparison.wait().status == "done"
    assert rows(empty, "abc") == rows(compared, "abc")


def test_genes_are_related_only_once_their_runs_have_domains(url):
    db, mend = rio_db.connect(url), trigger(url, "domain", "RAISE 'broken'")
    comparison = db.compare([DEMO / "ARATH.fasta", DEMO / "CAEEL.fasta"], name="c")
    assert comparison.info().status == "failed"
    assert sql(url, "SELECT DISTINCT status FROM store.job WHERE kind = 'relate'") == [("pending",)]
    mend()
    db.retry("c")
    assert comparison.wait().status == "done" and comparison.report().core
