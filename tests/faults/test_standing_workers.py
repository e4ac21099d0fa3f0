"""The workers of `serve`, which outlive any one run."""

import pytest

import rio_db
from rio_db.api import server
from rio_db.library.load_annotations import load_annotations
from rio_db.store.connection import Store
from rio_db.workers import supervisor
from tests.faults.harness import annotate, outcome, sql, until
from tests.support import file

pytestmark = pytest.mark.slow


def test_they_outlast_any_error_and_see_new_annotations(url, undisturbed, monkeypatch, caplog):
    errors, tally = [OSError("out of descriptors"), KeyError("a bug")], supervisor.status.tally

    def failing(*arguments):
        if errors:
            raise errors.pop()
        return tally(*arguments)

    monkeypatch.setattr(supervisor.status, "tally", failing)
    monkeypatch.setattr(server, "_RESTART_SECONDS", 0)
    numbers = "SELECT DISTINCT term FROM function_call WHERE kind = 'ec'"
    with rio_db.connect(url).background_workers(1):
        run = annotate(url, wait=False)
        until(lambda: run.info().status == "done")
        assert outcome(url) == undisturbed
        assert "out of descriptors" in caplog.text and "a bug" in caplog.text

        rows = "".join(
            f"{key}\t7.7.7.7\n" for (key,) in sql(url, "SELECT DISTINCT member_accession FROM members")
        )
        load_annotations(Store(url), [file("Entry\tEC number\n" + rows)], lambda _: None)
        until(lambda: run.info().status == "done")
        assert sql(url, numbers) == [("7.7.7.7",)]
