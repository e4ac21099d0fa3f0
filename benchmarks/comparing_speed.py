"""Comparisons of real proteomes from FASTA files, each beside Proteinortho."""

import subprocess
from collections.abc import Iterator, Sequence
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

import rio_db
from benchmarks import strains
from benchmarks.comparisons import HEADING, confidences, scored
from benchmarks.setting import DATA, WORKERS, kept_database, scratch_database
from benchmarks.tables import frame, print_table
from benchmarks.timing import Figure, Usage, at_least, at_most, command, seconds, under
from benchmarks.yeasts import FITTED, FIVE, Curated, renamed_files
from rio_db.formats.proteome import read_proteome
from rio_db.formats.text import stem_of

_DEMO = Path(rio_db.__file__).parent / "data" / "demo"
_STAGES = """SELECT kind::text, sum(extract(epoch FROM finished_at - started_at))::float8
             FROM store.job WHERE owner_id = (SELECT id FROM store.comparison WHERE name = %s)
             GROUP BY job.kind ORDER BY job.kind"""
_PEERS = 12  # proteomes, since Proteinortho takes too long for dozens


def yeasts() -> Iterator[Figure]:
    with TemporaryDirectory() as folder, kept_database("yeasts-timed") as db:
        files, rows = renamed_files(Path(folder), FIVE), [HEADING]
        peer, ours = _proteinortho(files), compared(db, files, "yeasts")
        yield at_most("5 yeasts", ours.seconds, "Proteinortho", peer, 0.7)
        yield from usage(db, "yeasts", ours)
        for table in map(Curated, FITTED):
            calls = {pair for pair, value in confidences(db, "yeasts", table).items() if value >= 50}
            rows += [
                scored(table, calls, "rio-db"),
                scored(table, _groups(Path(folder), table), "Proteinortho"),
            ]
    print_table("\nThe same two runs", rows)


def bacteria() -> Iterator[Figure]:
    with TemporaryDirectory() as folder, kept_database("strains-timed") as db:
        files = _bare(DATA / "strains" / "proteomes", Path(folder))
        peer, ours = _proteinortho(files[::4][:_PEERS]), compared(db, files, "strains")
        yield at_most(f"{len(files)} strains", ours.seconds, f"Proteinortho on {_PEERS}", peer, 1)
        yield from usage(db, "strains", ours)
        yield from strains.checks(db, "strains")


def microsporidia() -> Iterator[Figure]:
    with (
        TemporaryDirectory() as folder,
        scratch_database() as few,
        kept_database("microsporidia-timed") as db,
    ):
        files = _bare(DATA / "microsporidia" / "proteomes", Path(folder))
        peer = _proteinortho(files[::4])
        quarter = compared(few, files[::4], "few")
        ours = compared(db, files, "all")
        yield at_most(f"{_PEERS} microsporidia", quarter.seconds, "Proteinortho", peer, 1)
        yield at_most(f"{len(files)} microsporidia", ours.seconds, f"rio-db on {_PEERS}", quarter.seconds, 6)
        scaled = peer * len(files) * (len(files) - 1) / (_PEERS * (_PEERS - 1))
        yield at_most("the same", ours.seconds, "Proteinortho, scaled by the pairs", scaled, 0.2)
        yield from usage(db, "all", ours)


def animals() -> Iterator[Figure]:
    with TemporaryDirectory() as folder, kept_database("animals-timed") as db:
        files = _bare(DATA / "whole", Path(folder), rename=True)
        peer, ours = _proteinortho(files), compared(db, files, "animals")
        yield at_most("4 whole animals", ours.seconds, "Proteinortho", peer, 2)
        yield from usage(db, "animals", ours)
        yield at_least("zebrafish-human namesakes in one group", namesakes_together(db, "animals"), 0.95)


def namesakes_together(db: rio_db.Database, comparison: str) -> float:
    groups = frame(db, "SELECT protein, orthogroup FROM orthogroups WHERE comparison = %s", comparison)
    group_of, named = dict(groups.values), []
    for code in "DANRE", "HUMAN":
        proteins = read_proteome(next((DATA / "whole").rglob(f"{code}.*"))).proteins
        reviewed = ((n, p.name) for n, p in enumerate(proteins) if p.name.startswith("sp|"))
        named.append(
            {name.split("|")[2].partition("_")[0]: group_of.get(f"{code.lower()}{n}") for n, name in reviewed}
        )
    fish, human = named
    return pd.Series([fish[name] == (human[name] or "") for name in fish.keys() & human.keys()]).mean()


def compared(db: rio_db.Database, files: Sequence[Path], name: str) -> Usage:
    with scratch_database() as other:  # so that nothing is left to compile
        command(other, "compare", _DEMO / "ARATH.fasta", _DEMO / "CAEEL.fasta", "--name", "compiling")
    return command(db, "compare", *files, "--name", name, "--workers", WORKERS)


def usage(db: rio_db.Database, name: str, used: Usage) -> Iterator[Figure]:
    yield under("the largest process, with its search", used.gigabytes, 2, "GB")
    times = ", ".join(f"{stage} {time:.0f} s" for stage, time in db.sql(_STAGES, [name]).rows if time >= 1)
    yield Figure("the jobs, on both cores together", times)
    yield Figure("the database", f"{db.status().library.database_bytes / 10**6:.0f} MB")


def _bare(source: Path, folder: Path, rename: bool = False) -> list[Path]:
    """Plain files, whose headers say nothing."""
    paths = []
    for file in sorted(source.rglob("*.gz")):
        stem, proteins = stem_of(file), read_proteome(file).proteins
        records = (
            f">{f'{stem.lower()}{n}' if rename else p.name}\n{p.sequence}\n" for n, p in enumerate(proteins)
        )
        paths.append(folder / f"{stem}.fa")
        paths[-1].write_text("".join(records))
    return paths


def _proteinortho(files: list[Path]) -> float:
    arguments = ["proteinortho", f"-cpus={WORKERS}", "-project=peer", *(file.name for file in files)]
    return seconds(lambda: subprocess.run(arguments, cwd=files[0].parent, check=True, capture_output=True))


def _groups(folder: Path, table: Curated) -> set[tuple[str, str]]:
    """The pairs within Proteinortho's groups."""
    groups = pd.read_csv(folder / "peer.proteinortho.tsv", sep="\t")[[f"{code}.fa" for code in table.species]]
    pairs = (pair for ones, others in groups.values for pair in product(ones.split(","), others.split(",")))
    return {table.old_pair(*pair) for pair in pairs if "*" not in pair}
