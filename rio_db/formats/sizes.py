"""Amounts of disk, as people write them."""

import re

from rio_db.errors import RioError

_SIZE = re.compile(r"(\d{1,15}(?:\.\d*)?|\.\d+) *(?:([kmgt])(i?))?b?", re.IGNORECASE | re.ASCII)
_MOST = 2**62


def parse_size(text: str, option: str) -> int:
    """Bytes, from `20GB`, `1.5 TiB`, `500m` or a plain number."""
    if not (match := _SIZE.fullmatch(text.strip())):
        raise RioError(f"{option} is {text!r}, which is no size. Write it like 20GB or 500MB.")
    number, prefix, binary = match.groups()
    unit: int = (1024 if binary else 1000) ** " kmgt".index((prefix or " ").lower())
    return min(round(float(number) * unit), _MOST)
