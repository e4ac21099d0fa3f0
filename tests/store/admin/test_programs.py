import pytest

from rio_db.store.admin.programs import programs


@pytest.mark.parametrize(
    ("version", "lacking", "is_used"), [("16.14", "", True), ("17.2", "", False), ("16.14", "initdb", False)]
)
def test_a_whole_installed_build_of_the_right_version_goes_first(
    tmp_path, monkeypatch, version, lacking, is_used
):
    for name in {"postgres", "initdb", "pg_ctl", "psql", "pg_dump"} - {lacking}:
        (tmp_path / name).write_text(f"#!/bin/sh\necho '{name} (PostgreSQL) {version}'\n")
        (tmp_path / name).chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    assert (programs.__wrapped__() == tmp_path) == is_used
