"""What the databases, gene finders and assemblers write about the gene that a protein is of.

Some headers and IDs state the gene. Others only hint at it: two genes may share a symbol, and `F13D12.2` is
no isoform of `F13D12.1`.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from rio_db.formats.annotations.wording import is_blank
from rio_db.formats.names import accession_of, parse_header, without_range

# What TransDecoder and others put after a transcript's ID.
_ORF = r"(?:[._]p\d*|:pep|-p\d+|-Protein|\|PACid:\d+)?"

_IN_HEADER = {
    "the headers' gene IDs": r"(?:^|[\s\[;,|=])(?:gene_?id|Gene_?I[Dd])[=:] ?\"?([^\s\]\";,|]+)",
    "the headers' `gene:`": r"(?:^|\s)gene:(\S+)",
    "the headers' locus tags": r"\[locus_tag=([^\]]+)\]",
    "the headers' `gene=`": r"(?:^|[\s;|])[Gg]ene=([^\s;,|]+)",
    "the headers' `locus=`": r"(?:^|[\s;])locus=([^\s;,]+)",
    "the headers' `parent=`": r"(?:^|[\s;])parent=(FBgn\d+)",
    "the headers' `~~`": r"(?:^|\s)(?!(?i:GENE)\.)(\S+)~~",
}
_IN_ID = {
    "Ensembl's gene IDs": r"(?=.*\|)(?:.*\|)?(ENS[A-Z]*G\d+)(?:\.\w+)?(?:\|.*)?",
    "rnaSPAdes' IDs": r"NODE_\d+_length_\d+_cov_[\d.]+_(g\d+)_i\d+(?:[._|].*)?",
    "Trinity's IDs": r"(?:.*::)?(.*_g\d+)_i\d+(?:[._|:].*)?|(.*comp\d+_c\d+)_seq\d+(?:[._|].*)?",
    "IDs that end in .t1": rf"(.*\d)(?:\.t\d{{1,3}}|-T\d+|\.mRNA\.?\d+){_ORF}|(.*EVm\d+)t\d+",
    "IDs that end in _P001": rf"(.{{7,}}\d)_[TP]\d{{2,3}}{_ORF}",
    "IDs that end in -RA or -mRNA-1": rf"(.+)-(?:[RP][A-Z]{{1,2}}|mRNA-\d+){_ORF}",
    "StringTie's and Iso-Seq's IDs": rf"((?:.*[_|])?(?:M?STRG|PB|CUFF)\.\d+)\.\d+(?:\|.*)?{_ORF}",
    "locus IDs that end in .1": rf"(?i)((?:.*[_|])?(?:AT[1-5CM]G\d{{5}}|LOC_Os\d\dg\d{{5}}))\.\d+{_ORF}",
    "RAP-DB's IDs": r"(Os\d\dt\d{7})-\d\d",
}
_STATED = [
    *((rule, re.compile(pattern).search, True) for rule, pattern in _IN_HEADER.items()),
    *((rule, re.compile(pattern).fullmatch, False) for rule, pattern in _IN_ID.items()),
]
LOOSE_RULES = {"the headers' `gene=`", "the headers' `locus=`", "IDs that end in _P001"}
"""Others use these forms for a chromosome or a plasmid."""

_ISOFORM_OF = re.compile(r"Isoform of (\w+),")
_NUMBERED = re.compile(rf"(.*\d[A-Z]{{0,2}})[._-]\d{{1,2}}{_ORF}|(.*\.\d+)[a-z](?:\.\d+)?")
_PASA = re.compile(r"(evm\.model\..+?)(?:\.\d+\.[\da-f]{8})*")
_SYMBOL = re.compile(r"\[gene=([^\]]+)\]|(?:^|\s)GN=(\S+)")
_ISOFORM_WORDS = re.compile(r",? isoform ([\w.-]+)")
_NOT_OF_THE_GENE = re.compile(
    r"^(?:PREDICTED: |LOW QUALITY PROTEIN: )+| (?:precursor|preproprotein|proprotein)\b|, partial$"
)
_GENE_NUMBER = re.compile(r"\bLOC\d{3,}\b")


class NamedSequence(Protocol):
    @property
    def name(self) -> str: ...
    @property
    def description(self) -> str: ...
    @property
    def sequence(self) -> str: ...


class Clue(NamedTuple):
    gene: str
    rule: str


def stated_gene(record: NamedSequence) -> Clue | None:
    name = without_range(record.name)
    if accession := accession_of(name):
        canonical = _ISOFORM_OF.match(record.description)
        return Clue(canonical[1] if canonical else accession, "UniProt's accessions")
    for rule, match, in_header in _STATED:
        text = record.description if in_header else name
        if (found := match(text)) and not is_blank(gene := next(filter(None, found.groups()))):
            return Clue(gene, rule)
    return None


@dataclass(frozen=True)
class Hint:
    rule: str
    keys: Callable[[Sequence[NamedSequence]], list[str | None]]  # records of one key may be isoforms
    is_weak: bool = False


def _by_symbol(records: Sequence[NamedSequence]) -> list[str | None]:
    return [_group(_SYMBOL.search(record.description)) for record in records]


def _by_id(pattern: re.Pattern[str]) -> Callable[[Sequence[NamedSequence]], list[str | None]]:
    return lambda records: [_group(pattern.fullmatch(without_range(record.name))) for record in records]


def _group(found: re.Match[str] | None) -> str | None:
    return next(filter(None, found.groups())) if found else None


def _by_product(records: Sequence[NamedSequence]) -> list[str | None]:
    """RefSeq's `protein.faa` has no more than `titin isoform X2`, or just `titin` for the curated isoform.

    Paralogs can share a product. But a gene's accessions follow each other, and its isoforms' labels differ.
    """
    keys: list[str | None] = [None] * len(records)
    labelled: dict[str, dict[str, str]] = defaultdict(dict)  # of a product's last gene: each label's sequence
    first: dict[str, str] = {}  # that gene's first record
    for place in sorted(range(len(records)), key=lambda place: records[place].name):
        record = records[place]
        text = _NOT_OF_THE_GENE.sub("", parse_header(record.description).description)
        label, product = _group(_ISOFORM_WORDS.search(text)) or "", _ISOFORM_WORDS.sub("", text)
        if number := _GENE_NUMBER.search(product):
            keys[place] = number[0]
        elif label or record.name.startswith("NP_"):
            seen = labelled[product]
            if label in seen and (not label or seen[label] != record.sequence):
                seen.clear()
            if not seen:
                first[product] = record.name
            seen[label], keys[place] = record.sequence, first[product]
    return keys


HINTS = (
    Hint("the headers' gene symbols", _by_symbol),
    Hint("names such as `isoform X1`", _by_product),
    Hint("PASA's IDs", _by_id(_PASA)),
    Hint("IDs that differ only at the end", _by_id(_NUMBERED), is_weak=True),
)
