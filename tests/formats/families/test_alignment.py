import pytest

from rio_db.errors import InputError
from rio_db.formats.families.alignment import Alignment, Row

FIRST = Row("a", None, 1, "MK-V", 2)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("b", "MKV", "row 'b' has 3 columns, but 'a' has 4. Align"),
        ("b", "MK%V", "row 'b' holds '%'.* Remove it"),
        ("b" * 501, "MKLV", "row .* has a name of over 500 characters. Shorten"),
    ],
    ids=["ragged", "junk", "long name"],
)
def test_bad_row(name, text, message):
    with pytest.raises(InputError, match=f"f.sto, line 3: {message}"):
        Alignment("f.sto", 1, "f", [FIRST, Row(name, None, 1, text, 3)], 0)


def test_reference_must_fit():
    with pytest.raises(InputError, match=r"line 1: the RF line has 2 columns, but the rows have 4\. Correct"):
        Alignment("f.sto", 1, "f", [FIRST], 0, reference="xx")
