"""A comparison of hundreds of small simulated proteomes, beside one of a fifth of them."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.comparing_speed import compared, usage
from benchmarks.setting import kept_database
from benchmarks.timing import Figure
from rio_db.phylo import substitution
from rio_db.phylo.substitution import AMINO_ACIDS, GAP

_PROTEOMES, _GENES, _LENGTH = 500, 150, 250
_DEPTH = 0.4  # substitutions a site, from the root to each leaf
_COPIED, _LOST, _NEW = 0.1, 0.15, 0.15  # for each gene, on the way from the root to a leaf
_MODEL = substitution.model("lg")
_SIZE = """SELECT sum(cardinality(other_ids)), pg_total_relation_size('store.compared_protein')
           FROM store.compared_protein"""

Genome = list[tuple[int, np.ndarray]]  # each gene's family and residues


def measure() -> Iterator[Figure]:
    rng = np.random.default_rng(1)
    genomes = list(_descendants(rng, [_new_gene(rng) for _ in range(_GENES)], _PROTEOMES, _DEPTH))
    with TemporaryDirectory() as folder:
        files = [Path(folder, f"sim{number:03}.fa") for number in range(len(genomes))]
        for file, genome in zip(files, genomes, strict=True):
            texts = ((family, "".join(AMINO_ACIDS[code] for code in codes)) for family, codes in genome)
            file.write_text("".join(f">f{family}.{n}\n{text}\n" for n, (family, text) in enumerate(texts)))
        for chosen in files[::5], files:
            with kept_database(f"simulated-{len(chosen)}") as db:
                used = compared(db, chosen, "many")
                [(genes,)], [(listed, size)] = (
                    db.sql("SELECT count(*) FROM proteins").rows,
                    db.sql(_SIZE).rows,
                )
                yield Figure(
                    f"{len(chosen)} simulated proteomes, with {genes:,} genes", f"{used.seconds:.3g} s"
                )
                yield from usage(db, "many", used)
                yield Figure("their lists of orthologs", f"{listed:,} entries, in {size / 10**6:.0f} MB")


def _new_gene(rng: np.random.Generator) -> tuple[int, np.ndarray]:
    return int(rng.integers(2**40)), rng.choice(
        GAP, int(_LENGTH * rng.lognormal(0, 0.4)), p=_MODEL.frequencies
    )


def _descendants(rng: np.random.Generator, genome: Genome, count: int, depth: float) -> Iterator[Genome]:
    """Each fork divides the leaves at random, and a clade of one takes all the time that is left."""
    if count == 1:
        yield genome
        return
    left = int(rng.integers(1, count))
    for share in left, count - left:
        time = depth if share == 1 else depth * rng.uniform(0.05, 0.4)
        yield from _descendants(rng, _evolved(rng, genome, time), share, depth - time)


def _evolved(rng: np.random.Generator, genome: Genome, time: float) -> Genome:
    chances = (_MODEL.odds(np.array([time]))[:, :, 0] * _MODEL.frequencies).cumsum(axis=1)
    way = time / _DEPTH
    copies = (rng.random(len(genome)) > _LOST * way) * (1 + rng.poisson(_COPIED * way, len(genome)))
    kept = [gene for gene, count in zip(genome, copies, strict=True) for _ in range(count)]
    changed = [
        (family, (rng.random((len(codes), 1)) > chances[codes, :-1]).sum(axis=1)) for family, codes in kept
    ]
    return changed + [_new_gene(rng) for _ in range(rng.poisson(_NEW * way * _GENES))]
