"""Telling a protein's name and a gene's symbol from the text that stands in where there is none."""

import re
from functools import lru_cache

_TAGS = "|".join(
    [
        r"[A-Za-z][A-Za-z\d]{1,11}_[A-Za-z\d]{0,4}\d{3,}[A-Za-z\d]{0,3}(?:\.\d+)?",  # PF3D7_0100100
        r"(?!KIAA)[A-Za-z]+(?:0\d{3}|\d{5,})[A-Za-z]?(?:\.\d+)?",  # MJ0001, LOC100123, WBGene00000001
        r"(?:CG|Rv|Mb|PA|b|c|z|JW|sl[lr]|al[lr]|MJ|HI|HP|VC|STM|SCO|TM|AF|PH|lmo|Cj|NMB|SA|ECs|Gm)"
        r"\d{4}[a-cA]?",
        r"[A-Za-z]{2,5}\d{1,2}[A-Ma-mt]\d{4,}[a-z]?(?:\.\d+)?",  # At1g01010, Os01g0100100, CAGL0A00105g
        r"Y[A-P][LR]\d{3}[WC](?:-[A-Z])?",
        r"(?:SP[ABCN][A-Z\d]+|[A-Z]{1,2}\d+[A-Z]?\d*[A-Z]{0,2}|orf19)\.\d+[a-z]?",  # SPAC1002.01, F13D12.2
        r"(?:si|zgc|wu|im):\S+|\w+\\\S+|\d+[A-Z]\d\dRik|(?i:orf)_?\d*",
    ]
)
_LOCUS_TAG = re.compile(_TAGS)
_CHANNEL = re.compile(
    r"KIR\d\.\d|K[Vv]\d+\.\d|H[1-4][AB]?\.\d+"
)  # symbols with the form of a worm's cosmid ID
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_DATE_OR_NUMBER = re.compile(
    rf"(?i)\d[\d./: T-]*|\d\d?[ ./-]{_MONTH}\.?(?:[ ./-]\d+)?|(?-i:[A-Z][a-z]{{2}})-\d\d|[\d.,]+e\+\d+"
)
_BLANK = re.compile(r"(?i)\W*|n/?a|nan|null|none|unknown|deleted|obsolete|(?:de)?merged(?: into\b.*)?")
_SAYS_NOTHING = re.compile(
    r"(?i:\b(?:uncharacteri[sz]ed|hypothetical|predicted|unknown|unnamed|unannotated|expressed)"
    r" (?:\S+ )?(?:protein|gene)\b)"
    r"|(?i:\b(?:of unknown function|function unknown|whole genome shotgun|RIKEN cDNA|cDNA FLJ))"
    r"|(?i:^(?:uncharacteri[sz]ed|hypothetical)\b)"
    r"|(?i:^(?:(?:putative|conserved|novel|expressed|predicted) )*protein$)"
    r"|(?i:\b(?:domain|repeat|motif)s?[- ]containing(?: \S+)? protein$|\b(?:super)?family protein$)"
    r"|^(?:DUF|UPF)\d+\b"
    rf"|^(?:[Pp]rotein )?(?:{_TAGS})(?:p|-P[A-Z])?(?: protein)?(?:, isoform \w+)?$"
)


def is_blank(text: str) -> bool:
    """Whether a table's cell only says that it has nothing, as UniProt's does for a deleted entry."""
    return _BLANK.fullmatch(text) is not None


@lru_cache(maxsize=10_000)
def says_nothing(description: str) -> bool:
    """Whether a description tells no more than that there is a protein, or which domain it has."""
    text = description.removesuffix(" (Fragment)").removesuffix(", partial").removesuffix(", putative")
    return is_blank(text) or _SAYS_NOTHING.search(text) is not None


def is_locus_tag(text: str) -> bool:
    return _LOCUS_TAG.fullmatch(text) is not None and not _CHANNEL.fullmatch(text)


def is_date(text: str) -> bool:
    """Whether a spreadsheet has made a date or a number of it, as of SEPT2."""
    found = _DATE_OR_NUMBER.fullmatch(text)
    return found is not None and (text[0].isdigit() or re.match(f"(?i){_MONTH}", text) is not None)


@lru_cache(maxsize=10_000)
def is_symbol(text: str) -> bool:
    return not (is_blank(text) or is_locus_tag(text) or is_date(text))
