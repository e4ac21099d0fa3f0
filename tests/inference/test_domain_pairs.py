import random

import pytest

from tests.orthology.subfamilies import HUMANS, ROWS, SPECIES, fasta, mutated
from tests.support import file

ORTHOLOGS = {(query, query.replace("HUMAN", other)) for query in HUMANS for other in SPECIES[1:]}


@pytest.mark.parametrize("joint", [False, True])
@pytest.mark.parametrize("tree_size", [32, 200])
def test_orthologs_are_likely_and_paralogs_are_not(empty, tree_size, joint):
    empty.load_families(fasta(ROWS), tree_size=tree_size)
    empty.annotate(fasta(HUMANS), name="r", species="HUMAN", joint=joint)
    for view, member in ("orthology", "member"), ("protein_orthologs", "member_protein"):
        assert (
            set(empty.sql(f"SELECT protein, {member} FROM {view} WHERE confidence >= 50").rows) == ORTHOLOGS
        )
    assert empty.sql("SELECT DISTINCT relation FROM protein_orthologs WHERE confidence >= 50").rows == [
        ("1:1",)
    ]


def test_a_fragment_is_less_sure_than_the_member_that_it_follows(empty):
    rows = {name: row for name, row in ROWS.items() if name.startswith("S0_")}
    empty.load_families(fasta(rows | {"PIECE_RAT": ROWS["S0_ARATH"][:30].ljust(150, "-")}))
    query = mutated(random.Random(1), ROWS["S0_HUMAN"], 0.45)  # too far for both to be certain
    run = empty.annotate(file(query), name="r", species="HUMAN")
    found = {row.member: row for row in run.protein("query").domains[0].members}
    assert found["PIECE_RAT"].overlap_ortholog == found["S0_ARATH"].overlap_ortholog
    assert found["PIECE_RAT"].confidence < found["S0_ARATH"].confidence


def test_the_demo(demo):
    """No species is its own ortholog, and lactate and malate dehydrogenases are paralogs."""
    sql = "SELECT max(confidence) FROM orthology JOIN runs USING (run) WHERE member_species = species"
    assert demo.sql(sql).rows == [(0,)]
    sql = """SELECT (protein LIKE '%|LDH%') = (description ILIKE '%lactate%'), count(*) FROM protein_orthologs
             WHERE confidence >= 50 AND description ~* 'lactate|malate' GROUP BY 1"""
    calls = dict(demo.sql(sql).rows)
    assert calls.get(False, 0) < 0.05 * calls[True]
    sql = """SELECT bool_and(top_confidence = most) FROM domain_summary JOIN (
                 SELECT run, protein, family, domain_start, max(confidence) AS most
                 FROM orthology GROUP BY 1, 2, 3, 4
             ) tops USING (run, protein, family, domain_start)"""
    assert demo.sql(sql).rows == [(True,)]
