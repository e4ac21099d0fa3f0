import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from rio_db.homology import clustering
from rio_db.homology.clustering import Genes, cluster
from rio_db.homology.search import MATCH
from tests.phylo.cases import generators


def families(lengths, *matches):
    found = cluster(Genes.of(lengths), lambda: [np.array([match], MATCH) for match in matches])
    return [family.tolist() for family in found.families]


def whole(a, b, bits, length=200):
    return a, b, bits, 0, length, 0, length


def test_a_fusion_joins_only_the_part_that_it_matches_best():
    fused = (0, 4, 300, 0, 200, 0, 200), (1, 4, 250, 0, 200, 200, 400)
    assert families([[200, 200], [200, 200], [400]], whole(0, 2, 350), whole(1, 3, 350), *fused) == [
        [0, 2, 4],
        [1, 3],
    ]


def test_a_shared_small_domain_joins_no_families():
    lengths, domain = [[600, 600], [600, 600]], (0, 3, 90, 0, 60, 540, 600)
    assert families(lengths, whole(0, 2, 900, 600), whole(1, 3, 900, 600), domain) == [[0, 2], [1, 3]]


def test_a_faint_match_counts_only_if_it_is_the_best():
    assert families([[200], [200]], whole(0, 1, 40)) == [[0, 1]]
    assert families([[200], [200]], whole(0, 1, 30)) == []
    assert families([[200] * 2] * 2, whole(0, 2, 300), whole(1, 3, 300), whole(0, 3, 40)) == [[0, 2], [1, 3]]


def test_paralogs_fill_a_family_only_so_far_and_never_part_orthologs():
    orthologs, paralogs = (
        [whole(n, 40 + n, 400) for n in range(40)],
        [whole(n, n + 1, 100) for n in range(39)],
    )
    found = families([[200] * 40] * 2, *paralogs, *orthologs)
    assert list(map(len, found)) == [32, 32, 16]
    assert all(family[len(family) // 2 :] == [40 + n for n in family[: len(family) // 2]] for family in found)


def test_matches_that_do_not_fit_the_memory(monkeypatch):
    matches = [whole(a, b, 400 - a - b) for a in range(6) for b in range(a + 1, 6) if a % 2 == b % 2]
    monkeypatch.setattr(clustering, "_MATCHES_AT_ONCE", 2)
    assert families([[200] * 2] * 3, *matches) == [[0, 2, 4], [1, 3, 5]]


def slow_join(links, room, lengths):
    cores = {gene: (0, length) for gene, length in enumerate(lengths)}
    family_of = {gene: [gene] for gene in cores}
    for (a, b, _, *ends), most in zip(links.tolist(), room, strict=True):
        sides = {a: ends[:2], b: ends[2:]}
        along = {g: [(x - start) / (end - start) for x in cores[g]] for g, (start, end) in sides.items()}
        low, high = max(0, along[a][0], along[b][0]), min(1, along[a][1], along[b][1])
        shortest = min(1, *(end - start for start, end in along.values()))
        joined = family_of[a] + family_of[b]
        if b not in family_of[a] and len(joined) <= most and high - low > 0.3 * shortest:
            for gene, (start, end) in along.items():
                for member in family_of[gene]:
                    first, last = cores[member]
                    cores[member] = [
                        first + (x - start) / (end - start) * (last - first) for x in (low, high)
                    ]
            family_of |= dict.fromkeys(joined, joined)
    return {frozenset(family) for family in family_of.values()}


@given(generators, st.integers(2, 20))
def test_the_kernel_against_its_slow_version(rng, count):
    pairs = [rng.choice(count, 2, replace=False) for _ in range(2 * count)]
    stretches = [np.sort(rng.choice(1000, (2, 2), replace=False)).ravel() for _ in pairs]
    links = np.column_stack([pairs, np.zeros(len(pairs)), stretches]).astype(np.int32)
    room = rng.integers(2, 12, len(links))
    leaders, _ = clustering._join_in_order(links, room, np.tile([0.0, 1000], (count, 1)))
    assert {frozenset(np.flatnonzero(leaders == own).tolist()) for own in leaders} == slow_join(
        links, room, [1000] * count
    )
