"""Comparisons of yeasts' proteomes, and of the curated families' genes, against their known orthologs.

    python -m benchmarks.comparisons

Confidence was fitted to half of the genes of two tables, and to half of the curated families.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

import rio_db
from benchmarks import yeasts
from benchmarks.setting import WORKERS, kept_database, load_reference
from benchmarks.tables import Row, print_table
from benchmarks.trials import fasta, genes_of
from benchmarks.truth import SETS, Family, Pair, listed, read_truth, score, species_of
from benchmarks.yeasts import FITTED, FIVE, NINE, UNFITTED, Curated, is_fitted

_PAIRS = """SELECT protein, other_protein, confidence FROM compared_orthologs
            WHERE comparison = %s AND run = %s AND other_run = %s"""
_PROTEOMES = 20
_BANDS = (5, 30, 50, 70, 90, 100)


@contextmanager
def yeast_database(with_library: bool = False) -> Iterator[rio_db.Database]:
    with kept_database("yeasts-with-library" if with_library else "yeasts") as db:
        if with_library:
            load_reference(db)
        yield db


def compare_yeasts(db: rio_db.Database, species: Sequence[str], share: float = 1) -> str:
    """Returns the comparison's name."""
    with TemporaryDirectory() as folder:
        return _finished(
            db.compare(
                yeasts.renamed_files(Path(folder), species, share), name="+".join(species), workers=WORKERS
            )
        )


def compare_families(db: rio_db.Database, families: Sequence[Family]) -> str:
    """Of the species with the most genes in these families. Those genes stand for each one's proteome."""
    counts = Counter(species_of(gene) for family in families for gene in family.rows)
    species = [code for code, _ in counts.most_common(_PROTEOMES)]
    files = [
        fasta(code, ((gene, row.replace("-", "")) for gene, row in genes_of(code, families).items()))
        for code in species
    ]
    return _finished(db.compare(files, name="families", workers=WORKERS))


def _finished(comparison: rio_db.Comparison) -> str:
    if failures := comparison.failures():
        raise RuntimeError(failures)
    return comparison.name


def confidences(db: rio_db.Database, comparison: str, table: Curated) -> dict[Pair, float]:
    return {table.old_pair(a, b): value for a, b, value in db.sql(_PAIRS, [comparison, *table.species]).rows}


def scored(table: Curated, calls: set[Pair], label: str) -> Iterator[Row]:
    """On the whole table and, if half of it was fitted to, on the other half."""
    for only_unfitted in (False, True)[: 1 + (table.name in FITTED)]:
        found = table.score(calls, only_unfitted)
        wrong = f"{table.wrongly_given(calls, only_unfitted):.1%}" if table.without else ""
        yield (
            table.name + ", unfitted half" * only_unfitted,
            label,
            found.precision,
            found.recall,
            found.f,
            wrong,
        )


HEADING = "table", "compared", "precision", "recall", "F", "of those with none, given one"


def accuracy(db: rio_db.Database, species: Sequence[str], tables: Sequence[str]) -> Iterator[Row]:
    comparison = compare_yeasts(db, species)
    for table in map(Curated, tables):
        calls = {pair for pair, value in confidences(db, comparison, table).items() if value >= 50}
        yield from scored(table, calls, f"{len(species)} proteomes")


def calibration(db: rio_db.Database) -> Iterator[Row]:
    """Only pairs that no model was fitted to."""
    yield "table", *(f"{low} to {high - 1}" for low, high in pairwise(_BANDS))
    for species, names in (FIVE, FITTED), (NINE, UNFITTED[:1]):
        for table in map(Curated, names):
            pairs = pd.DataFrame(
                (value, truth)
                for pair, value in confidences(db, compare_yeasts(db, species), table).items()
                if (truth := table.truth(pair)) is not None
                and not (table.name in FITTED and is_fitted(pair[0]))
            )
            bands = pairs[1].groupby(pd.cut(pairs[0], _BANDS, right=False), observed=False)
            yield table.name, *(f"{own.mean():.0%} of {len(own):,}" for _, own in bands)


def curated_families() -> Iterator[Row]:
    yield "set", "proteomes", "precision", "recall", "F"
    for truth in map(read_truth, SETS):
        with kept_database(f"{truth.name}-judged") as db:
            runs = set(db.comparison(compare_families(db, truth.judged)).info().runs)
            calls = db.sql("SELECT protein, other_protein, confidence FROM compared_orthologs").rows
        known = listed(truth.judged, lambda pair, runs=runs: runs.issuperset(map(species_of, pair)))
        found = score(known, {(one, other): value for one, other, value in calls})
        yield truth.name, len(runs), found.precision, found.recall, found.f


def main() -> None:
    with yeast_database() as db:
        cases = (FIVE, FITTED), (FIVE[:2], FITTED[:1]), (NINE, FITTED + UNFITTED)
        print_table("With no library", [HEADING, *(row for case in cases for row in accuracy(db, *case))])
        print_table("Pairs that are orthologs, by confidence", calibration(db))
    with yeast_database(with_library=True) as db:
        print_table("With the reference library", [HEADING, *accuracy(db, FIVE, FITTED)])
    print_table("Curated families that were not fitted to", curated_families())


if __name__ == "__main__":
    main()
