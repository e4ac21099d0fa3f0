"""A simulated family of 50,000 members, beside one of 500: loading it, a query's cost, and the answers."""

import io
import random
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from uuid import uuid4

import rio_db
from benchmarks.setting import WORKERS, scratch_database
from benchmarks.simulation import Simulated, simulate
from benchmarks.timing import Figure, Usage, at_most, command, seconds, under
from benchmarks.truth import Score, species_of

SEED = 1  # the method's settings were chosen on seeds 11 to 13

_SMALL, _LARGE = 500, 50_000
_TIMED_QUERIES = 200
_SCORED_QUERIES = 100  # at least; all of a species' genes are taken


@dataclass(frozen=True)
class Trial:
    load: Usage
    cold: float  # seconds for a query, with no matrix stored
    precomputed: float
    matrix_bytes: int
    score: Score


def measure() -> Iterator[Figure]:
    small, large = _trial(_SMALL), _trial(_LARGE)
    yield under("loading 50,000 members", large.load.seconds, 120, "s")
    yield under("the memory for that", large.load.gigabytes, 1.5, "GB")
    yield Figure("their matrices", f"{large.matrix_bytes / 1e9:.2g} GB")
    yield at_most("a query of that family", large.precomputed, "500 members", small.precomputed, 3)
    yield at_most("the same with no matrix stored", large.cold, "500 members", small.cold, 3)
    ours, theirs = (
        f"{t.score.precision:.3f} / {t.score.recall:.3f} / {t.score.f:.3f}" for t in (large, small)
    )
    fall = small.score.f - large.score.f
    yield Figure(
        "precision / recall / F", ours, f"500 members, {theirs}", f"{fall:.3f} less", "0.03", fall <= 0.03
    )


def _trial(members: int) -> Trial:
    family = simulate(members, SEED)
    with scratch_database() as db, TemporaryDirectory() as folder:
        db.init(io.BytesIO(family.newick.encode()))
        (path := Path(folder, "simulated.fasta")).write_bytes(_fasta(family.rows).read())
        load = command(db, "load", "families", path)
        db.precompute(budget=0)
        _query_seconds(db, family, count=1)  # so that the kernels are loaded
        cold = _query_seconds(db, family, _TIMED_QUERIES)
        db.precompute(budget="20GB", workers=WORKERS)
        precomputed = _query_seconds(db, family, _TIMED_QUERIES)
        return Trial(load, cold, precomputed, db.status().library.matrix_bytes, score(db, family))


def _query_seconds(db: rio_db.Database, family: Simulated, count: int) -> float:
    """A whole run's time on one core, for each query. They are members, with a few residues changed."""
    draw, queries = random.Random(len(db.runs())), {}
    for number, row in enumerate(draw.sample(list(family.rows.values()), count)):
        queries[str(number)] = "".join(draw.choice("ASTKEQ") if draw.random() < 0.03 else a for a in row)
    species = species_of(next(iter(family.rows)))
    return seconds(lambda: db.annotate(_fasta(queries), name=uuid4().hex, species=species)) / count


def score(db: rio_db.Database, family: Simulated) -> Score:
    """`overlap_ortholog` at 50, over all the pairs of some species' genes, each with its species left out."""
    right = called = true = asked = 0
    for species in dict.fromkeys(map(species_of, family.rows)):
        if asked >= _SCORED_QUERIES:
            break
        genes = {gene: row for gene, row in family.rows.items() if species_of(gene) == species}
        run = db.annotate(_fasta(genes), name=species, species=species, exclude_species=[species])
        sql = "SELECT protein, member FROM orthology WHERE run = %s AND overlap_ortholog >= 50"
        calls = set(db.sql(sql, [run.name]).rows)
        truth = {(gene, other) for gene in genes for other in family.orthologs(gene) if other in family.rows}
        right, called, true = right + len(calls & truth), called + len(calls), true + len(truth)
        asked += len(genes)
    return Score(right / called, right / true)


def _fasta(rows: dict[str, str]) -> io.BytesIO:
    return io.BytesIO("".join(f">{name}\n{row}\n" for name, row in rows.items()).encode())
