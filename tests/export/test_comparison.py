import io
import os
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from itertools import combinations, product

import pandas as pd
import pytest
from Bio import AlignIO
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

from rio_db import RioError
from rio_db.export import comparison as exporting
from rio_db.export.nested_groups import write_nested_groups
from rio_db.results import ComparisonInfo
from rio_db.store.reading.compared_exports import ComparedName, Partner, RelatedGene
from rio_db.store.reading.exported import ExportedSpecies
from tests.comparison.genomes import Evolution, fasta, three_genomes
from tests.phylo.cases import generators

LIKELY = "SELECT protein, other_protein FROM compared_orthologs WHERE confidence >= 50"


def exported(db, format, name="abc", **options):
    db.comparison(name).export(out := io.StringIO(), format, **options)
    return out.getvalue()


def table(text):
    return pd.read_csv(io.StringIO(text), sep="\t", keep_default_na=False)


def implied_pairs(text):
    """Those whose innermost common group is an orthologGroup."""
    root = etree.fromstring(text.encode())
    names = {gene.get("id"): gene.get("protId") for gene in root.iter("{*}gene")}
    pairs = set()
    for group in root.iter("{*}orthologGroup"):
        sides = [[names[ref.get("id")] for ref in part.iter("{*}geneRef")] for part in group]
        pairs |= {frozenset(pair) for one, other in combinations(sides, 2) for pair in product(one, other)}
    return pairs


def test_the_groups_and_their_counts(compared):
    groups, counts = (table(exported(compared, format)) for format in ("orthogroups", "gene-counts"))
    assert list(counts) == ["Orthogroup", "a", "b", "c", "Total"] == [*groups, "Total"]
    assert groups.values[0].tolist() == ["OG0000000", "a_twice, a_twice-x", "b_twice", "c_twice"]
    assert counts.values[0].tolist() == ["OG0000000", 2, 1, 1, 4]
    assert ["", "b_own, b_own-x", ""] in groups.values[:, 1:].tolist()
    assert counts.Total.sum() == len(compared.sql("TABLE orthogroups").rows)


def test_every_format_of_pairs_has_the_view_s(compared):
    expected = set(compared.sql(LIKELY).rows)
    pairs = table(exported(compared, "pairs"))
    assert set(zip(pairs.protein, pairs.other_protein, strict=True)) == expected
    once = [frozenset(line.split("\t")) for line in exported(compared, "qfo").splitlines()]
    assert set(once) == set(map(frozenset, expected)) == implied_pairs(exported(compared, "orthoxml"))
    assert 2 * len(once) == len(expected)
    files = dict(compared.comparison("abc").export_files("orthologues"))
    assert len(files) == 6 and list(table(files["Orthologues_b/b__v__a.tsv"])) == ["Orthogroup", "b", "a"]
    rows = (row for text in files.values() for row in table(text).values)
    assert {pair for _, a, b in rows for pair in product(a.split(", "), b.split(", "))} == expected


def test_quest_for_orthologs_gets_accessions(demo):
    assert "Q96533\tQ17335" in exported(demo, "qfo", "demo").splitlines()


def test_orthoxml_fits_its_schema(compared, data):
    schema = etree.XMLSchema(file=data / "formats" / "schemas" / "orthoxml-0.5.xsd")
    schema.assertValid(etree.fromstring(exported(compared, "orthoxml").encode()))


@given(generators, st.integers(2, 12))
def test_nested_groups_imply_no_pair_that_was_not_called(rng, count):
    genes = [ComparedName(number + 1, number, f"g{number}", None) for number in range(count)]
    called = {frozenset(pair) for pair in combinations(genes, 2) if rng.random() < 0.6} | {
        frozenset(genes[:2])
    }
    related = [
        RelatedGene(gene, 0, "OG0", [Partner(other, 70, "n:m") for other in genes if {gene, other} in called])
        for gene in genes
    ]
    runs = [gene.name for gene in genes]
    info = ComparisonInfo("c", runs, runs, [], "done", True, datetime(2020, 1, 1))
    write_nested_groups(
        out := io.StringIO(), info, "1", [ExportedSpecies(r, r, None) for r in runs], genes, related
    )
    assert set() < implied_pairs(out.getvalue()) <= {frozenset(gene.name for gene in pair) for pair in called}
    groups = etree.fromstring(out.getvalue().encode()).iter("{*}orthologGroup", "{*}paralogGroup")
    assert all(len([part for part in group if "score" not in part.tag]) > 1 for group in groups)


def test_single_copy_groups_are_aligned_under_their_runs_names(compared):
    files = dict(compared.comparison("abc").export_files("alignments"))
    assert len(files) == compared.comparison("abc").report().single_copy == 5
    for text in files.values():
        rows = AlignIO.read(io.StringIO(text), "fasta")
        assert [row.id for row in rows] == ["a", "b", "c"]
        assert all(row.seq.replace("-", "") == three_genomes()[row.id][row.description[2:]] for row in rows)


def test_odd_names_stay_text_and_stay_in_their_folder(empty):
    gene = Evolution().new()
    empty.compare([fasta("a:b <&>", {"=1,2": gene}), fasta("..b", {"<i>": gene})], name="odd")
    assert exported(empty, "orthogroups", "odd").splitlines()[1] == "OG0000000\t<i>\t'=1%2C2"
    assert implied_pairs(exported(empty, "orthoxml", "odd")) == {frozenset(["=1,2", "<i>"])}
    assert "Orthologues_..b/..b__v__a%3Ab %3C&%3E.tsv" in dict(
        empty.comparison("odd").export_files("orthologues")
    )


@pytest.mark.parametrize(
    ("format", "least", "message"),
    [
        ("gaf", 50, "is no export format of a comparison"),
        ("alignments", 50, "is a folder of files"),
        ("pairs", 101, "is no confidence"),
        ("orthoxml", 100, "OrthoXML cannot be empty"),
    ],
)
def test_refusals(compared, format, least, message):
    with pytest.raises(RioError, match=message):
        exported(compared, format, min_support=least)


def test_alignments_use_only_the_cores_that_the_process_may(compared, monkeypatch):
    sizes = []
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0, 3, 5}, raising=False)
    monkeypatch.setattr(
        exporting, "ThreadPoolExecutor", lambda size: sizes.append(size) or ThreadPoolExecutor(size)
    )
    assert list(compared.comparison("abc").export_files("alignments")) and sizes == [3]
