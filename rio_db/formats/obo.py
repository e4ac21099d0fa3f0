"""The Gene Ontology, from `go.obo` or `go-basic.obo`."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain

from rio_db.formats.entry import GO_TERM


@dataclass(frozen=True, slots=True)
class GoTerm:
    id: str
    name: str
    aspect: str  # molecular_function, biological_process or cellular_component
    obsolete: bool
    parents: list[str]  # by is_a and part_of
    alternatives: list[str]  # the ids that were merged into this one


def read_obo(lines: Iterable[str]) -> Iterator[GoTerm]:
    tags: dict[str, list[str]] = defaultdict(list)
    for line in chain(lines, ["[End]"]):
        if line.startswith("["):
            if GO_TERM.fullmatch(term := "".join(tags["id"])):
                part_of = [link for link in tags["relationship"] if link.startswith("part_of ")]
                yield GoTerm(
                    id=term,
                    name=" ".join(tags["name"]),
                    aspect=" ".join(tags["namespace"]),
                    obsolete="true" in tags["is_obsolete"],
                    parents=[match[0] for match in map(GO_TERM.search, tags["is_a"] + part_of) if match],
                    alternatives=GO_TERM.findall(" ".join(tags["alt_id"])),
                )
            tags.clear()
        else:
            key, _, value = line.partition(":")
            tags[key].append(value.strip())
