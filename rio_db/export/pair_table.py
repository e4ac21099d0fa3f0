"""The table of pairs: one row for each query domain and ortholog, named as in the view `orthology`."""

from collections.abc import Iterable
from operator import attrgetter
from typing import TextIO

from rio_db.export.parts import AnnotatedProtein
from rio_db.formats.table import write_tsv

_DOMAIN = ("protein", "family", "domain_start", "domain_end")
_MEMBER = ("member", "member_accession", "member_species", "description")
_VALUES = ("ortholog", "super_ortholog", "ultra_paralog", "subtree_neighbor", "overlap_ortholog", "distance")
_ADDED = ("confidence", "gene", "member_species_name")


def write_pair_table(out: TextIO, proteins: Iterable[AnnotatedProtein]) -> None:
    cells = attrgetter(
        "member", "accession", "species", "description", *_VALUES, "confidence", "gene", "species_name"
    )
    rows = (
        (protein.name, hit.domain.family, hit.domain.start, hit.domain.end, *cells(member))
        for protein in proteins
        for hit in protein.hits
        for member in hit.domain.members
    )
    write_tsv(out, _DOMAIN + _MEMBER + _VALUES + _ADDED, rows)
