"""How often resampled trees agree on a split of their leaves."""

import numpy as np

from rio_db.phylo.compiled import Bits, Floats, Ints, kernel, step

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)  # spreads a split's bits over the hash table


def tree_support(children: Ints) -> float:
    """The mean bootstrap value of the extended majority-rule consensus tree, in percent.

    Splits are taken from the commonest down, each if it fits those taken so far, as PHYLIP's `consense`
    does. Fewer than four leaves have only one tree, so their support is 100.
    """
    if children.shape[1] < 3:
        return 100.0
    splits, counts, _ = _tally(children)
    order = np.argsort(-counts.astype(np.int16), kind="stable")
    return 100 * _greedy_mean(splits[order], counts[order], len(children), children.shape[1] - 2)


def branch_support(tree: Ints, children: Ints) -> Floats:
    """For each inner node of `tree` but the root: the percentage of `children`'s trees with its split."""
    _, counts, numbers = _tally(np.concatenate([children, tree[None]]))
    support = np.full(len(numbers), 100.0)
    support[numbers >= 0] = 100 * (counts[numbers[numbers >= 0]] - 1) / len(children)
    return support


@kernel
def _tally(children: Ints) -> tuple[Bits, Ints, Ints]:
    """The distinct splits, the number of trees with each, and the split of each inner node of the last tree.

    A split is written as the side without leaf 0. One that cuts off a single leaf is numbered -1.
    """
    leaves = children.shape[1] + 1
    below = np.zeros((2 * leaves - 1, (leaves + 63) // 64), np.uint64)
    for leaf in range(leaves):
        below[leaf, leaf // 64] = np.uint64(1) << np.uint64(leaf % 64)
    splits = np.empty((len(children) * leaves, below.shape[1]), np.uint64)
    counts = np.zeros(len(splits), np.int32)
    table = np.full(2 << int(np.log2(len(splits)) + 1), -1, np.int32)
    numbers = np.empty(leaves - 2, np.int32)
    found = 0
    for tree in children:
        _fill_clades(tree, below)
        a, b = min(tree[-1, 0], tree[-1, 1]), max(tree[-1, 0], tree[-1, 1])
        for node in range(leaves, 2 * leaves - 2):
            if node == b:  # the root's two branches are one
                numbers[node - leaves] = numbers[a - leaves] if a >= leaves else -1
                continue
            flip = below[node, 0] & np.uint64(1)
            for word in range(below.shape[1]):
                splits[found, word] = below[node, word] ^ (below[-1, word] * flip)
            number = numbers[node - leaves] = _look_up(table, splits, found)
            counts[number] += 1
            found += number == found
    return splits[:found], counts[:found], numbers


@step
def _fill_clades(children: Ints, below: Bits) -> None:
    for inner in range(len(children)):
        a, b = children[inner, 0], children[inner, 1]
        for word in range(below.shape[1]):
            below[len(children) + 1 + inner, word] = below[a, word] | below[b, word]


@step
def _look_up(table: Ints, splits: Bits, new: int) -> int:
    """The number of the earlier split that equals split `new`, which is entered if there is none."""
    code = np.uint64(0)
    for word in range(splits.shape[1]):
        code = (code ^ splits[new, word]) * _GOLDEN
        code ^= code >> np.uint64(32)
    slot = np.int64((code * _GOLDEN) >> np.uint64(33)) & (len(table) - 1)
    while table[slot] >= 0:
        same = True
        for word in range(splits.shape[1]):
            same &= splits[table[slot], word] == splits[new, word]
        if same:
            return int(table[slot])
        slot = (slot + 1) & (len(table) - 1)
    table[slot] = new
    return new


@kernel
def _greedy_mean(splits: Bits, counts: Ints, trees: int, branches: int) -> float:
    taken = np.empty(branches, np.int64)
    count = total = 0
    for split in range(len(splits)):
        place = count if 2 * counts[split] > trees else 0  # a majority's splits always fit together
        while place < count and _compatible(splits[split], splits[taken[place]]):
            place += 1
        if place < count:  # a split that has barred one tends to bar the next, so it moves forward
            taken[place], taken[place // 8] = taken[place // 8], taken[place]
            continue
        taken[count] = split
        total += counts[split]
        count += 1
        if count == branches:
            break
    return total / count / trees


@step
def _compatible(a: Bits, b: Bits) -> bool:
    both = only_a = only_b = np.uint64(0)
    for word in range(len(a)):
        both |= a[word] & b[word]
        only_a |= a[word] & ~b[word]
        only_b |= b[word] & ~a[word]
    return not (both and only_a and only_b)
