"""Precomputing a family: the paper's "bsp", "nbd" and "pwd"."""

from collections.abc import Sequence
from functools import partial

from rio_db.jobs import Session, Write
from rio_db.phylo.bootstrap import draw_positions
from rio_db.phylo.distances import Estimator
from rio_db.phylo.substitution import encode
from rio_db.results import Estimate
from rio_db.store.library import families, matrices
from rio_db.store.library.families import Family
from rio_db.store.library.matrices import Matrices
from rio_db.store.queue.queue import Job

_SECONDS_A_PAIR = 2e-8  # for each replicate
_SECONDS_A_COLUMN = 4e-10  # for each pair and replicate


def distance_cost(family: Family, pairs: float) -> float:
    """A guess at the seconds that these many pairs take."""
    return pairs * (1 + family.bootstraps) * (_SECONDS_A_PAIR + _SECONDS_A_COLUMN * family.columns)


def cost(family: Family) -> float:
    return 0.01 + distance_cost(family, family.members**2 / 2)


def estimate(missing: Sequence[Family]) -> Estimate:
    size = sum(
        matrices.size_in_bytes(family.members, family.columns, family.bootstraps) for family in missing
    )
    return Estimate(len(missing), size, sum(map(cost, missing)))


def compute(family: Family, rows: Sequence[str]) -> Matrices:
    positions = draw_positions(family.columns, family.bootstraps, family.seed)
    return Matrices(positions, Estimator(family.model, positions).rows(encode(rows)))


def precompute(session: Session, jobs: Sequence[Job]) -> Write:
    with session.transaction() as connection:
        family = families.one(connection, jobs[0].family_id)
        if family.precomputed:
            return lambda connection: None
        rows = families.aligned_members(connection, family.id).rows
    return partial(matrices.write, family_id=family.id, matrices=compute(family, rows))
