"""What is known of a protein, as every annotation reader gives it."""

import re
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

EC_NUMBER = re.compile(r"\b\d\.(?:\d{1,3}|-)\.(?:\d{1,3}|-)\.(?:n?\d{1,4}(?!\d)|-)")
GO_TERM = re.compile(r"GO:\d{7}")

TermKind = Literal["ec", "go"]


class Term(NamedTuple):
    kind: TermKind
    term: str
    evidence: str | None = None
    negated: bool = False
    relation: str | None = None  # one of WEAK_RELATIONS


@dataclass(frozen=True, slots=True)
class Entry:
    """None stands for what the file does not say, which leaves what is already known alone."""

    accession: str
    aliases: tuple[str, ...] = ()  # secondary accessions and the entry name
    description: str | None = None
    gene: str | None = None
    reviewed: bool | None = None
    terms: tuple[Term, ...] = ()
    kinds: tuple[TermKind, ...] = ()  # the kinds for which `terms` is the whole list
    origin: Literal["uniprot", "gaf"] = "uniprot"
    references: tuple[str, ...] = field(default=(), compare=False)  # text that may hold other IDs of it
    organism: str | None = field(default=None, compare=False)


def first_name(names: str) -> str:
    """The first of `Name (EC 1.1.1.1) (Synonym) [Cleaved into: ...]`. Brackets inside the name stay."""
    names = re.split(r" \[(?:Cleaved into|Includes|Contains):", names, flags=re.IGNORECASE)[0]
    depth, end = 0, len(names)
    for place in range(len(names) - 1, 0, -1):
        depth += (names[place] == ")") - (names[place] == "(")
        if names[place] == "(" and depth == 0 and names[place - 1] == " ":
            end = place
        elif depth == 0 and names[place] != " ":
            break
    return re.sub(r"[,;]? +\[?E\.?C\.?[ :]*\d\.[\d-].*", "", names[:end]).strip()
