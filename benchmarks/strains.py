"""What a comparison of 49 strains of one bacterium should show, for lack of a curated truth."""

from collections.abc import Iterator

import pandas as pd

import rio_db
from benchmarks.setting import DATA
from benchmarks.tables import frame
from benchmarks.timing import Figure, at_least

_NEARLY_ALL = 44  # strains


def checks(db: rio_db.Database, comparison: str) -> Iterator[Figure]:
    genes = pd.read_csv(DATA / "strains" / "positions.tsv.gz", sep="\t")
    genes.columns = ["run", "protein", "contig", "start", "end", "strand", "accession", "gene"]
    groups = frame(db, "SELECT run, protein, orthogroup FROM orthogroups WHERE comparison = %s", comparison)
    genes = genes.merge(groups, how="left").sort_values(["run", "contig", "start"])
    singly = genes.groupby(["orthogroup", "run"]).size().eq(1).groupby("orthogroup").sum()
    share = genes.orthogroup.map(singly).ge(_NEARLY_ALL).mean()
    yield at_least(f"genes in groups with one gene of {_NEARLY_ALL} strains or more", share, 0.92)

    same = genes[genes.accession.str.startswith("WP_", na=False)].groupby("accession").orthogroup
    together = (same.nunique().eq(1) & same.count().eq(same.size()))[same.size() > 1]
    yield Figure("shared accessions whose proteins are in one group", f"{together.mean():.2%}")

    along = genes.groupby(["run", "contig"]).orthogroup
    sides = genes.assign(before=along.shift(1), after=along.shift(-1)).set_index("protein")
    sql = "SELECT protein, other_protein FROM compared_orthologs WHERE comparison = %s AND confidence >= 50"
    pairs = frame(db, sql, comparison)
    ones, others = (sides.loc[pairs[side], ["before", "after"]].reset_index(drop=True) for side in pairs)
    beside = pd.concat([ones[a] == others[b] for a in ones for b in others], axis=1).any(axis=1)
    yield Figure("ortholog pairs with a neighbor each in one group", f"{beside.mean():.2%}")
