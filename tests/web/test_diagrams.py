from hypothesis import given
from hypothesis import strategies as st

from rio_db.results import Domain, ProteinResult
from rio_db.web.diagrams import axis_ticks, domain_boxes


def test_a_nested_domain_goes_below_and_copies_share_a_colour():
    places = [("A", 1, 100), ("B", 41, 60), ("A", 101, 200)]
    domains = [Domain(family, None, *ends, "done", None, 0, 0, 0, []) for family, *ends in places]
    boxes = domain_boxes(ProteinResult("run", "protein", "", "M" * 200, domains, []))
    assert [(b.left, b.width, b.lane, b.colour) for b in boxes] == [
        (0, 50, 0, 0),
        (20, 10, 1, 1),
        (50, 50, 0, 0),
    ]


@given(st.integers(0, 10**7))
def test_the_axis_just_covers_the_tallest_bar(most):
    ticks = axis_ticks(most)
    assert ticks[0] == 0 and len(ticks) <= 6
    assert ticks[-2] < max(most, 1) <= ticks[-1]
