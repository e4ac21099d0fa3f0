import pytest

from rio_db import NotFoundError
from tests.support import DEMO, results

MATRICES = "SELECT family_id, replicate, checksum FROM store.matrix ORDER BY 1, 2"


def test_precomputing_resumes_and_takes_the_space_estimated(library):
    whole = library.sql(MATRICES).rows
    library.drop_matrices()
    estimate = library.estimate()
    assert library.precompute(["PF00056", "Methyltransf_2"]) == []
    assert (estimate.families, library.estimate().families) == (5, 3)
    library.precompute(workers=2)
    assert library.sql(MATRICES).rows == whole
    stored = library.sql("SELECT sum(length(distances) + length(positions)) FROM store.matrix").rows
    assert stored == [(estimate.bytes,)]


def test_dropping_matrices_frees_the_disk_and_loses_no_result(demo):
    before, size = results(demo, "demo-CAEEL"), demo.status().library.matrix_bytes
    demo.drop_matrices(["Ldh_1_N", "Ldh_1_C"])
    assert demo.status().library.matrix_bytes < 0.7 * size
    assert results(demo, "demo-CAEEL") == before


def test_only_the_families_that_a_run_needs_are_precomputed(library):
    library.drop_matrices()
    library.annotate(DEMO / "CAEEL.fasta", name="r")
    assert library.sql("SELECT family FROM families WHERE NOT precomputed").rows == [("Methyltransf_2",)]


def test_an_unknown_family_is_named(library):
    with pytest.raises(NotFoundError, match="No family is called 'Ldh'"):
        library.precompute(["Ldh"])
