"""Which records of a FASTA file or an alignment are isoforms of one gene.

Some headers and IDs state the gene. Others only hint at it: two genes may share a symbol, and `F13D12.2` is
no isoform of `F13D12.1`. A hint counts only for records that share a stretch of sequence, as isoforms do.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

from rio_db.formats.names import accession_of, is_swissprot, parse_header, without_range

_STRETCH = 30  # residues
_ORF = r"(?:[._]p\d*|:pep|-p\d+|-Protein)?"  # what TransDecoder and others put after a transcript's ID

_IN_HEADER = {
    "the headers' gene IDs": r"(?:^|[\s\[;,|=])(?:gene_?id|Gene_?I[Dd])[=:] ?\"?([^\s\]\";,|]+)",
    "the headers' `gene:`": r"(?:^|\s)gene:(\S+)",
    "the headers' locus tags": r"\[locus_tag=([^\]]+)\]",
    "the headers' `gene=`": r"(?:^|[\s;|])[Gg]ene=([^\s;,|]+)",
    "the headers' `locus=`": r"(?:^|[\s;])locus=([^\s;,]+)",
    "the headers' `parent=`": r"(?:^|[\s;])parent=(FBgn\d+)",
}
_IN_ID = {
    "GENCODE's IDs": r"ENS\w+\.\d+(?:_PAR_Y)?\|(?:ENS\w+\.\d+(?:_PAR_Y)?\|)?(ENS[A-Z]*G\d+)\..*",
    "Trinity's IDs": r"(.*_g\d+)_i\d+(?:[._|].*)?|(.*comp\d+_c\d+)_seq\d+(?:[._|].*)?",
    "IDs that end in .t1": rf"(.*\d)(?:\.t\d+|-T\d+|_[TP]\d{{2,3}}|\.mRNA\.?\d+){_ORF}|(.*EVm\d+)t\d+",
    "IDs that end in -RA or -mRNA-1": rf"(.+)-(?:[RP][A-Z]{{1,2}}|mRNA-\d+){_ORF}",
    "StringTie's and Iso-Seq's IDs": rf"((?:.*[_|])?(?:M?STRG|PB|CUFF)\.\d+)\.\d+(?:\|.*)?{_ORF}",
    "locus IDs that end in .1": rf"(?i)((?:.*[_|])?(?:AT[1-5CM]G\d{{5}}|LOC_Os\d\dg\d{{5}}))\.\d+{_ORF}",
    "RAP-DB's IDs": r"(Os\d\dt\d{7})-\d\d",
}
_STATED = [
    *((rule, re.compile(pattern).search, True) for rule, pattern in _IN_HEADER.items()),
    *((rule, re.compile(pattern).fullmatch, False) for rule, pattern in _IN_ID.items()),
]
_ISOFORM_OF = re.compile(r"Isoform of (\w+),")
_NUMBERED = re.compile(rf"(.*\d[A-Z]{{0,2}})[._-]\d{{1,2}}{_ORF}|(.*\.\d+)[a-z](?:\.\d+)?")
_ISOFORM_WORDS = re.compile(r",? isoform [\w.-]+(?: (?:precursor|preproprotein|proprotein))?")
_SYMBOL = re.compile(r"\[gene=([^\]]+)\]|(?:^|\s)GN=(\S+)")

BY_MAP = "the gene map"


class NamedSequence(Protocol):
    @property
    def name(self) -> str: ...
    @property
    def description(self) -> str: ...
    @property
    def sequence(self) -> str: ...


@dataclass(frozen=True)
class FoundGenes:
    ids: list[str | None]  # for each record; None for one that is a gene by itself
    rule: str | None  # the one that joined the most records, if any did


def find_genes(
    records: Sequence[NamedSequence], listed: Callable[[str], str | None] | None = None
) -> FoundGenes:
    """The records are of one species. With a gene map, nothing else is looked at."""
    found: list[tuple[str, str] | None]
    if listed:
        found = [(gene, BY_MAP) if (gene := listed(without_range(r.name))) else None for r in records]
    else:
        found = [_stated(record) for record in records]
        for rule, hint, is_weak in _HINTS:
            _follow_hint(records, found, rule, hint, is_weak)
    names = {(own[0], without_range(r.name)): own[1] for r, own in zip(records, found, strict=True) if own}
    sizes = Counter(gene for gene, _ in names)
    rules = Counter(rule for (gene, _), rule in names.items() if sizes[gene] > 1)
    return FoundGenes([own and own[0] for own in found], max(rules, key=rules.__getitem__, default=None))


def _stated(record: NamedSequence) -> tuple[str, str] | None:
    name = without_range(record.name)
    if accession := accession_of(name):
        canonical = _ISOFORM_OF.match(record.description)
        return canonical[1] if canonical else accession, "UniProt's accessions"
    for rule, match, in_header in _STATED:
        if (text := record.description if in_header else name) and (found := match(text)):
            return next(filter(None, found.groups())), rule
    return None


def _by_symbol(record: NamedSequence) -> str | None:
    return (found := _SYMBOL.search(record.description)) and (found[1] or found[2])


def _by_product(record: NamedSequence) -> str | None:
    """RefSeq's `protein.faa` has no more than `titin isoform X2`."""
    product, count = _ISOFORM_WORDS.subn("", parse_header(record.description).description)
    return product if count else None


def _by_number(record: NamedSequence) -> str | None:
    name = without_range(record.name)
    return (found := _NUMBERED.fullmatch(name)) and (found[1] or found[2])


_HINTS = (
    ("the headers' gene symbols", _by_symbol, False),
    ("names such as `isoform X1`", _by_product, False),
    ("IDs that differ only at the end", _by_number, True),
)


def _follow_hint(
    records: Sequence[NamedSequence],
    found: list[tuple[str, str] | None],
    rule: str,
    hint: Callable[[NamedSequence], str | None],
    is_weak: bool,
) -> None:
    """Join the records that a hint and their sequences agree on. A weak hint must mostly be right."""
    by_hint = defaultdict(list)
    for place, record in enumerate(records):
        if (not found[place] or accession_of(record.name)) and (key := hint(record)):
            by_hint[key].append(place)
    candidates = [places for places in by_hint.values() if len(places) > 1]
    genes = [gene for places in candidates for gene in _alike(records, places) if len(gene) > 1]
    if is_weak and 2 * sum(len(gene) - 1 for gene in genes) <= sum(len(places) - 1 for places in candidates):
        return
    for gene in genes:
        stated = {own[0] for place in gene if (own := found[place])}
        reviewed = {accession_of(records[place].name) for place in gene if is_swissprot(records[place].name)}
        if len(stated) != 1 and len(reviewed) < 2:  # Swiss-Prot has one entry for each gene
            names = (
                [*filter(None, reviewed)] or stated or [without_range(records[place].name) for place in gene]
            )
            for place in gene:
                found[place] = min(names), rule


def _alike(records: Sequence[NamedSequence], places: list[int]) -> Iterator[list[int]]:
    """The sets that shared stretches hold together."""
    size = max(min(_STRETCH, *(len(records[place].sequence) for place in places)), _STRETCH // 2)
    holder: dict[str, int] = {}
    sets = {place: [place] for place in places}
    for place in places:
        text = records[place].sequence
        for other in {holder.setdefault(text[at : at + size], place) for at in range(len(text) - size + 1)}:
            if sets[other] is not sets[place]:
                sets |= dict.fromkeys(joined := sets[other] + sets[place], joined)
    return (own for place, own in sets.items() if place == own[0])
