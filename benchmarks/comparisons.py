"""Comparisons of yeasts' proteomes, against their known orthologs.

python -m benchmarks.comparisons
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import rio_db
from benchmarks import yeasts
from benchmarks.setting import WORKERS, kept_database, load_reference
from benchmarks.tables import Row, print_table
from benchmarks.trials import fasta, genes_of
from benchmarks.truth import Pair, TruthSet, species_of
from benchmarks.yeasts import FITTED, FIVE, NINE, UNFITTED, Curated

_PAIRS = """SELECT protein, other_protein, confidence FROM compared_orthologs
            WHERE comparison = %s AND run = %s AND other_run = %s"""
_PROTEOMES = 20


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


def compare_families(db: rio_db.Database, truth: TruthSet) -> rio_db.Comparison:
    """Of the species with the most genes in these families. Those genes stand for each one's proteome."""
    db.init(truth.species_tree)
    counts = Counter(species_of(gene) for family in truth.families for gene in family.rows)
    files = [
        fasta(code, ((gene, row.replace("-", "")) for gene, row in genes_of(code, truth.families).items()))
        for code, _ in counts.most_common(_PROTEOMES)
    ]
    return db.comparison(_finished(db.compare(files, name="families", workers=WORKERS)))


def _finished(comparison: rio_db.Comparison) -> str:
    if failures := comparison.failures():
        raise RuntimeError(failures)
    return comparison.name


def confidences(db: rio_db.Database, comparison: str, table: Curated) -> dict[Pair, float]:
    return {table.old_pair(a, b): value for a, b, value in db.sql(_PAIRS, [comparison, *table.species]).rows}


def scored(table: Curated, calls: set[Pair], label: str) -> Row:
    found, wrong = table.score(calls), f"{table.wrongly_given(calls):.1%}" if table.without else ""
    return table.name, label, found.precision, found.recall, found.f, wrong


HEADING = "table", "compared", "precision", "recall", "F", "of those with none, given one"


def accuracy(db: rio_db.Database, species: Sequence[str], tables: Sequence[str]) -> Iterator[Row]:
    comparison = compare_yeasts(db, species)
    for table in map(Curated, tables):
        calls = {pair for pair, value in confidences(db, comparison, table).items() if value >= 50}
        yield scored(table, calls, f"{len(species)} proteomes")


def main() -> None:
    with yeast_database() as db:
        cases = (FIVE, FITTED), (FIVE[:2], FITTED[:1]), (NINE, FITTED + UNFITTED)
        print_table("With no library", [HEADING, *(row for case in cases for row in accuracy(db, *case))])
    with yeast_database(with_library=True) as db:
        print_table("With the reference library", [HEADING, *accuracy(db, FIVE, FITTED)])


if __name__ == "__main__":
    main()
