"""Do vertebrates' proteins get their human namesake as an ortholog, in the library's large families?

Swiss-Prot's curators give vertebrate orthologs one mnemonic, so CDK2_CHICK and CDK2_HUMAN are orthologs.
CDK2_CHICK and CDK1_HUMAN are paralogs if there is a CDK1_CHICK too.
"""

import io
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from statistics import fmean

import rio_db
from benchmarks.setting import WORKERS, reference_database, run_names
from benchmarks.tables import Row, print_table
from benchmarks.truth import LARGE_FAMILIES

SPECIES = ("CHICK", "DANRE", "XENLA")
COLUMNS = ("overlap_ortholog", "confidence")

_LARGE = 600  # rows
_ONE_WHOLE_COPY = """
    SELECT f.name, split_part(entry, '_', 1), split_part(entry, '_', 2), min(residues)
    FROM store.family f JOIN store.member m ON m.family_id = f.id
    WHERE is_current AND source_rows > %s AND NOT is_fragment GROUP BY f.name, entry HAVING count(*) = 1"""
_HUMANS = """
    SELECT protein, family, member, overlap_ortholog, confidence FROM orthology
    WHERE run = %s AND member_species = 'HUMAN'"""


@dataclass(frozen=True)
class Query:
    family: str
    mnemonic: str
    species: str
    residues: str


@dataclass(frozen=True)
class Namesakes:
    """One species' run. Its queries are renamed to their numbers, and the species is left out."""

    run: str
    queries: list[Query]
    mnemonics: set[str]  # all that the species has in the library

    def truth(self, protein: str, family: str, member: str) -> bool | None:
        """Whether a pair are orthologs, if that is known."""
        query, (mnemonic, _, species) = self.queries[int(protein)], member.partition("/")[0].partition("_")
        known = family == query.family and species == "HUMAN" and mnemonic in self.mnemonics
        return mnemonic == query.mnemonic if known else None

    def pairs(self, db: rio_db.Database) -> Iterator[tuple[Query, bool, dict[str, float]]]:
        """The known pairs that have any support, with their `COLUMNS`."""
        for protein, family, member, *values in db.sql(_HUMANS, [self.run]).rows:
            if (truth := self.truth(protein, family, member)) is not None:
                yield self.queries[int(protein)], truth, dict(zip(COLUMNS, values, strict=True))


def queries(db: rio_db.Database) -> list[Query]:
    """The proteins with one whole copy of a large family's domain, whose human namesake has one too."""
    copies = [Query(*row) for row in sorted(db.sql(_ONE_WHOLE_COPY, [_LARGE]).rows)]
    human = {(copy.family, copy.mnemonic) for copy in copies if copy.species == "HUMAN"}
    return [copy for copy in copies if copy.species in SPECIES and (copy.family, copy.mnemonic) in human]


def annotated(db: rio_db.Database) -> Iterator[Namesakes]:
    """The library must be on the built-in tree, as the paper's has no code DANRE."""
    every = queries(db)
    for species in SPECIES:
        own = [query for query in every if query.species == species]
        if species not in run_names(db):
            fasta = "".join(f">{number}\n{query.residues}\n" for number, query in enumerate(own))
            options = {"name": species, "species": species, "exclude_species": [species], "workers": WORKERS}
            db.annotate(io.BytesIO(fasta.encode()), **options)
        sql = "SELECT split_part(member, '_', 1) FROM members WHERE member_species = %s"
        yield Namesakes(species, own, {mnemonic for (mnemonic,) in db.sql(sql, [species]).rows})


def table(db: rio_db.Database) -> Iterator[Row]:
    groups, called = defaultdict(list), set()
    for run in annotated(db):
        for query, truth, values in run.pairs(db):
            called |= {(query, column, truth) for column in COLUMNS if values[column] >= 50}
        for query in run.queries:
            if query.family in LARGE_FAMILIES:
                labels = (0, query.family), (1, "**these ten**"), (2, f"these ten, {query.species}")
            else:
                labels = (3, query.family), (4, "**the others**")
            for label in labels:
                groups[label].append(query)
    yield "family", "queries", *(cell for column in COLUMNS for cell in (f"`{column}`: ortholog", "paralog"))
    for (_, label), own in sorted(groups.items()):
        shares = (
            fmean((query, c, truth) in called for query in own) for c in COLUMNS for truth in (True, False)
        )
        yield label, len(own), *(f"{share:.1%}" for share in shares)


def main() -> None:
    with reference_database(on_paper_tree=False) as db:
        print_table("Namesakes", table(db))


if __name__ == "__main__":
    main()
