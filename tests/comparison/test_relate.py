"""What a comparison finds."""

from itertools import permutations

import numpy as np
import pytest

from rio_db.comparison.relate import orthogroups, relations
from tests.comparison.genomes import Evolution, fasta, rows
from tests.support import file

LIKELY = "SELECT protein, other_protein, relation FROM compared_orthologs WHERE confidence >= 50"
CONFIDENCE = (
    "SELECT confidence FROM compared_orthologs WHERE comparison = %s AND protein = %s AND other_protein = %s"
)


def history(gene):
    return gene[2:].partition("-")[0]


def test_orthologs_are_called_and_paralogs_are_not(compared):
    genes = [
        name for (name,) in compared.sql("SELECT protein FROM proteins WHERE protein <> 'c_fusion'").rows
    ]
    expected = {(a, b) for a, b in permutations(genes, 2) if a[0] != b[0] and history(a) == history(b)}
    found = {(a, b): relation for a, b, relation in compared.sql(LIKELY).rows}
    assert found.keys() == expected
    assert found["a_alpha", "b_alpha"] == found["b_twice", "c_twice"] == "1:1"
    assert (found["a_twice-x", "b_twice"], found["b_twice", "a_twice-x"]) == ("n:1", "1:n")


def test_each_pair_stands_both_ways_round(compared):
    pairs = {row[:4]: row[4:6] for row in rows(compared, "abc")["compared_orthologs"]}
    mirrored = {"1:1": "1:1", "1:n": "n:1", "n:1": "1:n", "n:m": "n:m"}
    assert pairs == {(*key[2:], *key[:2]): (value, mirrored[kind]) for key, (value, kind) in pairs.items()}


def test_groups_hold_recent_copies_and_a_fusion_chains_none(compared):
    groups = compared.sql(
        "SELECT array_agg(protein) FROM orthogroups GROUP BY orthogroup ORDER BY orthogroup"
    ).rows
    assert sorted(groups[0][0]) == ["a_twice", "a_twice-x", "b_twice", "c_twice"]
    assert sorted(min(map(history, genes)) for (genes,) in groups) == sorted(
        ["single", "alpha", "beta", "twice", "lost", "pair", "left", "right", "own"]
    )
    assert all(len(set(map(history, genes))) == 1 for (genes,) in groups)
    assert compared.comparison("abc").protein("b_alone").orthogroup is None


def test_less_evidence_gives_less_confidence(empty):
    time = Evolution()
    a = {name: time.new(300) for name in ("thrice", "twice", "faint")}
    b = {name: time.later(text) for name, text in a.items()} | {"faint": time.later(a["faint"], 0.4)[:90]}
    empty.compare([fasta("a", a), fasta("b", b), fasta("c", {"thrice": time.later(a["thrice"])})], name="abc")
    sql = "SELECT protein, confidence FROM compared_orthologs WHERE run = 'a' AND other_run = 'b'"
    found = dict(empty.sql(sql).rows)
    assert found["thrice"] > found["twice"] > 90 > found["faint"]


def test_a_family_too_large_for_one_tree(empty):
    time = Evolution()
    root = time.new(200)
    clades = [time.later(root, 0.15) for _ in range(5)]
    ancestors = [time.later(clade, 0.12) for clade in clades for _ in range(9)]
    genomes = [{f"g{n}": time.later(text, 0.03) for n, text in enumerate(ancestors)} for _ in "abc"]
    genomes.append({"outgroup": time.later(root, 0.02)})
    empty.compare([fasta(name, genes) for name, genes in zip("abcd", genomes, strict=True)], name="large")
    assert empty.sql("SELECT max(cardinality(protein_ids)) FROM store.gene_family").rows[0][0] > 128
    found = empty.sql(f"{LIKELY} AND run = 'a' AND other_run = 'b'").rows
    assert sorted(found) == sorted((f"g{n}", f"g{n}", "1:1") for n in range(45))


def test_the_library_shows_a_duplication_that_two_losses_hide(empty):
    time = Evolution()
    root = time.new(200)
    alpha, beta, other = time.later(root, 0.2), time.later(root, 0.2), time.new(200)
    a, b = (
        {"a1": time.later(alpha), "a2": time.later(other)},
        {"b1": time.later(beta), "b2": time.later(other, 0.45)},
    )
    empty.compare([fasta("a", a), fasta("b", b)], name="without")
    species = "HUMAN", "MOUSE", "CHICK", "DROME", "CAEEL", "ARATH"
    for name, copies in ("Twice", (alpha, beta)), ("Once", (other,)):
        text = "".join(
            f">G{n}_{code}\n{time.later(copy)}\n" for n, copy in enumerate(copies) for code in species
        )
        empty.load_families(file(text, f"{name}.fa"))
    empty.compare([fasta("a", a), fasta("b", b)], name="with")

    def confidence(comparison, number):
        return max(empty.sql(CONFIDENCE, [comparison, f"a{number}", f"b{number}"]).rows, default=[0])[0]

    assert (
        confidence("with", 1) < confidence("without", 1)
        and confidence("with", 2) >= confidence("without", 2) > 50
    )
    assert empty.sql("SELECT count(*) FROM protein_orthologs WHERE run = 'a'").rows[0][0] >= len(species)


def test_the_demo_s_dehydrogenases(demo):
    orthologs = demo.comparison("demo").protein("ADHX_CAEEL").orthologs
    assert [(o.protein, o.relation) for o in orthologs if o.confidence >= 50] == [
        ("sp|Q96533|ADHX_ARATH", "1:1")
    ]
    assert not any(o.confidence >= 50 for o in demo.comparison("demo").protein("LDH_CAEEL").orthologs)


def test_rare_residues_gap_signs_and_tiny_proteins(empty):
    time = Evolution()
    gene = time.new()
    a = {
        "seleno": gene[:50] + "UOJ-BZX" + gene[56:],
        "copy": time.later(gene, 0.03),
        "tiny": "M",
        "x": "X" * 80,
    }
    comparison = empty.compare([fasta("a", a), fasta("b", {"g": time.later(gene), "tiny": "M"})], name="ab")
    assert not comparison.failures()
    assert {o.protein for o in comparison.protein("g").orthologs if o.confidence >= 50} == {"seleno", "copy"}


def test_proteomes_with_nothing_in_common(empty):
    time = Evolution()
    comparison = empty.compare([fasta(name, {"g": time.new()}) for name in "ab"], name="ab")
    assert comparison.info().status == "done"
    assert [(p.proteins, p.unassigned) for p in comparison.report().proteomes] == [(1, 1), (1, 1)]


def test_a_weak_pair_is_not_one_to_one_beside_a_likely_one():
    likely = np.array([[0, 1, 0], [1, 0, 0], [0, 0, 0]], bool)
    assert relations(likely, np.array([0, 1, 1]))[0, 1:].tolist() == [1, 2]


@pytest.mark.parametrize(("apart", "expected"), [(0.1, [[0, 1, 2]]), (0.9, [[0, 1]])])
def test_a_copy_with_no_ortholog_joins_a_group_only_from_within_it(apart, expected):
    likely = np.array([[0, 1, 0], [1, 0, 0], [0, 0, 0]], bool)
    distances = np.array([[0, 0.5, 1], [0.5, 0, apart], [1, apart, 0]])
    assert [group.tolist() for group in orthogroups(likely, np.array([0, 1, 1]), distances)] == expected
