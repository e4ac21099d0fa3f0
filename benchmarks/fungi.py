"""Orthologs of whole proteins, against the tables of PomBase and of the Yeast Gene Order Browser."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean

import rio_db
from benchmarks.setting import DATA, WORKERS, reference_database, run_names
from benchmarks.tables import Row, print_table
from benchmarks.truth import Pair
from benchmarks.yeasts import truth_lines

_RUNS = {
    "SCHPO": {"species": "SCHPO"},
    "LACTC": {"species": "LACTC", "sister_to": "KLULA"},
}
_OF_YEAST = "FROM {} WHERE run = %s AND member_species = 'YEAST'"
_BEST_DOMAIN = (
    f"SELECT protein, split_part(member, '/', 1), max({{}}) {_OF_YEAST.format('orthology')} GROUP BY 1, 2"
)
CALLS = {
    "`protein_orthologs`": "SELECT protein, member_protein, confidence "
    + _OF_YEAST.format("protein_orthologs"),
    "the best domain's `confidence`": _BEST_DOMAIN.format("confidence"),
    "the best domain's `overlap_ortholog`": _BEST_DOMAIN.format("overlap_ortholog"),
}
_MAIN_FAMILY = """SELECT DISTINCT ON (protein) protein, family FROM domain_summary
                  WHERE run = %s AND status = 'done' ORDER BY protein, score DESC, family"""


@dataclass(frozen=True)
class Yeast:
    """A run of one yeast's proteome, and its curated orthologs in S. cerevisiae."""

    run: str
    orthologs: set[Pair]
    without: set[str]  # curated as having none
    family_of: dict[str, str]  # each analysed protein's best match

    @cached_property
    def _listed(self) -> set[str]:
        return {gene for pair in self.orthologs for gene in pair}

    def truth(self, protein: str, member: str) -> bool | None:
        """Whether a pair are orthologs, if that is known."""
        pair = protein, member.partition("/")[0]
        return pair in self.orthologs if protein in self.without or self._listed.issuperset(pair) else None


def annotated(db: rio_db.Database) -> Iterator[Yeast]:
    for run, options in _RUNS.items():
        species = options["species"]
        if run not in run_names(db):
            db.annotate(
                DATA / "fungi" / "proteomes" / f"{species}.fasta.gz", name=run, workers=WORKERS, **options
            )
        orthologs = {(ours, theirs.split("|")[2]) for ours, theirs in truth_lines(f"{species}-YEAST.tsv.gz")}
        without = {line[0] for line in truth_lines("SCHPO.none.txt.gz")}
        yield Yeast(run, orthologs, without, dict(db.sql(_MAIN_FAMILY, [run]).rows))


def table(db: rio_db.Database) -> Iterator[Row]:
    """Recall is over the pairs whose first protein has an analysed domain."""
    yield "run", "call, at 50", "precision", "recall"
    for yeast in annotated(db):
        covered = sum(ours in yeast.family_of for ours, _ in yeast.orthologs)
        for label, sql in CALLS.items():
            truths = (yeast.truth(a, b) for a, b, value in db.sql(sql, [yeast.run]).rows if value >= 50)
            calls = [truth for truth in truths if truth is not None]
            yield yeast.run, label, fmean(calls), sum(calls) / covered


if __name__ == "__main__":
    with reference_database(on_paper_tree=False) as database:
        print_table("Orthologs in S. cerevisiae", table(database))
