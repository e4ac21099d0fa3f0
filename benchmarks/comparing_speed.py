"""Five yeasts' proteomes beside Proteinortho, and how a comparison grows with more of them."""

import subprocess
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

import rio_db
from benchmarks.comparisons import HEADING, confidences, scored
from benchmarks.setting import WORKERS, kept_database, scratch_database
from benchmarks.tables import print_table
from benchmarks.timing import Figure, at_most, command, seconds, under
from benchmarks.yeasts import FITTED, FIVE, NINE, Curated, renamed_files

_DEMO = Path(rio_db.__file__).parent / "data" / "demo"
_STAGES = """SELECT kind::text, sum(extract(epoch FROM finished_at - started_at))::float8 FROM store.job
             WHERE comparison_id = (SELECT id FROM store.comparison WHERE name = %s) GROUP BY kind"""
_SIZE = "SELECT sum(pg_total_relation_size(oid)) FROM pg_class WHERE relname = ANY (%s)"
_TABLES = ["protein", "search", "gene_family", "compared_protein", "orthogroup"]


def measure() -> Iterator[Figure]:
    with scratch_database() as db:
        command(db, "compare", _DEMO / "ARATH.fasta", _DEMO / "CAEEL.fasta", "--name", "compiling")
    with TemporaryDirectory() as folder, kept_database("yeasts-timed") as db:
        files, rows = renamed_files(Path(folder), NINE), [HEADING]
        peer = seconds(lambda: _proteinortho(files[: len(FIVE)]))
        ours = command(db, "compare", *files[: len(FIVE)], "--name", "+".join(FIVE), "--workers", WORKERS)
        yield at_most("`compare`, 5 yeasts", ours.seconds, "Proteinortho", peer, 2)
        yield under("a worker's memory, with its search", ours.gigabytes, 2, "GB")
        yield _stages(db, "+".join(FIVE))
        for table in map(Curated, FITTED):
            calls = {pair for pair, value in confidences(db, "+".join(FIVE), table).items() if value >= 50}
            rows += [
                *scored(table, calls, "rio-db"),
                *scored(table, _groups(Path(folder), table), "Proteinortho"),
            ]
        yield from _growth(db, files)
    print_table("\nThe same two runs", rows)


def _growth(db: rio_db.Database, files: list[Path]) -> Iterator[Figure]:
    """Each of these does only the searches that those before it have not."""
    for count in 2, 7, 9:
        name = "+".join(NINE[:count])
        usage = command(db, "compare", *files[:count], "--name", name, "--workers", WORKERS)
        yield Figure(f"then {count} yeasts", f"{usage.seconds:.3g} s, in {usage.gigabytes:.2g} GB")
        yield _stages(db, name)
    [(size,)] = db.sql(_SIZE, [_TABLES]).rows
    yield Figure("all of these in the database", f"{size / 10**6:.0f} MB")


def _stages(db: rio_db.Database, name: str) -> Figure:
    times = ", ".join(f"{stage} {time:.3g} s" for stage, time in db.sql(_STAGES, [name]).rows)
    return Figure("its jobs, on both cores together", times)


def _proteinortho(files: list[Path]) -> None:
    arguments = ["proteinortho", f"-cpus={WORKERS}", "-project=peer", *(file.name for file in files)]
    subprocess.run(arguments, cwd=files[0].parent, check=True, capture_output=True)


def _groups(folder: Path, table: Curated) -> set[tuple[str, str]]:
    """The pairs within Proteinortho's groups."""
    groups = pd.read_csv(folder / "peer.proteinortho.tsv", sep="\t")[[f"{code}.fa" for code in table.species]]
    pairs = (pair for ones, others in groups.values for pair in product(ones.split(","), others.split(",")))
    return {table.old_pair(*pair) for pair in pairs if "*" not in pair}
