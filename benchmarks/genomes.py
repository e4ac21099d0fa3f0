"""Whole proteomes whose species tree, and whose genes' origins, duplications and losses, are known."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import IO

import numpy as np

from benchmarks.trials import fasta
from rio_db.phylo import substitution

Held = frozenset[str]
"""A clade, by its species."""

_Found = tuple[list[tuple[str, str, str]], list[tuple[Held, str]]]
"""Genes, each with its species, its line and its sequence; and events."""

_LATER = 0.2  # the share of the families that arise below the root


@dataclass
class Species:
    held: Held
    time: float  # of its branch, where the whole tree is 1 deep
    rate: float
    children: list["Species"]

    def clades(self) -> Iterator["Species"]:
        yield self
        for child in self.children:
            yield from child.clades()


@dataclass
class Genomes:
    """A gene is named by its family and a number. Only the events that have left a trace are noted."""

    root: Species
    proteomes: dict[str, dict[str, str]]
    events: Counter[tuple[Held, int, str]] = field(default_factory=Counter)  # by clade, family and kind
    lines: dict[str, str] = field(default_factory=dict)  # each gene's forks, d or s, and its way at each

    def are_orthologs(self, one: str, other: str) -> bool:
        ours, theirs = self.lines[one], self.lines[other]
        return family_of(one) == family_of(other) and next(
            ours[i - 1] == "s" for i in range(1, len(ours), 2) if ours[i] != theirs[i]
        )

    def files(self) -> list[IO[bytes]]:
        return [fasta(name, genes.items()) for name, genes in self.proteomes.items()]


def family_of(gene: str) -> int:
    return int(gene.partition("_")[0][1:])


class _Evolution:
    def __init__(self, seed: int, duplications: float, losses: float) -> None:
        self.rng, self._rates = np.random.default_rng(seed), (duplications, losses)
        self._model = substitution.model("lg")
        self._values, self._vectors = np.linalg.eig(self._model.generator)
        self._inverse = np.linalg.inv(self._vectors)

    def species(self, names: list[str], age: float, above: float) -> Species:
        """Each branch has its own rate, and the larger a clade, the older."""
        cut = int(self.rng.integers(1, max(len(names), 2)))
        parts = [names[:cut], names[cut:]] if len(names) > 1 else []
        ages = [age * self.rng.uniform(0.5, 0.9) * (len(part) > 1) for part in parts]
        children = [self.species(part, own, age) for part, own in zip(parts, ages, strict=True)]
        return Species(frozenset(names), above - age, self.rng.lognormal(0, 0.25), children)

    def family(self, origin: Species, depth: float) -> _Found:
        columns = int(self.rng.integers(150, 500))
        self._sites = self.rng.gamma(1, 1, columns) * depth * self.rng.lognormal(0, 0.4)
        return self._along(origin, self.rng.choice(20, columns, p=self._model.frequencies), 0)

    def _along(self, clade: Species, sequence: np.ndarray, left: float) -> _Found:
        """From some time before the end of a clade's branch."""
        waits = self.rng.exponential(1 / np.maximum(self._rates, 1e-9))
        sequence = self._later(sequence, min(*waits, left) * clade.rate * self.rng.lognormal(0, 0.2))
        if waits.min() < left:
            copies = [self._along(clade, sequence, left - waits[0]) for _ in range(2 * (waits[0] < waits[1]))]
            own = [(clade.held, "duplication")] * (sum(bool(genes) for genes, _ in copies) == 2)
        elif clade.children:
            copies = [self._along(child, sequence, child.time) for child in clade.children]
            own = [
                (c.held, "loss") for c, (genes, _) in zip(clade.children, copies, strict=True) if not genes
            ]
        else:
            return [(min(clade.held), "", "".join(np.array(list(substitution.AMINO_ACIDS))[sequence]))], []
        fork = "d" if waits.min() < left else "s"
        genes = [
            (name, f"{fork}{i}{line}", text)
            for i, (found, _) in enumerate(copies)
            for name, line, text in found
        ]
        return genes, [*own, *(event for _, events in copies for event in events)] * bool(genes)

    def _later(self, sequence: np.ndarray, time: float) -> np.ndarray:
        chances = (
            self._vectors[sequence] * np.exp(np.outer(self._sites * time, self._values))
        ) @ self._inverse
        return (chances.real.cumsum(axis=1)[:, :-1] < self.rng.random((len(sequence), 1))).sum(axis=1)


def evolve(
    species: int,
    families: int,
    seed: int,
    depth: float = 0.35,
    duplications: float = 0.25,
    losses: float = 0.25,
) -> Genomes:
    """`depth` is a typical gene's substitutions a site from the root. The rates are for that time too."""
    time = _Evolution(seed, duplications, losses)
    root = time.species([f"s{number:02}" for number in range(species)], 1, 1)
    found, inner = (
        Genomes(root, {name: {} for name in sorted(root.held)}),
        [c for c in root.clades() if c.children],
    )
    for family in range(families):
        origin = inner[time.rng.integers(len(inner))] if time.rng.random() < _LATER else root
        genes, events = time.family(origin, depth)
        for number, (name, line, sequence) in enumerate(genes):
            found.lines[f"f{family}_{number}"] = line
            found.proteomes[name][f"f{family}_{number}"] = sequence
        found.events.update(
            (held, family, kind) for held, kind in [(origin.held, "origin"), *events] if genes
        )
    return found
