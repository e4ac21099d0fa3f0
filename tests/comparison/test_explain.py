import pytest

from tests.web.serving import serving


@pytest.mark.parametrize(
    ("other", "is_likely", "text"),
    [
        ("b_alpha", True, "They parted at a speciation that 100 of 100 mended trees show."),
        ("b_beta", False, "They parted at a duplication that 100 of 100 mended trees show."),
        ("b_single", False, "The search put them in no family together"),
        ("a_beta", False, "They are of one proteome"),
    ],
)
def test_any_pair_has_its_reasons(compared, other, is_likely, text):
    why = compared.comparison("abc").explain("a_alpha", other)
    assert (why.confidence >= 50) == why.reasons[0].raises == is_likely
    assert why.reasons[0].text.startswith(text)


def test_a_paralog_is_told_of_the_better_match(compared):
    reasons = compared.comparison("abc").explain("a_alpha", "b_beta").reasons
    assert "One of them has a better match in the other's proteome." in [reason.text for reason in reasons]
    with serving(compared) as client:
        assert (
            "has a better match" in client.get("/why?run=a&protein=a_alpha&other=b_beta&comparison=abc").text
        )
