"""Putting the truth families through the pipeline."""

import io
from collections.abc import Iterable
from dataclasses import dataclass, field
from uuid import uuid4

import rio_db
from benchmarks.truth import Family, Pair, species_of

COLUMNS = ("ortholog", "overlap_ortholog")
NEAREST = "nearest of each species"

# A gene's name starts with its family's, which leaves out hits to the other families.
_OWN = "run = %s AND starts_with(protein, family)"
_SUPPORTS = f"""
    SELECT protein, member, max(ortholog), max(overlap_ortholog) FROM orthology WHERE {_OWN} GROUP BY 1, 2"""
_TOPS = f"SELECT protein, max_top_ortholog, max_top_overlap_ortholog FROM protein_families WHERE {_OWN}"
# The members whose distance from the domain `d` is known: those with support, and each species' next nearest.
MEASURED = """
    SELECT member_id, distance FROM store.support WHERE analysis_id = d.analysis_id
    UNION ALL
    SELECT unnest(member_ids), unnest(distances) FROM store.ranking WHERE analysis_id = d.analysis_id"""
_NEAREST = f"""
    SELECT DISTINCT ON (d.id, m.species_id) p.name, m.name
    FROM store.run r
    JOIN store.domain d ON d.run_id = r.id
    JOIN store.protein p ON p.id = d.protein_id
    JOIN store.family f ON f.id = d.family_id AND starts_with(p.name, f.name)
    CROSS JOIN LATERAL ({MEASURED}) near
    JOIN store.member m ON m.id = near.member_id AND NOT m.is_fragment
    WHERE r.name = %s ORDER BY d.id, m.species_id, near.distance, m.name"""


@dataclass(frozen=True)
class Answers:
    """What some runs said. A query that hit its family more than once has the best support of any hit."""

    supports: dict[str, dict[Pair, float]] = field(
        default_factory=lambda: {call: {} for call in (NEAREST, *COLUMNS)}
    )
    tops: dict[str, dict[str, float]] = field(default_factory=lambda: {column: {} for column in COLUMNS})


def load(
    db: rio_db.Database, family: Family, genes: Iterable[str], *, alone: bool, **settings: int
) -> set[str]:
    """Load a family with only these genes. Returns those that became whole members."""
    alignment = _fasta(family.name, ((gene, family.rows[gene]) for gene in sorted(genes)))
    db.load_families(alignment, replace=alone, **settings)
    sql = "SELECT member FROM members WHERE family = %s AND NOT is_fragment"
    return {name for (name,) in db.sql(sql, [family.name]).rows}


def annotate(
    db: rio_db.Database, rows: dict[str, str], answers: Answers, *, exclude: bool = False, joint: bool = False
) -> None:
    """Annotate genes of one species, from their unaligned sequences, and add to `answers`."""
    [species] = set(map(species_of, rows))
    run = db.annotate(
        _fasta("queries", ((gene, row.replace("-", "")) for gene, row in rows.items())),
        name=uuid4().hex,
        species=species,
        exclude_species=[species] if exclude else [],
        joint=joint,
    )
    if failures := run.failures():
        raise RuntimeError(failures)
    for query, member, *supports in db.sql(_SUPPORTS, [run.name]).rows:
        for column, support in zip(COLUMNS, supports, strict=True):
            answers.supports[column][query, member] = support
    for query, *tops in db.sql(_TOPS, [run.name]).rows:
        for column, top in zip(COLUMNS, tops, strict=True):
            if top is not None:
                answers.tops[column][query] = top
    answers.supports[NEAREST] |= dict.fromkeys(db.sql(_NEAREST, [run.name]).rows, 100)


def genes_of(species: str, families: Iterable[Family]) -> dict[str, str]:
    return {gene: row for f in families for gene, row in f.rows.items() if species_of(gene) == species}


def _fasta(stem: str, records: Iterable[tuple[str, str]]) -> io.BytesIO:
    stream = io.BytesIO("".join(f">{name}\n{text}\n" for name, text in records).encode())
    stream.name = f"{stem}.fasta"
    return stream
