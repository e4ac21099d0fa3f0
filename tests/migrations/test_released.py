"""A database that a release has stored opens whole in this one.

Each `*.sql.gz` here is the demo's data as a release stored it, made small with few members and replicates.
The JSON beside it is what that release read from every public view. Neither is ever edited. To add a
release's pair, run `python -m tests.migrations.test_released NAME`.
"""

import contextlib
import hashlib
import io
import json
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

import rio_db
from tests.support import DEMO, demo_protein, file

HERE = Path(__file__).parent
CALLS = [
    "no_orthologs(below => 50)",
    "similarity_conflicts('demo-ARATH', 50, 10, 1)",
    "clade_species('Fungi')",
]
BY_THE_CLOCK = {"jobs_per_second", "seconds_left"}


def digest(db, source, columns):
    rows = db.sql(f"SELECT {', '.join(columns)} FROM {source}").rows
    cells = ([cell.timestamp() if hasattr(cell, "timestamp") else cell for cell in row] for row in rows)
    text = "\n".join(sorted(json.dumps(row, sort_keys=True) for row in cells))
    return {"columns": columns, "rows": len(rows), "sha256": hashlib.sha256(text.encode()).hexdigest()}


@pytest.mark.parametrize("release", ["1.0.0"])
def test_a_released_database_opens_whole(empty_url, release):
    rio_db.Backup(HERE / f"{release}.sql.gz").restore(empty_url)
    rio_db.upgrade(empty_url)
    db = rio_db.connect(empty_url)
    for source, then in json.loads((HERE / f"{release}.json").read_text()).items():
        assert digest(db, source, then["columns"]) == then, source

    # Its profiles, matrices and queue serve new work, and its old runs still give their trees.
    matrices = db.sql("SELECT xmin::text FROM store.matrix").rows
    assert db.work() == []
    assert db.run("queued").totals().analyses == 2
    assert db.sql("SELECT xmin::text FROM store.matrix").rows == matrices
    tree = io.StringIO()
    db.run("demo-CAEEL").gene_tree("LDH_CAEEL").write(tree, "nhx")
    assert "LDH_CAEEL" in tree.getvalue()


def test_a_released_family_is_recognised(empty_url):
    rio_db.Backup(HERE / "1.0.0.sql.gz").restore(empty_url)
    rio_db.upgrade(empty_url)
    with rio_db.connect(empty_url) as db:
        loaded = db.load_families(
            DEMO / "families.sto.gz", hmm=DEMO / "families.hmm.gz", max_members=30, bootstraps=10
        )
    assert [family.unchanged for family in loaded.families] == [True] * 5


def store_a_release(name):
    with TemporaryDirectory() as folder, rio_db.connect(folder) as db, contextlib.chdir(DEMO):
        db.load_families("families.sto.gz", hmm="families.hmm.gz", max_members=30, bootstraps=10)
        db.load_annotations("annotations.tsv.gz")
        db.annotate("ARATH.fasta", name="demo-ARATH", joint=True)
        db.annotate("CAEEL.fasta", name="demo-CAEEL")
        fasta = file(f">empty\n>new\n{demo_protein('LDH_CAEEL')}")
        db.annotate(fasta, name="queued", species="Vermis novus", sister_to="CAEEL", wait=False)
        views = [row[0] for row in db.sql("SELECT viewname FROM pg_views WHERE schemaname = 'public'").rows]
        read = {}
        for source in sorted(views) + CALLS:
            columns = db.sql(f"SELECT * FROM {source} LIMIT 0").columns
            read[source] = digest(db, source, [column for column in columns if column not in BY_THE_CLOCK])
        lines = (f"  {json.dumps(source)}: {json.dumps(then)}" for source, then in read.items())
        (HERE / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
        rio_db.Backup(HERE / f"{name}.sql.gz").save(folder)


if __name__ == "__main__":
    store_a_release(sys.argv[1])
