"""Do vertebrates' proteins get their human namesake as an ortholog, in the library's large families?

Swiss-Prot's curators give vertebrate orthologs one mnemonic, so CDK2_CHICK and CDK2_HUMAN are orthologs.
CDK2_CHICK and CDK1_HUMAN are paralogs if there is a CDK1_CHICK too.
"""

import argparse
import io
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from statistics import fmean
from uuid import uuid4

import rio_db
from benchmarks.setting import REFERENCE, WORKERS, scratch_database
from benchmarks.tables import Row, print_table

SPECIES = ("CHICK", "DANRE", "XENLA")
FAMILIES = ("Pkinase", "7tm_1", "Ras", "DEAD", "p450", "Mito_carr", "ABC_tran", "MFS_1", "AAA", "Ion_trans")

_LARGE = 600  # rows
_ONE_WHOLE_COPY = """
    SELECT f.name, split_part(entry, '_', 1), split_part(entry, '_', 2), min(residues)
    FROM store.family f JOIN store.member m ON m.family_id = f.id
    WHERE is_current AND source_rows > %s AND NOT is_fragment GROUP BY f.name, entry HAVING count(*) = 1"""
_HUMAN_ORTHOLOGS = """
    SELECT protein, family, split_part(member, '_', 1) FROM orthology
    WHERE run = %s AND member_species = 'HUMAN' AND overlap_ortholog >= 50"""


@dataclass(frozen=True)
class Query:
    family: str
    mnemonic: str
    species: str
    residues: str


@dataclass(frozen=True)
class Outcome:
    ortholog: bool
    paralog: bool


def queries(db: rio_db.Database) -> list[Query]:
    """The proteins with one whole copy of a large family's domain, whose human namesake has one too."""
    copies = [Query(*row) for row in sorted(db.sql(_ONE_WHOLE_COPY, [_LARGE]).rows)]
    human = {(copy.family, copy.mnemonic) for copy in copies if copy.species == "HUMAN"}
    return [copy for copy in copies if copy.species in SPECIES and (copy.family, copy.mnemonic) in human]


def outcomes(db: rio_db.Database, species: str, own: list[Query]) -> Iterator[tuple[Query, Outcome]]:
    """The queries are renamed, and their species is left out."""
    fasta = "".join(f">{number}\n{query.residues}\n" for number, query in enumerate(own))
    run = db.annotate(
        io.BytesIO(fasta.encode()),
        name=uuid4().hex,
        species=species,
        exclude_species=[species],
        workers=WORKERS,
    )
    called = defaultdict(set)
    for protein, family, mnemonic in db.sql(_HUMAN_ORTHOLOGS, [run.name]).rows:
        called[int(protein), family].add(mnemonic)
    run.delete()
    sql = "SELECT split_part(member, '_', 1) FROM members WHERE member_species = %s"
    present = {mnemonic for (mnemonic,) in db.sql(sql, [species]).rows}
    for number, query in enumerate(own):
        found = called[number, query.family]
        yield query, Outcome(query.mnemonic in found, bool(found & present - {query.mnemonic}))


def table(db: rio_db.Database) -> Iterator[Row]:
    every, found = queries(db), []
    for species in SPECIES:
        found += outcomes(db, species, [query for query in every if query.species == species])
    groups = defaultdict(list)
    for query, outcome in sorted(found, key=lambda pair: pair[0].family):
        if query.family in FAMILIES:
            labels = (0, query.family), (1, "**these ten**"), (2, f"these ten, {query.species}")
        else:
            labels = (3, query.family), (4, "**the others**")
        for label in labels:
            groups[label].append(outcome)
    yield "family", "queries", "get their human ortholog", "get a human paralog"
    for (_, label), own in sorted(groups.items()):
        shares = fmean(outcome.ortholog for outcome in own), fmean(outcome.paralog for outcome in own)
        yield label, len(own), *(f"{share:.1%}" for share in shares)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tree-size", type=int, default=argparse.SUPPRESS)
    settings = vars(parser.parse_args())
    with scratch_database() as db:  # on the built-in tree, as the paper's has no code DANRE
        db.load_families(REFERENCE / "families.sto.gz", hmm=REFERENCE / "families.h3m.gz", **settings)
        print_table("Namesakes", table(db))


if __name__ == "__main__":
    main()
