"""Whole proteins, made of an enzyme's domain, a small one that goes with anything, and a third."""

import io
import random

import pytest

from tests.orthology.subfamilies import SPECIES, fasta, mutated, paralogous_rows
from tests.support import file

ENZYME, SMALL, OTHER = (paralogous_rows(seed, 1, size) for seed, size in ((2, 250), (3, 50), (4, 250)))
LINKER = "GS" * 5


def family(name, rows, protein):
    return fasta({f"{protein}_{gene[3:]}/1-{len(row)}": row for gene, row in rows.items()}, name)


@pytest.fixture
def db(empty):
    """The library's ENZ proteins have the enzyme's domain, and its ADAPT proteins have the other two."""
    for name, rows, protein in (
        ("Enzyme", ENZYME, "ENZ"),
        ("Small", SMALL, "ADAPT"),
        ("Other", OTHER, "ADAPT"),
    ):
        empty.load_families(family(name, rows, protein))
    return empty


def annotate(db, name="r", **proteins):
    fasta = "".join(f">{protein}\n{LINKER.join(parts)}\n" for protein, parts in proteins.items())
    return db.annotate(file(fasta), name=name, species="HUMAN", exclude_species=["HUMAN"])


def likely(run, protein):
    return {found.protein: found for found in run.protein(protein).orthologs if found.confidence >= 50}


def test_one_promiscuous_domain_makes_no_orthologs(db):
    run = annotate(db, fused=[SMALL["S0_HUMAN"], ENZYME["S0_HUMAN"]])
    [small, _] = run.protein("fused", sort="confidence").domains
    assert (small.members[0].member[:5], small.members[0].confidence > 50) == ("ADAPT", True)
    assert set(likely(run, "fused")) == {f"ENZ_{species}" for species in SPECIES[1:]}
    for format in "eggnog", "orthoxml", "annotations":
        for relation in "overlap_ortholog", "confidence":
            run.export(out := io.StringIO(), format, relation=relation)
            assert "ENZ_MOUSE" in out.getvalue()
            assert format == "annotations" or "ADAPT" not in out.getvalue()


def test_domains_that_agree_make_one_pair(db):
    run = annotate(db, whole=[SMALL["S0_HUMAN"], OTHER["S0_HUMAN"]])
    result = run.protein("whole")
    assert [found.protein for found in result.orthologs][:1] == ["ADAPT_MOUSE"]
    assert len(result.orthologs) == len(likely(run, "whole")) == len(SPECIES) - 1
    own = [row.distance for domain in result.domains for row in domain.members if "MOUSE" in row.member]
    assert min(own) < result.orthologs[0].distance < max(own)


def test_the_relation_counts_both_sides(db):
    draw, human = random.Random(1), ENZYME["S0_HUMAN"]
    copy = {"COPY_CHICK/1-250": mutated(draw, ENZYME["S0_CHICK"], 0.02)}
    db.load_families(fasta({f"ENZ_{gene[3:]}/1-250": row for gene, row in ENZYME.items()} | copy, "Enzyme"))
    for queries, expected in (
        ({"a": [human]}, "1:1 1:n"),
        ({"a": [human], "b": [mutated(draw, human, 0.01)]}, "n:1 n:m"),
    ):
        found = likely(annotate(db, expected, **queries), "a")
        assert f"{found['ENZ_XENLA'].relation} {found['COPY_CHICK'].relation}" == expected


def test_a_run_without_domains_or_orthologs_ends(db):
    run = annotate(db, plain=["MKWWWWWWWPPPPPHHHH"])
    assert (run.info().status, run.protein("plain").orthologs) == ("done", [])
    assert db.sql("SELECT protein, reason FROM without_orthologs").rows == [("plain", "no domain")]


def test_a_fused_protein_is_an_ortholog_of_each_part_and_says_which_stretch(db):
    run = annotate(db, fused=[ENZYME["S0_HUMAN"], SMALL["S0_HUMAN"], OTHER["S0_HUMAN"]])
    found = likely(run, "fused")
    assert found["ENZ_MOUSE"].part == pytest.approx((1, 250), abs=8)
    assert found["ADAPT_MOUSE"].part == pytest.approx((261, 570), abs=8)


def test_a_library_s_protein_is_fused_if_two_genes_have_its_parts(empty):
    for name, rows, start in ("Enzyme", ENZYME, 1), ("Other", OTHER, 301):
        empty.load_families(
            fasta({f"BOTH_{g[3:]}/{start}-{start + 249}": row for g, row in rows.items()}, name)
        )
    run = annotate(empty, one=[ENZYME["S0_HUMAN"]], other=[OTHER["S0_HUMAN"]])
    assert [likely(run, name)["BOTH_MOUSE"].other_part for name in ("one", "other")] == [(1, 250), (301, 550)]


def test_domains_in_another_order_give_less(empty):
    for name, rows, start in ("Enzyme", ENZYME, 1), ("Other", OTHER, 301):
        empty.load_families(
            fasta({f"BOTH_{g[3:]}/{start}-{start + 249}": row for g, row in rows.items()}, name)
        )
    parts = [ENZYME["S0_HUMAN"], OTHER["S0_HUMAN"]]
    same, turned = (annotate(empty, name, p=parts[::step]) for name, step in (("same", 1), ("turned", -1)))
    assert likely(same, "p")["BOTH_MOUSE"].confidence >= 90 > turned.explain("p", "BOTH_MOUSE").confidence
    assert "not in the same order" in str(turned.explain("p", "BOTH_MOUSE").reasons)
