"""The data and the databases that the benchmarks run on."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import rio_db

DATA = Path(os.environ.get("RIO_DB_DATA", Path(__file__).parents[2] / "shared" / "data"))
REFERENCE = DATA / "reference"
PAPER_TREE = DATA / "species_trees" / "tree_of_life_bin_1-4.nhx"
WORKERS = 2


def require_data() -> None:
    if not DATA.is_dir():
        sys.exit(f"Skipped: there is no data in {DATA}. Set RIO_DB_DATA.")


@contextmanager
def scratch_database() -> Iterator[rio_db.Database]:
    require_data()
    with TemporaryDirectory(prefix="rio-db-") as folder, rio_db.connect(folder) as db:
        yield db


@contextmanager
def kept_database(name: str) -> Iterator[rio_db.Database]:
    """A scratch one, unless RIO_DB_BENCHMARK names a folder in which to keep it, with its runs."""
    require_data()
    kept = os.environ.get("RIO_DB_BENCHMARK")
    with rio_db.connect(Path(kept, name)) if kept else scratch_database() as db:
        yield db


@contextmanager
def reference_database(on_paper_tree: bool = True) -> Iterator[rio_db.Database]:
    """The reference library. The paper's tree has fewer of its species than the built-in one."""
    with kept_database("paper-tree" if on_paper_tree else "built-in-tree") as db:
        if on_paper_tree and not db.status().library.families:
            db.init(PAPER_TREE)
        load_reference(db)
        yield db


def load_reference(db: rio_db.Database) -> None:
    if not db.status().library.families:
        db.load_families(REFERENCE / "families.sto.gz", hmm=REFERENCE / "families.h3m.gz")
        db.load_annotations([REFERENCE / "annotations.tsv.gz", REFERENCE / "go.obo.gz"])


def run_names(db: rio_db.Database) -> set[str]:
    return {name for (name,) in db.sql("SELECT run FROM runs WHERE status = 'done'").rows}
