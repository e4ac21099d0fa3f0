"""A family's members that are isoforms of one gene. One stands for them, or they would seem duplications."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from rio_db.formats.families.alignment import Row
from rio_db.formats.isoforms import GeneFinder
from rio_db.formats.names import is_reviewed, without_range
from rio_db.formats.proteome import Protein
from rio_db.store.library.families import NewMember


def mark_isoforms(
    rows: Sequence[Row], members: Sequence[NewMember], finder: GeneFinder
) -> tuple[list[NewMember], Counter[str]]:
    """They come species by species. Returns them marked, and in how many species each rule found any."""
    marked, rules = list(members), Counter[str]()
    for species, group in groupby(range(len(rows)), lambda place: rows[place].species):
        places = list(group)
        found = finder.find(
            [Protein(rows[at].name, rows[at].description, members[at].residues) for at in places]
        )
        if not found.rule:
            continue
        rules[found.rule] += 1
        by_gene = defaultdict(list)
        for place, gene in zip(places, found.ids, strict=True):
            by_gene[gene].append(place)
        for gene, own in by_gene.items():
            if gene and len({without_range(members[place].name) for place in own}) > 1:
                leading = _leading([members[place] for place in own])
                for place in own:
                    is_isoform = without_range(members[place].name) != leading
                    marked[place] = replace(
                        members[place], gene_key=f"{species}:{gene}", is_isoform=is_isoform
                    )
    return marked, rules


def _leading(members: Sequence[NewMember]) -> str:
    """The protein that fills the most columns; of equals, a reviewed one, and then the shortest name."""
    filled: Counter[str] = Counter()
    for member in members:
        filled[without_range(member.name)] += (
            0 if member.is_fragment else len(member.aligned.replace("-", ""))
        )
    return min(filled, key=lambda name: (-filled[name], not is_reviewed(name), len(name), name))
