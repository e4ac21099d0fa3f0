"""Slow, plain versions of the kernels, written from the definitions.

A rooted tree is a leaf's number or a tuple of trees. A species tree is each node's parent, -1 for the root.
"""

import json
from collections import Counter
from fractions import Fraction
from functools import cache
from importlib.resources import files
from itertools import combinations
from math import factorial
from statistics import mean, stdev

import numpy as np

# Distances

TIMES = np.geomspace(2e-4, 9, 4000)  # the nearest of these is within 0.14% or 0.0002 of any distance


def expm(matrices):
    """The exponential of each: its series for a 1,024th of the matrix, raised to that power."""
    small = np.asarray(matrices) / 1024
    series = sum(np.linalg.matrix_power(small, power) / factorial(power) for power in range(10))
    return np.linalg.matrix_power(series, 1024)


def published(name):
    """A model's frequencies and its rate matrix, scaled to one substitution a site."""
    table = json.loads(files("rio_db.phylo").joinpath("substitution.json").read_text())[name]
    frequencies = np.array(table["frequencies"]) / sum(table["frequencies"])
    rates = np.zeros((20, 20))
    for a, row in enumerate(table["rates"]):
        for b, rate in enumerate(row, a + 1):
            rates[a, b], rates[b, a] = rate * frequencies[b], rate * frequencies[a]
    rates -= np.diag(rates.sum(axis=1))
    return frequencies, rates / -(frequencies @ np.diag(rates))


@cache
def log_transitions(name):
    return np.log(expm(published(name)[1] * TIMES[:, None, None])).reshape(len(TIMES), 400)


def distances(name, a, b, positions):
    """For each replicate, the likeliest time over the columns where neither sequence has a gap."""
    pairs = np.array([np.bincount(21 * a[row].astype(int) + b[row], minlength=441) for row in positions])
    pairs = pairs.reshape(-1, 21, 21)[:, :20, :20].reshape(-1, 400)
    seen = pairs.any(axis=0)
    likelihoods = pairs[:, seen].astype(float) @ log_transitions(name)[:, seen].T
    return np.where(pairs.any(axis=1), TIMES[likelihoods.argmax(axis=1)], 9)


# Trees


def nested(children, node=None):
    leaves = len(children) + 1
    node = 2 * leaves - 2 if node is None else int(node)
    return node if node < leaves else tuple(nested(children, child) for child in children[node - leaves])


def leaves_of(tree):
    return frozenset().union(*map(leaves_of, tree)) if isinstance(tree, tuple) else frozenset([tree])


def subtrees(tree):
    yield tree
    if isinstance(tree, tuple):
        for child in tree:
            yield from subtrees(child)


def inner_nodes(tree):
    return [node for node in subtrees(tree) if isinstance(node, tuple)]


def split_of(clade, everything):
    """A split is named by its side without leaf 0."""
    return everything - clade if 0 in clade else clade


def splits(tree):
    """The splits with two or more leaves on each side."""
    everything = leaves_of(tree)
    sides = {split_of(leaves_of(node), everything) for node in subtrees(tree)}
    return {side for side in sides if 1 < len(side) < len(everything) - 1}


def branches(children, lengths):
    """The length of each split of the unrooted tree."""
    everything = frozenset(range(len(children) + 1))
    found = Counter()
    for node in range(2 * len(children)):
        found[split_of(leaves_of(nested(children, node)), everything)] += lengths[node]
    return dict(found)


def depths(children, lengths):
    """Each node's distance from the root."""
    found = {2 * len(children): 0.0}
    for inner in reversed(range(len(children))):
        for child in children[inner]:
            found[child] = found[len(children) + 1 + inner] + lengths[child]
    return found


# Neighbor joining


