"""Small proteomes whose genes have known histories."""

import random

from tests.support import file

LETTERS = "ARNDCQEGHILKMFPSTWYV"


class Evolution:
    def __init__(self, seed=0):
        self._random = random.Random(seed)

    def new(self, length=220):
        return "".join(self._random.choices(LETTERS, k=length))

    def later(self, sequence, changed=0.12):
        return "".join(
            self._random.choice(LETTERS) if self._random.random() < changed else c for c in sequence
        )


def fasta(name, genes):
    return file("".join(f">{gene}\n{sequence}\n" for gene, sequence in genes.items()), f"{name}.fa")


def three_genomes():
    """A gene's name is its genome's, and then its history's. Letters after a dash mark recent copies."""
    time = Evolution()
    old, twice, lost, pair, left, right, own = (time.new() for _ in range(7))
    ancestors = {"single": time.new(), "alpha": time.later(old, 0.3), "beta": time.later(old, 0.3)}
    ancestors |= {"twice": twice, "lost": lost, "pair": pair, "left": left, "right": right}
    a, b, c = ({name: time.later(sequence) for name, sequence in ancestors.items()} for _ in "abc")
    a["twice-x"] = time.later(a["twice"], 0.04)
    del b["lost"], c["pair"]
    b |= {"own": own, "own-x": time.later(own), "alone": time.new()}
    c["fusion"] = time.later(left + right, 0.3)
    return {
        name: {f"{name}_{gene}": text for gene, text in genes.items()}
        for name, genes in zip("abc", (a, b, c), strict=True)
    }


def files(*names):
    return [fasta(name, genes) for name, genes in three_genomes().items() if name in (names or "abc")]


def rows(db, comparison):
    """Every result of a comparison, without its name, in a fixed order."""
    views = "compared_orthologs", "orthogroups"
    found = {view: db.sql(f"SELECT * FROM {view} WHERE comparison = %s", [comparison]).rows for view in views}
    return {view: sorted(row[1:] for row in own) for view, own in found.items()}
