"""Species trees, the groups of their roots, and the events on their branches, against what is known.

python -m benchmarks.history
"""

from collections import Counter
from collections.abc import Iterator, Mapping

import rio_db
from benchmarks import animals, genomes
from benchmarks.comparisons import compare_yeasts, yeast_database
from benchmarks.setting import DATA, WORKERS, kept_database, scratch_database
from benchmarks.tables import Row, print_table
from benchmarks.yeasts import NINE

_YEASTS = (
    "YEAST CANGA",
    "YEAST CANGA ZYGRC",
    "KLULA LACTC",
    "CANAL PICST",
    "SCHPO YARLI",
    "SCHPO YARLI CANAL PICST",
)
_MAMMALS = "MOUSE RAT HUMAN PANTR"
_ANIMALS = "DROME CAEEL", "DROME CAEEL CIOIN", "DANRE TETNG", "MOUSE RAT", "HUMAN PANTR", _MAMMALS
_ANIMALS += f"{_MAMMALS} CANLF", f"{_MAMMALS} CANLF MONDO", f"{_MAMMALS} CANLF MONDO CHICK"
_SPLIT = """SELECT avg((a.orthogroup = b.orthogroup IS NOT TRUE)::integer)::float FROM compared_orthologs o
            LEFT JOIN orthogroups a USING (comparison, run, protein)
            LEFT JOIN orthogroups b
              ON (b.comparison, b.run, b.protein) = (o.comparison, other_run, other_protein)
            WHERE o.comparison = %s AND o.confidence >= 90
              AND coalesce(part_start, other_part_start) IS NULL"""


def _tree(db: rio_db.Database, label: str, comparison: str, known: list[str]) -> Row:
    root, *clades = db.comparison(comparison).report().clades
    found = {
        frozenset(side): own.support for own in clades for side in (set(root.runs) - {*own.runs}, own.runs)
    }
    supports = [found[side] for own in known if (side := frozenset(own.split())) in found]
    [(split,)] = db.sql(_SPLIT, [comparison]).rows
    return label, f"{len(supports)} of {len(known)}", round(min(supports)), f"{split:.2%}"


def trees() -> Iterator[Row]:
    yield "proteomes", "known splits found", "their least support", "pairs at 90 that the groups split"
    with animals.comparison() as db:
        yield _tree(db, "12 animals", animals.NAME, list(_ANIMALS))
    with yeast_database() as db:
        yield _tree(db, "9 yeasts", compare_yeasts(db, NINE), list(_YEASTS))
    with kept_database("microsporidia") as db:
        db.compare(DATA / "microsporidia" / "proteomes", name="all", workers=WORKERS)
        rows = (DATA / "microsporidia" / "clades.tsv").read_text().splitlines()[1:]
        yield _tree(db, "46 microsporidia", "all", [row.split("\t")[1] for row in rows])


def groups() -> Iterator[Row]:
    """Every second group by size was kept from the choice of the rules."""
    yield "groups", "precision", "recall", "F"
    with animals.comparison() as db:
        sql = "SELECT array_agg(protein) FROM orthogroups WHERE comparison = %s GROUP BY orthogroup"
        found, every = (
            [set(genes) for (genes,) in db.sql(sql, [animals.NAME]).rows],
            list(animals.curated_groups()),
        )
    for label, judged in (
        ("those that the rules were chosen on", every[::2]),
        ("the others", every[1::2]),
        ("all", every),
    ):
        score = animals.group_score(found, judged)
        yield label, score.precision, score.recall, score.f


def found_events(
    db: rio_db.Database, comparison: str, least: float
) -> Counter[tuple[genomes.Held, int, str]]:
    sql = """SELECT runs, protein, event FROM gene_events JOIN clades USING (comparison, clade)
             WHERE comparison = %s AND confidence >= %s"""
    rows = db.sql(sql, [comparison, least]).rows
    return Counter((frozenset(runs), genomes.family_of(gene), event) for runs, gene, event in rows)


def _of_kind(events: Mapping[tuple[genomes.Held, int, str], int], kind: str) -> int:
    return sum(count for (*_, event), count in events.items() if event == kind)


def events() -> Iterator[Row]:
    yield "depth", "event", "true", "found on their branch, at 50", "calls at 90", "of those, right"
    for seed, depth in enumerate((0.35, 0.8)):
        truth = genomes.evolve(24, 300, seed, depth)
        with scratch_database() as db:
            db.compare(truth.files(), name="c", workers=WORKERS, isoforms=False)
            likely, sure = (found_events(db, "c", least) for least in (50, 90))
        for kind in "origin", "duplication", "loss":
            true, calls = _of_kind(truth.events, kind), _of_kind(sure, kind)
            found, right = (_of_kind(own & truth.events, kind) for own in (likely, sure))
            yield str(depth), kind, true, f"{found / true:.0%}", calls, f"{right / calls:.1%}"


def main() -> None:
    print_table("Species trees", trees())
    print_table("The groups of the animals' root", groups())
    print_table("Events in 24 simulated proteomes", events())


if __name__ == "__main__":
    main()
