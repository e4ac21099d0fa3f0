"""Yeasts annotated against libraries that are made of other yeasts' proteomes, and the same yeasts compared.

python -m benchmarks.own_library
"""

from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager

import rio_db
from benchmarks import animals
from benchmarks.comparisons import HEADING, compare_yeasts, scored, yeast_database
from benchmarks.setting import REFERENCE, WORKERS, kept_database, reference_database, run_names
from benchmarks.tables import Row, print_table
from benchmarks.truth import Pair
from benchmarks.yeasts import FIVE, NINE, Curated, old_name, original
from rio_db.formats.names import entry_of

_ANNOTATED = "SELECT protein, member_protein, confidence FROM protein_orthologs WHERE run = %s"
_COMPARED = """SELECT protein, other_run, other_protein, confidence FROM compared_orthologs
               WHERE comparison = %s AND run = %s"""


@contextmanager
def _annotated(
    name: str, query: str, species: tuple[str, ...], **options: object
) -> Iterator[rio_db.Database]:
    with kept_database(name) as db:
        if query not in run_names(db):
            db.place_species("LACTC", sister_to="KLULA")
            db.load_proteomes(
                [original(code) for code in species if code != query], workers=WORKERS, **options
            )
            db.annotate(original(query), name=query, species=query, workers=WORKERS)
        yield db


def of_four() -> AbstractContextManager[rio_db.Database]:
    """With the reference library's models."""
    return _annotated("own-library", "SCHPO", FIVE, hmm=REFERENCE / "families.h3m.gz")


def of_eight() -> AbstractContextManager[rio_db.Database]:
    return _annotated("yeasts-YEAST", "YEAST", NINE)


def compared(db: rio_db.Database) -> dict[Pair, float]:
    """YEAST's pairs among the nine, by the names that a run and a library have for them."""
    rows = db.sql(_COMPARED, [compare_yeasts(db, NINE), "YEAST"]).rows
    return {(old_name("YEAST", a), entry_of(old_name(run, b))): value for a, run, b, value in rows}


def _confidences(db: rio_db.Database, run: str) -> dict[Pair, float]:
    return {(protein, member): value for protein, member, value in db.sql(_ANNOTATED, [run]).rows}


def accuracy(db: rio_db.Database, label: str) -> Row:
    table = Curated("SCHPO-YEAST")
    names = {entry_of(member): member for _, member in table.pairs}
    rows = db.sql(f"{_ANNOTATED} AND member_species = 'YEAST' AND confidence >= 50", ["SCHPO"]).rows
    return scored(table, {(protein, names.get(member, member)) for protein, member, _ in rows}, label)


def disagreement(label: str, annotated: Mapping[Pair, float], compared: Mapping[Pair, float]) -> Row:
    cells = []
    for one, other in (annotated, compared), (compared, annotated):
        sure = [pair for pair, value in one.items() if value >= 90]
        cells.append(f"{sum(other.get(pair, 0) < 50 for pair in sure) / len(sure):.1%} of {len(sure):,}")
    return label, *cells


def agreement() -> Iterator[Row]:
    yield "proteomes", "90 or more by `annotate`, under 50 by `compare`", "the other way round"
    with of_eight() as db, yeast_database() as other:
        yield disagreement("YEAST, with eight yeasts", _confidences(db, "YEAST"), compared(other))
    with animals.library() as db, animals.comparison() as other:
        pairs = {(a, b): value for a, _, b, value in other.sql(_COMPARED, [animals.NAME, animals.QUERY]).rows}
        yield disagreement("the fly, with eleven animals", _confidences(db, animals.QUERY), pairs)


def main() -> None:
    with of_four() as own, reference_database(on_paper_tree=False) as reference:
        reference.annotate(original("SCHPO"), name="SCHPO", species="SCHPO", workers=WORKERS)
        rows = accuracy(own, "`load proteomes --hmm`"), accuracy(reference, "`load families`")
    print_table("`protein_orthologs` at 50", [HEADING, *rows])
    print_table("The two commands", agreement())


if __name__ == "__main__":
    main()
