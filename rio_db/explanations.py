"""Function calls in plain words."""

from collections.abc import Sequence

from rio_db.results import Call


def explain_calls(calls: Sequence[Call]) -> list[str]:
    """A line or two on what a protein or a domain is called, and why."""
    families = [call.term for call in calls if call.kind == "family"]
    return [f"A member of {', '.join(families)}."] if families else []
