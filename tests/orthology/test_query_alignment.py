import pytest

from rio_db import NotFoundError
from tests.support import file, toy_family, toy_protein


def test_the_query_loses_its_insertion_and_keeps_its_gap(empty):
    empty.load_families(file(toy_family()))
    human = toy_protein(toy_family())
    query = human[:20] + "WWWWW" + human[20:40] + human[43:]
    run = empty.annotate(file(f">q\n{query}\n"), name="r", species="RAT")
    own, mouse, first = run.alignment("q", ["G1_MOUSE/1-60", "G0_HUMAN/1-60"])
    assert (first.name, first.residues, first.identity) == ("G0_HUMAN/1-60", human, 100)
    assert own.name.startswith("q/") and len(own.residues) == 60 and "WW" not in own.residues
    assert "---" in own.residues[35:48] and 50 < mouse.identity < 90
    with pytest.raises(NotFoundError, match="Toy has no member 'G9'"):
        run.alignment("q", ["G9"])
