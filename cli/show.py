"""The show command: one protein's results, as in the paper's Figure 7."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import rio_db
from rio_db import choices
from rio_db.results import WARNINGS, Domain, Orthology, ProteinResult

from . import options
from .printing import plain, print_table, say, writing
from .progress import database

_TREE_FORMATS: dict[str, choices.TreeFormat] = {
    ".svg": "svg",
    ".nhx": "nhx",
    ".xml": "phyloxml",
    ".phyloxml": "phyloxml",
    ".nwk": "newick",
    ".newick": "newick",
    ".tre": "newick",
}
_LEGEND = (
    "o: ortholog, n: subtree-neighbor, s: super-ortholog, v: overlap ortholog, u: ultra-paralog; % of trees"
)


def _threshold(relation: str) -> object:
    return Option(
        min=0, max=100, metavar="PERCENT", help=f"Only members with this much support as {relation}."
    )


@dataclass(frozen=True)
class Thresholds:
    ortholog: float = 0
    overlap_ortholog: float = 0
    super_ortholog: float = 0
    subtree_neighbor: float = 0

    def admit(self, row: Orthology) -> bool:
        supports = {relation: getattr(row, relation) for relation in vars(self)}
        return any(supports.values()) and all(
            supports[relation] >= least for relation, least in vars(self).items()
        )


def show(
    run: options.RunName,
    protein: Annotated[str, Argument(help="Its name in the FASTA file, or its accession or entry name.")],
    family: Annotated[str | None, Option(help="Only the domains of this family.")] = None,
    sort: Annotated[choices.SortKey, Option(help="What to sort the members by.")] = "ortholog",
    min_ortholog: Annotated[float, _threshold("orthologs")] = 0,
    min_overlap_ortholog: Annotated[float, _threshold("overlap orthologs")] = 0,
    min_super_ortholog: Annotated[float, _threshold("super-orthologs")] = 0,
    min_subtree_neighbor: Annotated[float, _threshold("subtree-neighbors")] = 0,
    min_ultra_paralog: Annotated[float, _threshold("ultra-paralogs, in their table")] = 0,
    limit: Annotated[int, Option(min=0, help="The most rows of a table; 0 for all.")] = 25,
    tree: Annotated[Path | None, Option(help="Write the gene tree: .svg, .nhx, .xml or .nwk.")] = None,
    start: Annotated[int | None, Option(help="With --tree: the domain that starts at this residue.")] = None,
) -> None:
    """Show a protein's domains, each with its orthologs and ultra-paralogs."""
    with database() as db:
        result = db.run(run).protein(protein, family=family, sort=sort)
        if tree:
            _write_tree(db.run(run).gene_tree(protein, family=family, start=start), tree)
    thresholds = Thresholds(min_ortholog, min_overlap_ortholog, min_super_ortholog, min_subtree_neighbor)
    print_protein(result, thresholds, min_ultra_paralog, limit)


def _write_tree(tree: "rio_db.GeneTree", path: Path) -> None:
    if (format := _TREE_FORMATS.get(path.suffix.lower())) is None:
        raise rio_db.RioError(
            f"{path}: the ending names no tree format. Use one of {', '.join(_TREE_FORMATS)}."
        )
    with writing(path) as out:
        tree.write(out, format)
    say(f"Wrote the tree of {tree.title} to {path}. --family and --start choose another domain.")


def print_protein(
    result: ProteinResult, thresholds: Thresholds, min_ultra_paralog: float, limit: int
) -> None:
    print(plain(f"{result.name} {result.description}".strip()))
    for line in rio_db.explain_calls(result.calls):
        print(plain(line))
    if not result.domains:
        print("No domain of any loaded family was found in it.")
    for domain in result.domains:
        print("\n" + plain(_heading(domain)))
        for warning in domain.warnings:
            print(f"Warning: {WARNINGS[warning]}")
        if domain.status == "done":
            _print_members([row for row in domain.members if thresholds.admit(row)], limit)
            _print_ultra_paralogs(domain, min_ultra_paralog, limit)
    if any(domain.status == "done" for domain in result.domains):
        print("\n" + _LEGEND)


def _heading(domain: Domain) -> str:
    family = f"{domain.family} ({domain.accession})" if domain.accession else domain.family
    state = f"tree support {domain.tree_support:.0f}%" if domain.status == "done" else domain.status
    return f"{family}, residues {domain.start}-{domain.end}: {state}" + (
        f" ({domain.reason})" if domain.reason else ""
    )


def _print_members(members: list[Orthology], limit: int) -> None:
    rows = [
        [
            row.member,
            row.description,
            *map(round, (row.ortholog, row.subtree_neighbor, row.super_ortholog, row.overlap_ortholog)),
            f"{row.distance:8.4f}",
        ]
        for row in members
    ]
    if rows:
        _print_first(["Sequence", "Description", "o[%]", "n[%]", "s[%]", "v[%]", "distance"], rows, limit)
    else:
        print("No member has that much support.")


def _print_ultra_paralogs(domain: Domain, least: float, limit: int) -> None:
    found = [(row.ultra_paralog, row.distance, row.member, row.description) for row in domain.members]
    found += [
        (q.ultra_paralog, q.distance, f"{q.protein}/{q.start}-{q.end}", "(in this run)")
        for q in domain.queries
    ]
    found = sorted((row for row in found if row[0] and row[0] >= least), key=lambda row: (-row[0], *row[1:3]))
    rows = [
        [name, description, round(support), f"{distance:8.4f}"]
        for support, distance, name, description in found
    ]
    print("\nUltra-paralogs:" + ("" if rows else " none"))
    if rows:
        _print_first(["Sequence", "Description", "u[%]", "distance"], rows, limit)


def _print_first(header: list[str], rows: Sequence[Sequence[object]], limit: int) -> None:
    print_table(header, rows[: limit or None], shorten="Description")
    if 0 < limit < len(rows):
        print(f"... and {len(rows) - limit} more; --limit 0 shows all.")
