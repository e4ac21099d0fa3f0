"""Models of amino acid substitution.

`substitution.json` holds the published frequencies and exchange rates (upper triangle, in the order of
`AMINO_ACIDS`), as libpll exports them.
"""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

import numpy as np

from rio_db.phylo.compiled import Floats, Residues

AMINO_ACIDS = "ARNDCQEGHILKMFPSTWYV"
GAP = len(AMINO_ACIDS)

_CODES = np.full(256, GAP, np.uint8)
_CODES[list(AMINO_ACIDS.encode())] = range(GAP)


def encode(rows: Sequence[str]) -> Residues:
    """Turn aligned rows into (rows, columns) codes. Ambiguous and rare residues count as gaps."""
    letters = np.frombuffer("".join(rows).encode("ascii"), np.uint8)
    return _CODES[letters].reshape(len(rows), -1)


@dataclass(frozen=True)
class SubstitutionModel:
    """A reversible model, scaled to one substitution a site in unit time."""

    frequencies: Floats  # (20,)
    generator: Floats  # (20, 20)

    def odds(self, times: Floats, derivative: int = 0) -> Floats:
        """P(a -> b, t) / frequency(b), or a derivative in t. Shape (20, 20, times), symmetric in a and b."""
        root = np.sqrt(self.frequencies)
        values, vectors = np.linalg.eigh(self.generator * root[:, None] / root)
        vectors /= root[:, None]
        decay = np.exp(np.outer(values, times)) * values[:, None] ** derivative
        odds: Floats = np.einsum("ak,bk,kt->abt", vectors, vectors, decay)
        return (odds + odds.transpose(1, 0, 2)) / 2


@cache
def model(name: str) -> SubstitutionModel:
    """The model of this lower-case name."""
    published = json.loads(files(__package__).joinpath("substitution.json").read_text())[name]
    frequencies = np.array(published["frequencies"])
    frequencies /= frequencies.sum()
    rates = np.zeros((GAP, GAP))
    rates[np.triu_indices(GAP, 1)] = np.concatenate(published["rates"])
    generator = (rates + rates.T) * frequencies
    leaving = generator.sum(axis=1)
    return SubstitutionModel(frequencies, (generator - np.diag(leaving)) / (leaving @ frequencies))
