"""JSON Lines: one object for each protein, with its calls, its domains and their orthologs."""

import json
from collections.abc import Iterable
from typing import TextIO

from rio_db.export.parts import AnnotatedProtein
from rio_db.store.reading.exported import ScoredDomain


def write_json_lines(out: TextIO, proteins: Iterable[AnnotatedProtein]) -> None:
    for protein in proteins:
        record = {
            "protein": protein.name,
            "description": protein.description,
            "length": protein.length,
            "calls": protein.calls,
            "domains": [_domain(hit) for hit in protein.hits],
        }
        out.write(json.dumps(record, default=vars, separators=(",", ":")) + "\n")


def _domain(hit: ScoredDomain) -> dict[str, object]:
    facts = {key: value for key, value in vars(hit.domain).items() if key not in ("members", "queries")}
    return facts | {"score": hit.score, "evalue": hit.evalue, "orthologs": hit.domain.members}
