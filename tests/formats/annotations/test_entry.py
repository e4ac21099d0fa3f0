import pytest

from rio_db.formats.annotations.entry import EC_NUMBER, first_name


@pytest.mark.parametrize("name", ["Lactate dehydrogenase", "Dehydrogenase [NAD(+)]", "Na(+)", "A (b) chain"])
@pytest.mark.parametrize("rest", ["", " (EC 1.1.1.27) (NAD(P)H enzyme)", " (X) [Cleaved into: Y (Z)]"])
def test_first_name(name, rest):
    assert first_name(name + rest) == name


def test_ec_numbers():
    assert EC_NUMBER.findall("1.1.1.27; 3.4.-.-, 2.7.1.n2 1.1.1 1.1.1.12345") == [
        "1.1.1.27",
        "3.4.-.-",
        "2.7.1.n2",
    ]
