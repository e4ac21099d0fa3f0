"""Random and real inputs for the kernels, and a way to run the programs that they are compared with."""

import gzip
import io
import shutil
import subprocess
from functools import cache
from importlib.resources import files

import numpy as np
import pytest
from Bio import Phylo
from hypothesis import strategies as st

from rio_db.phylo.substitution import AMINO_ACIDS, encode
from tests.phylo import plain

MODELS = ["blosum62", "dayhoff", "jtt", "lg", "mtrev24", "vt", "wag"]
FAMILIES = ["Ldh_1_N", "ADH_zinc_N", "Methyltransf_2"]

generators = st.integers(0, 2**32).map(np.random.default_rng)


def random_children(rng, leaves):
    free, children = list(range(leaves)), []
    while len(free) > 1:
        children.append([free.pop(rng.integers(len(free))) for _ in range(2)])
        free.append(leaves + len(children) - 1)
    return np.array(children, np.int32)


def random_lengths(rng, leaves):
    """Half of the time small whole numbers, which give ties and branches of length 0."""
    count = 2 * leaves - 2
    return np.append(rng.integers(0, 3, count) if rng.random() < 0.5 else rng.exponential(size=count), 0.0)


def random_species_tree(rng, species, widest=2):
    """Each node's parent, in preorder, and the leaves."""
    parents, leaves = [], []

    def grow(parent, size):
        node = len(parents)
        parents.append(parent)
        if size == 1:
            leaves.append(node)
            return
        cuts = rng.choice(np.arange(1, size), rng.integers(1, min(widest, size)), replace=False)
        for part in np.diff([0, *sorted(cuts), size]):
            grow(node, part)

    grow(-1, species)
    return np.array(parents, np.int32), np.array(leaves, np.int32)


def to_children(tree):
    """A tree of nested pairs as an array."""
    leaves, children = len(plain.leaves_of(tree)), []

    def number(node):
        if not isinstance(node, tuple):
            return node
        children.append([number(child) for child in node])
        return leaves + len(children) - 1

    number(tree)
    return np.array(children, np.int32)


def square(triangle):
    count = int((1 + np.sqrt(1 + 8 * len(triangle))) / 2)
    matrix = np.zeros((count, count), triangle.dtype)
    matrix[np.tril_indices(count, -1)] = triangle
    return matrix + matrix.T


@cache
def _demo_rows():
    families = {}
    text = gzip.decompress(files("rio_db").joinpath("data/demo/families.sto.gz").read_bytes()).decode()
    for line in text.splitlines():
        if line.startswith("#=GF ID"):
            rows = families[line.split()[2]] = []
        elif line and not line.startswith(("#", "//")):
            rows.append(line.split()[1])
    return families


def demo_alignment(family, count):
    """The match columns of some of a family's distinct members."""
    inserts = str.maketrans("", "", ".abcdefghijklmnopqrstuvwxyz")
    rows = sorted({row.translate(inserts) for row in _demo_rows()[family]})
    return encode(np.random.default_rng(1).choice(rows, count, replace=False).tolist())


def phylip_alignment(sequences):
    letters = AMINO_ACIDS + "-"
    rows = [f"s{number:<9}" + "".join(letters[code] for code in row) for number, row in enumerate(sequences)]
    return f"{len(sequences)} {sequences.shape[1]}\n" + "\n".join(rows) + "\n"


def run(command, folder, answers=()):
    if not shutil.which(command[0]):
        pytest.skip(f"{command[0]} is not installed")
    typed = "".join(f"{answer}\n" for answer in answers)
    done = subprocess.run(command, cwd=folder, input=typed, capture_output=True, text=True, timeout=60)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr
    return done.stdout


def read_newick(text):
    """Another program's tree, whose leaves are s0, s1..., as the length of each split."""
    tree = Phylo.read(io.StringIO(text.replace("\n", "")), "newick")
    everything = frozenset(range(tree.count_terminals()))
    found = {}
    for clade in tree.find_clades():
        side = plain.split_of(frozenset(int(leaf.name[1:]) for leaf in clade.get_terminals()), everything)
        if side:
            found[side] = clade.branch_length
    return found
