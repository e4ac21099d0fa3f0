import pytest

from rio_db import RioError
from rio_db.formats.sizes import parse_size


@pytest.mark.parametrize(
    ("text", "size"),
    [
        ("20GB", 20 * 10**9),
        (" 1.5 tb", 15 * 10**11),
        ("2MiB", 2**21),
        ("500m", 5 * 10**8),
        ("0", 0),
        ("9B", 9),
    ],
)
def test_sizes(text, size):
    assert parse_size(text, "--budget") == size


@pytest.mark.parametrize("text", ["", "-1GB", "lots", "20 gigs", "1,5GB", "inf"])
def test_what_is_no_size(text):
    with pytest.raises(RioError, match=r"--budget is .* Write it like 20GB"):
        parse_size(text, "--budget")
