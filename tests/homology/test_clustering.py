from itertools import product

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from rio_db.homology.clustering import cluster
from rio_db.homology.search import MATCH
from tests.phylo.cases import generators


def families(lengths, *matches, **options):
    proteome = np.repeat(np.arange(len(lengths), dtype=np.int32), list(map(len, lengths)))
    found = cluster(
        np.array(list(matches), MATCH), np.concatenate(lengths).astype(np.int32), proteome, **options
    )
    return [family.genes.tolist() for family in found]


def whole(a, b, bits, length=200):
    return a, b, bits, 0, length, 0, length


def test_a_fusion_joins_only_the_part_that_it_matches_best_and_visits_the_other():
    fused = (0, 4, 300, 0, 200, 0, 200), (1, 4, 250, 0, 200, 200, 400)
    given = [[200, 200], [200, 200], [400]], whole(0, 2, 350), whole(1, 3, 350), *fused
    assert families(*given, for_profiles=True) == [[0, 2, 4], [1, 3]]
    assert families(*given) == [[0, 2, 4], [1, 3, 4]]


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
    assert list(map(len, found)) == [46, 34]
    assert all(family[len(family) // 2 :] == [40 + n for n in family[: len(family) // 2]] for family in found)


def test_a_gene_with_two_co_orthologous_subfamilies_is_in_a_family_with_both():
    """Each subfamily has seven copies in each of five proteomes, too many for mere context."""
    within = [whole(gene, gene % 14 // 7 * 7, 400) for gene in range(70) if gene not in (0, 7)]
    [found] = families([*[[200] * 14] * 5, [200]], *within, whole(7, 0, 140), whole(70, 0, 120))
    assert found == list(range(71))


def test_the_two_pieces_of_a_broken_gene_both_join_its_family():
    pieces = (2, 0, 150, 0, 100, 0, 100), (3, 0, 150, 0, 100, 100, 200)
    assert families([[200], [200], [100, 100]], whole(1, 0, 390), *pieces) == [[0, 1, 2, 3]]


def slow_cluster(matches, lengths, proteome):
    cores = {gene: (0, length) for gene, length in enumerate(lengths)}
    family_of, count = {gene: [gene] for gene in cores}, max(proteome) + 1
    ranked = sorted(matches, key=lambda m: -m[2] / (lengths[m[0]] * lengths[m[1]]) ** 0.5)
    for kind, (a, b, bits, *ends) in product(range(3), ranked):
        sides = {a: ends[:2], b: ends[2:]}
        cover = {gene: (end - start) / lengths[gene] for gene, (start, end) in sides.items()}
        close = bits >= 0.8 * lengths[a] and cover[a] >= 0.8
        firm = bits >= 50 and min(cover.values()) >= 0.3
        few, many = sorted(({proteome[gene] for gene in family_of[own]} for own in sides), key=len)
        apart = len(few) == 1 or len(few & many) <= len(few) / 3
        needed = close or (bits >= 35 and apart) or (firm and 3 * len(few) <= 2 * len(few | many))
        joined = family_of[a] + family_of[b]
        lacking = bits >= 35 and few != many and len(joined) <= 40 + 15 * count
        wanted = (needed, lacking, (close or firm) and len(joined) <= 40 + 3 * count)[kind]
        along = {g: [(x - start) / (end - start) for x in cores[g]] for g, (start, end) in sides.items()}
        low, high = max(0, along[a][0], along[b][0]), min(1, along[a][1], along[b][1])
        shortest = min(1, *(end - start for start, end in along.values()))
        if b not in family_of[a] and wanted and high - low > 0.3 * shortest:
            if len(few) == 1 < len(many):
                low, high = along[a if len({proteome[gene] for gene in family_of[a]}) > 1 else b]
            for gene, (start, end) in along.items():
                for member in family_of[gene]:
                    first, last = cores[member]
                    cores[member] = [
                        first + (x - start) / (end - start) * (last - first) for x in (low, high)
                    ]
            family_of |= dict.fromkeys(joined, joined)
    return sorted({tuple(sorted(family)) for family in family_of.values() if len(family) > 1})


@given(generators, st.integers(1, 5), st.integers(2, 30))
def test_the_kernel_against_its_slow_version(rng, proteomes, each):
    count = proteomes * each
    matches = [
        (*rng.choice(count, 2, replace=False), rng.choice([20, 40, 60, 850]) + rng.integers(9), *ends)
        for ends in (
            np.column_stack([rng.integers(400, size=2), rng.integers(500, 1001, 2)]).ravel()
            for _ in range(2 * count)
        )
    ]
    expected = slow_cluster(
        np.array(matches).tolist(), [1000] * count, np.repeat(range(proteomes), each).tolist()
    )
    assert families([[1000] * each] * proteomes, *matches) == list(map(list, expected))