class Joining:
    """Saitou and Nei's method, a step at a time, in exact arithmetic. A node is the set of its leaves."""

    def __init__(self, matrix, number=Fraction):
        nodes = [frozenset([leaf]) for leaf in range(len(matrix))]
        self.everything = frozenset(range(len(matrix)))
        self.between = {
            a: {b: number(int(matrix[i][j])) for j, b in enumerate(nodes)} for i, a in enumerate(nodes)
        }
        self.branches = {}

    def criteria(self):
        means = {a: sum(row.values()) / (len(row) - 2) for a, row in self.between.items()}
        return {
            frozenset([a, b]): self.between[a][b] - means[a] - means[b] for a, b in combinations(means, 2)
        }

    def join(self, a, b):
        from_a, from_b = self.between.pop(a), self.between.pop(b)
        lead = (
            (sum(from_a.values()) - sum(from_b.values())) / len(self.between) if self.between else from_a[b]
        )
        for node, length in ((a, (from_a[b] + lead) / 2), (b, (from_a[b] - lead) / 2)):
            split = split_of(node, self.everything)
            self.branches[split] = self.branches.get(split, 0) + max(length, 0)
        new = {c: (from_a[c] + from_b[c] - from_a[b]) / 2 for c in self.between}
        for c, row in self.between.items():
            del row[a], row[b]
            row[a | b] = new[c]
        self.between[a | b] = new | {a | b: 0}


def neighbor_join(matrix):
    """The length of each split."""
    state = Joining(matrix)
    while len(state.between) > 2:
        criteria = state.criteria()
        state.join(*min(criteria, key=criteria.get))
    state.join(*state.between)
    return state.branches


# Graded leaves


def grade(children, breadth, apart, count):
    """The nodes that are left after splitting, from the root on, until there are `count`."""
    tips = len(apart)

    def urgency(node):
        return breadth[node] / (min(apart[tip] for tip in leaves_of(nested(children, node))) + 0.02) ** 2

    leaves = {2 * tips - 2}
    while len(leaves) < count:
        node = max((leaf for leaf in leaves if leaf >= tips), key=urgency)
        leaves ^= {node, *children[node - tips].tolist()}
    return leaves


# Rooting and events


def rootings(children, lengths):
    """All 2N - 3 rooted trees, each with its root's branch: its length, and each side's leaves' depths."""
    leaves = len(children) + 1
    near = {node: {} for node in range(2 * leaves - 2)}
    for node, pair in enumerate(children[:-1].tolist(), leaves):
        for child in pair:
            near[node][child] = near[child][node] = lengths[child]
    a, b = children[-1].tolist()
    near[a][b] = near[b][a] = lengths[a] + lengths[b]

    def hang(node, above):
        below = {other: hang(other, node) for other in near[node] if other != above}
        if not below:
            return node, np.zeros(1)
        deeper = [depth + near[node][child] for child, (_, depth) in below.items()]
        return tuple(tree for tree, _ in below.values()), np.concatenate(deeper)

    for a, b in [(one, other) for one in near for other in near[one] if one < other]:
        (left, left_depths), (right, right_depths) = hang(a, b), hang(b, a)
        yield (left, right), (near[a][b], left_depths, right_depths)


def least_height(length, left, right):
    place = min(max((length + right.max() - left.max()) / 2, 0), length)
    return max(left.max() + place, right.max() + length - place)


def least_variance(length, left, right):
    place = min(max((length + right.mean() - left.mean()) / 2, 0), length)
    return np.append(left + place, right + length - place).var()


