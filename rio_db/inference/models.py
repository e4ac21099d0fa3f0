"""The logistic models behind confidence and novelty. `benchmarks/fit.py` fits their coefficients."""

import json
from collections.abc import Mapping
from importlib.resources import files
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from rio_db.phylo.compiled import Floats

FittedModel = Literal[
    "domain",
    "protein",
    "novelty",
    "lone novelty",
    "genes",
    "single genes",
    "genes with library",
]
Terms = Mapping[str, Floats | float]

COEFFICIENTS: dict[FittedModel, dict[str, float]] = json.loads(
    files("rio_db.data").joinpath("coefficients.json").read_text()
)

_CERTAIN = 99  # no truth that the models were fitted to is surer than this
_EDGE = 0.02  # keeps the log odds of a share of 0 or 1 finite
_NOISE = 0.05  # substitutions a site, added to a distance so that two tiny ones do not differ manyfold
_TWOFOLD, _SIXFOLD = 0.7, 1.8
_ALIKE = 0.5  # substitutions a site


def percent(model: FittedModel, terms: Terms) -> Floats:
    """The model's chance, as a whole percentage."""
    return as_percent(score(model, terms))


def as_percent(odds: Floats) -> Floats:
    """From log odds."""
    chance: Floats = 50 * (1 + np.tanh(odds / 2))
    return np.minimum(chance.round(), _CERTAIN)


def score(model: FittedModel, terms: Terms) -> Floats:
    """The model's log odds."""
    weights = COEFFICIENTS[model].items()
    return np.asarray(sum(weight * (terms[name] if name != "constant" else 1) for name, weight in weights))


def log_odds(share: ArrayLike) -> Floats:
    return np.log(np.add(share, _EDGE) / np.subtract(1 + _EDGE, share))


def as_share(odds: float) -> float:
    """What `log_odds` was given."""
    return float(np.clip((1 + 2 * _EDGE) / (1 + np.exp(-odds)) - _EDGE, 0, 1))


def log_distance(distance: ArrayLike) -> Floats:
    return np.log(np.add(distance, _NOISE))


def excess(distance: ArrayLike, other: ArrayLike) -> Floats:
    """The log of how many times farther a distance is than another: from 0 if it is not, up to twofold."""
    return np.clip(log_distance(distance) - log_distance(other), 0, _TWOFOLD)


def crowding(log_copies: Floats, distance: Floats) -> Floats:
    """Copies make a duplication easy to miss. Over six add no risk, and between near genes it fades."""
    risk: Floats = np.minimum(log_copies, _SIXFOLD) * np.minimum(distance / _ALIKE, 1)
    return risk
