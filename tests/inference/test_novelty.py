import numpy as np
import pytest

from rio_db.inference.novelty import STORED_TERMS, evidence
from rio_db.store.runs.findings import Divergence
from rio_db.store.runs.summaries import DivergedDomain
from tests.orthology.subfamilies import ROWS, fasta, paralogous_rows
from tests.support import file

TERMS = [0.0] * len(STORED_TERMS)


@pytest.mark.parametrize("lone", [True, False])
@pytest.mark.parametrize("tree_size", [32, 200])
def test_a_gene_whose_subfamily_is_missing_is_new(empty, tree_size, lone):
    empty.load_families(
        fasta({n: r for n, r in ROWS.items() if not n.startswith("S0_")}), tree_size=tree_size
    )
    queries = {name: ROWS[name] for name in ("S0_HUMAN", "S1_HUMAN")} | {"piece": ROWS["S0_HUMAN"][:70]}
    for seed in () if lone else (2, 3):
        empty.load_families(fasta(rows := paralogous_rows(seed, 2), f"Other{seed}"))
        queries[f"other{seed}"] = rows["S0_HUMAN"]
    run = empty.annotate(fasta(queries), name="r", species="HUMAN", exclude_species=["HUMAN"])
    assert empty.sql("SELECT protein, family FROM new_subfamilies()").rows == [("S0_HUMAN", "Family")]
    assert empty.sql("SELECT protein FROM function_call WHERE 'new_subfamily' = ANY (flags)").rows == [
        ("S0_HUMAN",)
    ]
    assert [row.protein for row in empty.browse.new_subfamilies("r").items] == ["S0_HUMAN"]
    assert run.report().overview.new_subfamily == 1
    assert [domain.novelty for domain in run.protein("piece").domains] == [None]


def test_a_protein_is_new_only_if_each_copy_of_the_family_is(empty):
    empty.load_families(fasta({name: row for name, row in ROWS.items() if not name.startswith("S0_")}))
    run = empty.annotate(file(ROWS["S0_HUMAN"] + ROWS["S1_HUMAN"]), name="r", species="HUMAN")
    result = run.protein("query")
    assert [domain.novelty > 50 for domain in result.domains] == [True, False]
    assert (empty.sql("SELECT * FROM new_subfamilies()").rows, result.calls[0].flags) == ([], [])


def test_a_fast_subfamily_is_not_taken_for_a_distant_one():
    def domain(family, rate, extra=0.0):
        inner = [depth + rate for depth in np.linspace(-1, 0, 9)]
        return DivergedDomain(0, family, Divergence(TERMS, [1], [rate + extra], list(range(2, 11)), inner))

    ordinary = [domain(family, rate=0) for family in range(20)]
    *_, fast, distant = evidence([*ordinary, domain(20, rate=1), domain(21, rate=0, extra=1)])
    assert fast["beyond_expected"] == pytest.approx(0, abs=0.15)
    assert distant["beyond_expected"] == pytest.approx(1, abs=0.15)
    assert "beyond_expected" not in evidence([domain(0, 0), domain(0, 1)])[0]