class Events:
    """Definitions 4 and 5, for genes of the given species. A node of the species tree is a set of species."""

    def __init__(self, parents, of_gene, leaf_of=None, strays=0):
        """With `leaf_of`, a leaf stands for several genes. The last gene is the query."""
        self.of_gene, self.strays = [int(species) for species in of_gene], strays
        self.leaf_of = range(len(of_gene)) if leaf_of is None else leaf_of
        below = [set() for _ in parents]
        for species in self.of_gene:
            node = species
            while node >= 0:
                below[node].add(species)
                node = parents[node]
        self.clades = sorted({frozenset(clade) for clade in below if clade}, key=len)
        self.species, self.mapping = cache(self.species), cache(self.mapping)
        self.is_duplication, self.losses = cache(self.is_duplication), cache(self.losses)

    def species(self, tree):
        leaves = leaves_of(tree)
        return frozenset(s for s, leaf in zip(self.of_gene, self.leaf_of, strict=True) if leaf in leaves)

    def mapping(self, tree):
        return next(clade for clade in self.clades if self.species(tree) <= clade)

    def is_duplication(self, node):
        top = self.mapping(node)
        inside = [clade for clade in self.clades if clade < top]
        children = [clade for clade in inside if not any(clade < other for other in inside)]
        if len(children) > 2:
            return any(all(child & self.species(side) for side in node) for child in children)
        return top in map(self.mapping, node)

    def losses(self, node):
        """After a duplication, a lineage is lost at each node of the species tree that a copy skips."""
        return sum(self.mapping(side) < clade <= self.mapping(node) for side in node for clade in self.clades)


def paper_reading(tree, events):
    """The cost of a rooting, and the clades that are duplications."""
    duplications = {leaves_of(node) for node in inner_nodes(tree) if events.is_duplication(node)}
    return len(duplications), duplications


def overlap_reading(tree, events):
    """The same, for the overlap reading."""
    cost, duplications = 0, set()
    for node in inner_nodes(tree):
        if shared := events.species(node[0]) & events.species(node[1]):
            cost += 1 + events.losses(node)
            one_in_ten = len(shared) == 1 and len(events.species(node)) >= 10
            fewer = min(len(events.species(side)) for side in node)
            few = fewer >= 10 and len(shared) <= events.strays * fewer
            if events.of_gene[-1] in shared or not (one_in_ten or few):
                duplications.add(leaves_of(node))
    return cost, duplications


# Relations


def ancestors(tree, leaf):
    """The clades above a leaf, from its parent up."""
    return sorted((clade for clade in map(leaves_of, inner_nodes(tree)) if leaf in clade), key=len)


def relations(tree, duplications, query, other, k):
    """Whether two leaves are orthologs, super-orthologs, ultra-paralogs and subtree-neighbors."""
    above_query, above_other = ancestors(tree, query), ancestors(tree, other)
    common = next(clade for clade in above_query if other in clade)
    path = {clade for clade in above_query + above_other if clade <= common}
    subtree = {clade for clade in map(leaves_of, inner_nodes(tree)) if clade <= common}
    return (
        common not in duplications,
        not path & duplications,
        subtree <= duplications,
        common in above_query[:k],
    )


# Consensus


def tree_support(trees):
    """The mean support of the extended majority-rule tree. Of equally common splits, the first seen wins."""
    everything = frozenset(range(len(trees[0]) + 1))
    counts = Counter()
    for children in trees:
        clades = [leaves_of(nested(children, node)) for node in range(len(everything), 2 * len(children))]
        sides = dict.fromkeys(split_of(clade, everything) for clade in clades)
        counts.update(side for side in sides if 1 < len(side) < len(everything) - 1)
    taken = []
    for split, _ in counts.most_common():
        if all(split <= other or other <= split or not split & other for other in taken):
            taken.append(split)
    return mean(100 * counts[split] / len(trees) for split in taken) if taken else 100


# Warnings


def unusual_branch(children, lengths, query, orthologs):
    depth = depths(children, lengths)
    compared = orthologs or range(len(children) + 1)
    top = min(node for node in depth if {query, *compared} <= leaves_of(nested(children, node)))
    own, others = depth[query] - depth[top], [depth[leaf] - depth[top] for leaf in compared]
    if len(others) == 1:
        low, high = others[0] / 2, others[0] * 2
    else:
        low, high = mean(others) - 2 * stdev(others), mean(others) + 2 * stdev(others)
    return 1 if own > high + 0.001 else -1 if own < low - 0.001 else 0
