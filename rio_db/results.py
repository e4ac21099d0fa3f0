"""What the public API returns."""

from dataclasses import dataclass


@dataclass(frozen=True)
class SetAside:
    """A record that was left out, so that the rest could go on."""

    file: str
    line: int | None
    name: str
    reason: str
