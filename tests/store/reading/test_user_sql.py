from contextlib import suppress

import pytest

from rio_db import RioError
from tests.support import rio


@pytest.fixture
def db(empty):
    empty.sql("CREATE TABLE kept AS SELECT 1 AS n", write=True)
    return empty


def test_nothing_is_changed_without_write(db):
    for statement in (
        "DELETE FROM kept",
        "DROP TABLE kept",
        "COMMIT; DELETE FROM kept",
        "SELECT 1; COMMIT; DELETE FROM kept",
        "SET TRANSACTION READ WRITE; DELETE FROM kept; COMMIT",
        "WITH gone AS (DELETE FROM kept RETURNING n) SELECT * FROM gone",
        "SELECT * INTO copy FROM kept",
        "EXPLAIN ANALYZE DELETE FROM kept",
        "DO $$ BEGIN DELETE FROM kept; END $$",
    ):
        with pytest.raises(RioError, match="Add --write"):
            db.sql(statement)
    with pytest.raises(RioError, match="invalid transaction termination"):
        db.sql("DO $$ BEGIN COMMIT; SET TRANSACTION READ WRITE; DELETE FROM kept; END $$")
    with suppress(RioError):  # PostgreSQL 15 allows it
        db.sql("DO $$ BEGIN RESET transaction_read_only; DELETE FROM kept; END $$")
    assert db.sql("TABLE kept").rows == [(1,)]


def test_a_write_is_all_or_nothing(db):
    with pytest.raises(RioError, match="division by zero"):
        db.sql("DELETE FROM kept; SELECT 1 / 0", write=True)
    assert db.sql("UPDATE kept SET n = n + %s RETURNING n", [1], write=True).rows == [(2,)]
    db.sql("VACUUM kept", write=True)
    assert db.sql("TABLE kept").rows == [(2,)]


def test_what_only_reads_is_allowed(db):
    assert db.sql("/* a */ -- b\n (SELECT '100%' AS \"a:b\");").rows == [("100%",)]
    assert db.sql("SHOW transaction_read_only").rows == [("on",)]
    assert db.sql("EXPLAIN TABLE kept").columns == ["QUERY PLAN"]


def test_the_command(db, empty_url):
    assert "Add --write" in rio(empty_url, "sql", "COMMIT; DELETE FROM kept", status=1).stderr
    assert rio(empty_url, "sql", "-", "--format", "tsv", input="TABLE kept").stdout == "n\n1\n"
    rio(empty_url, "sql", "--write", "DELETE FROM kept")
    assert db.sql("TABLE kept").rows == []
