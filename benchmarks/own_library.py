"""S. pombe's orthologs in S. cerevisiae, from a library that is made of four yeasts' proteomes.

    python -m benchmarks.own_library

Beside it stands the reference library, whose members are Swiss-Prot's. Both have the same Pfam models.
"""

from collections.abc import Iterator

import rio_db
from benchmarks.comparisons import HEADING, scored
from benchmarks.setting import REFERENCE, WORKERS, kept_database, reference_database
from benchmarks.tables import Row, print_table
from benchmarks.timing import seconds
from benchmarks.yeasts import FIVE, Curated, original
from rio_db.formats.names import entry_of

_PAIRS = """SELECT protein, member_protein FROM protein_orthologs
            WHERE run = 'SCHPO' AND member_species = 'YEAST' AND confidence >= 50"""


def annotated(db: rio_db.Database, label: str) -> Iterator[Row]:
    table = Curated("SCHPO-YEAST")
    names = {entry_of(member): member for _, member in table.pairs}
    took = seconds(lambda: db.annotate(original("SCHPO"), name="SCHPO", species="SCHPO", workers=WORKERS))
    calls = {(protein, names.get(member, member)) for protein, member in db.sql(_PAIRS).rows}
    yield *next(scored(table, calls, label)), f"{took:.0f} s"


def main() -> None:
    rows = [(*HEADING, "annotating")]
    with kept_database("own-library") as db:
        if not db.status().library.families:
            db.place_species("LACTC", sister_to="KLULA")
            files, models = list(map(original, FIVE[1:])), REFERENCE / "families.h3m.gz"
            print(
                f"Loaded in {seconds(lambda: db.load_proteomes(files, hmm=models, workers=WORKERS)):.0f} s.\n"
            )
        rows += annotated(db, "`load proteomes --hmm`")
    with reference_database(on_paper_tree=False) as db:
        rows += annotated(db, "`load families`")
    print_table("`protein_orthologs` at 50", rows)


if __name__ == "__main__":
    main()
