"""The public SQL, beside plain readings of the paper's rules."""

import operator
from collections import defaultdict
from importlib.resources import files

import pytest

from rio_db import NotFoundError
from tests.support import DEMO, demo_protein, file

PROMISED = {
    "orthology": "run protein family domain_start domain_end member member_accession member_species "
    "description ortholog super_ortholog ultra_paralog subtree_neighbor overlap_ortholog distance",
    "domain_summary": "run protein family domain_start domain_end status reason top_ortholog "
    "top_overlap_ortholog tree_support warnings",
    "no_orthologs()": "run protein family top_ortholog top_overlap_ortholog",
    "function_call": "run protein kind term support basis donors",
}
EXAMPLES = files("rio_db.schema").joinpath("examples.sql").read_text().split(";")[:-1]


@pytest.mark.parametrize("view", PROMISED)
def test_the_promised_columns_come_first(empty, view):
    assert " ".join(empty.sql(f"SELECT * FROM {view}").columns).startswith(PROMISED[view])


def test_every_example_has_an_answer(demo):
    assert len(EXAMPLES) > 5
    for example in EXAMPLES:
        assert demo.sql(example).rows, example


def test_the_summary_agrees_with_the_rows(demo):
    from_rows = """SELECT run, protein, family, domain_start, max(ortholog), max(overlap_ortholog)
                   FROM orthology GROUP BY 1, 2, 3, 4 ORDER BY 1, 2, 3, 4"""
    summary = """SELECT run, protein, family, domain_start, top_ortholog, top_overlap_ortholog
                 FROM domain_summary ORDER BY 1, 2, 3, 4"""
    assert demo.sql(from_rows).rows == demo.sql(summary).rows
    unsupported = "ortholog + ultra_paralog + subtree_neighbor + overlap_ortholog = 0"
    assert not demo.sql(f"SELECT 1 FROM orthology WHERE {unsupported} AND confidence < 5").rows


def test_every_copy_must_meet_a_threshold(library):
    fasta = demo_protein("ADHL3_ARATH") + demo_protein("DHSO_ARATH")
    run = library.annotate(file(fasta), name="r", species="ARATH")
    low, high = sorted(domain.top_ortholog for domain in run.protein("query", family="ADH_zinc_N").domains)
    assert low < 20 < 50 < high
    lacking = "SELECT top_ortholog FROM no_orthologs(below => %s) WHERE family = 'ADH_zinc_N'"
    assert library.sql(lacking, [high]).rows == []
    assert library.sql(lacking, [high + 1]).rows == [(high,)]

    tops = defaultdict(list)
    for domain in run.protein("query").domains:
        tops[domain.family].append(domain.top_ortholog)
    for row in run.report().top_support:
        meets = {">=": operator.ge, "<=": operator.le}[row.relation]
        assert row.domains == sum(all(meets(top, row.threshold) for top in own) for own in tops.values())


def test_only_finished_analyses_can_lack_orthologs(demo):
    demo.sql("UPDATE store.analysis SET top_ortholog = NULL", write=True)
    assert demo.sql("SELECT * FROM no_orthologs(101)").rows == []
    assert {row.domains for row in demo.run("demo-ARATH").report().top_support} == {0}


def test_table_1(demo):
    totals = demo.run("demo-CAEEL").totals()
    assert totals.proteins == (DEMO / "CAEEL.fasta").read_text().count(">")
    [counts] = demo.sql(
        "SELECT count(DISTINCT (protein, family)), count(*) FROM domain_summary WHERE run = 'demo-CAEEL'"
    ).rows
    assert (totals.domains, totals.analyses) == counts


@pytest.mark.parametrize(
    ("o", "n", "r", "clade"), [(60, 20, 0.9, "ARATH"), (50, 10, 1.1, "rosids"), (30, 10, 0.8, None)]
)
def test_table_5(demo, o, n, r, clade):
    ignored = {species.code for species in demo.species() if clade in (species.code, *species.lineage)}
    rows = demo.sql(
        """SELECT p.name, f.name, d.id, s.code, near.distance, near.ortholog
           FROM store.domain d JOIN store.run ON run.id = d.run_id AND run.name = 'demo-ARATH'
           JOIN store.protein p ON p.id = protein_id JOIN store.family f ON f.id = d.family_id
           JOIN (SELECT analysis_id, member_id, distance, ortholog FROM store.support
                 UNION ALL SELECT analysis_id, unnest(member_ids), unnest(distances), 0 FROM store.ranking
           ) near USING (analysis_id)
           JOIN store.member m ON m.id = member_id JOIN store.species_node s ON s.id = m.species_id"""
    ).rows
    copies = defaultdict(lambda: defaultdict(list))
    for protein, family, copy, species, distance, support in rows:
        if species not in ignored:
            copies[protein, family][copy].append((distance, support))

    def disagrees(members):
        low, high = ([d for d, support in members if (support > n) == side] for side in (False, True))
        return any(support >= o for _, support in members) and low and min(low) <= r * min(high)

    expected = {key for key, own in copies.items() if all(map(disagrees, own.values()))}
    assert 0 < len(expected) < len(copies)
    found = demo.sql(
        "SELECT protein, family FROM similarity_conflicts('demo-ARATH', %s, %s, %s, %s)", [o, n, r, clade]
    )
    assert set(found.rows) == expected


def test_table_5_knows_each_species_nearest_member_without_support(demo):
    rows = demo.sql(
        """SELECT ARRAY(SELECT DISTINCT species_id FROM store.member m
                        WHERE family_id = t.family_id AND NOT is_fragment AND position <> ALL (left_out)
                          AND id NOT IN (SELECT member_id FROM store.support WHERE analysis_id = a.id)),
                  ARRAY(SELECT species_id FROM store.member WHERE id = ANY (member_ids)), distances
           FROM store.ranking JOIN store.analysis a ON a.id = analysis_id
           JOIN store.forest t ON t.id = forest_id"""
    ).rows
    assert any(expected for expected, _, _ in rows)
    for expected, found, distances in rows:
        assert sorted(found) == sorted(expected) and distances == sorted(distances)


def test_an_unknown_clade_is_an_error(demo):
    with pytest.raises(NotFoundError, match="no clade 'Rosidea'"):
        demo.run("demo-ARATH").report(ignore_clade="Rosidea")


def test_lactate_and_malate_dehydrogenases_are_hardly_ever_overlap_orthologs(demo):
    """Two large subfamilies share few of their many species, and that must still count as a duplication."""
    calls = dict(
        demo.sql(
            """SELECT (protein LIKE '%|LDH%') = ('1.1.1.27' = ANY (ec)), count(*)
               FROM orthology JOIN members USING (family, member)
               WHERE overlap_ortholog >= 50 AND ec && '{1.1.1.27, 1.1.1.37}' GROUP BY 1"""
        ).rows
    )
    assert calls.get(False, 0) < 0.05 * calls[True]
