"""Putting the truth families through the pipeline."""

import io
from collections.abc import Iterable
from dataclasses import dataclass, field

import rio_db
from benchmarks.setting import run_names
from benchmarks.truth import Family, Pair, TruthSet, species_of

COLUMNS = ("ortholog", "overlap_ortholog", "confidence")
NEAREST = "nearest of each species"

# A gene's name starts with its family's, which leaves out hits to the other families.
_OWN = "run = %s AND starts_with(protein, family)"
_SUPPORTS = f"""
    SELECT protein, member, max(ortholog), max(overlap_ortholog), max(confidence)
    FROM orthology WHERE {_OWN} GROUP BY 1, 2"""
_ANALYSED = f"SELECT protein FROM protein_families WHERE {_OWN} AND analysed = copies"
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
    analysed: set[str] = field(default_factory=set)


def load(
    db: rio_db.Database, family: Family, genes: Iterable[str], *, alone: bool, **settings: int
) -> set[str]:
    """Load a family with only these genes. Returns those that became whole members."""
    alignment = fasta(family.name, ((gene, family.rows[gene]) for gene in sorted(genes)))
    db.load_families(alignment, replace=alone, **settings)
    sql = "SELECT member FROM members WHERE family = %s AND NOT is_fragment"
    return {name for (name,) in db.sql(sql, [family.name]).rows}


def annotate(
    db: rio_db.Database, name: str, rows: dict[str, str], *, exclude: bool = False, joint: bool = False
) -> str:
    """Annotate genes of one species, from their unaligned sequences. Returns the run's name."""
    [species] = set(map(species_of, rows))
    run = db.annotate(
        fasta("queries", ((gene, row.replace("-", "")) for gene, row in rows.items())),
        name=name,
        species=species,
        exclude_species=[species] if exclude else [],
        joint=joint,
    )
    if failures := run.failures():
        raise RuntimeError(failures)
    return name


def every_species(db: rio_db.Database, truth: TruthSet, joint: bool = False, **settings: int) -> list[str]:
    """A run for each species, which is left out of its trees. Those that the database has are kept."""
    label = "".join(f" {value}" for value in settings.values()) + "-j" * joint
    names = {species_of(gene) + label: species_of(gene) for f in truth.families for gene in f.rows}
    if missing := names.keys() - run_names(db):
        load_all(db, truth, **settings)
        for name in sorted(missing):
            annotate(db, name, genes_of(names[name], truth.families), exclude=True, joint=joint)
    return sorted(names)


def load_all(db: rio_db.Database, truth: TruthSet, **settings: int) -> set[str]:
    """Returns the genes that became whole members."""
    db.init(truth.species_tree)
    loaded = (load(db, f, f.rows, alone=f is truth.families[0], **settings) for f in truth.families)
    return set[str]().union(*loaded)


def read_answers(db: rio_db.Database, runs: Iterable[str]) -> Answers:
    answers = Answers()
    for run in runs:
        for query, member, *supports in db.sql(_SUPPORTS, [run]).rows:
            for column, support in zip(COLUMNS, supports, strict=True):
                answers.supports[column][query, member] = support
        answers.analysed.update(query for (query,) in db.sql(_ANALYSED, [run]).rows)
        answers.supports[NEAREST] |= dict.fromkeys(db.sql(_NEAREST, [run]).rows, 100)
    return answers


def genes_of(species: str, families: Iterable[Family]) -> dict[str, str]:
    return {gene: row for f in families for gene, row in f.rows.items() if species_of(gene) == species}


def fasta(stem: str, records: Iterable[tuple[str, str]]) -> io.BytesIO:
    stream = io.BytesIO("".join(f">{name}\n{text}\n" for name, text in records).encode())
    stream.name = f"{stem}.fasta"
    return stream
