"""Telling a protein's name and a gene's symbol from the text that stands in where there is none."""

import re
from functools import lru_cache

_TAGS = "|".join(
    [
        r"[A-Za-z][A-Za-z\d]{1,11}_[A-Za-z\d]{0,4}\d{3,}[A-Za-z\d]{0,3}(?:\.\d+)?",  # PF3D7_0100100
        r"[A-Za-z][A-Za-z\d._]*?\d{5}[\w.]*",  # LOC100123, At1g01010, LOC_Os01g01010, Glyma.01G000100
        r"(?!KIAA)[A-Za-z]+0\d{3}[A-Za-z]?(?:\.\d+)?",  # MJ0001, PFA0005w
        # Many symbols end in four digits too (TIF4631, rpl1701), so these are listed.
        r"(?:CG|Rv|Mb|ML|PA|b|c|z|JW|[abms]l[lr]|MJ|HI|HP|VC|STM|SCO|SSO|TM|AF|PH|PF|TK|Ta|lmo|lin|lpg|Cj|NMB"
        r"|SAV?|ECs|Gm|AN|spr|Cgl|cg|TTH[AB]|Atu|YPO|BPS[LS])\d{4}[a-cA]?",
        r"[A-Za-z]{2,5}\d{1,2}[A-Ma-mt]\d{4}[a-z]?(?:\.\d+)?",
        r"[A-Za-z]+\d*\.\d+\.\d+|(?:CELE_|TRINITY_|evm\.|M?STRG\.)\S+|g\d+\.t\d+|g\d{3,}",  # Tb927.1.120
        r"Y[A-P][LR]\d{3}[WC](?:-[A-Z])?",
        r"(?:SP[ABCN][A-Z\d]+|[A-Z]{1,2}\d+[A-Z]?\d*[A-Z]{0,2}|orf19)\.\d+[a-z]?",  # SPAC1002.01, F13D12.2
        r"(?i:si|zgc|wu|im):\S+|\w+\\\S+|\d+[A-Z]\d\dRik|(?i:orf)_?\d*",
    ]
)
_LOCUS_TAG = re.compile(_TAGS)
# Symbols with the form of a worm's cosmid ID.
_DOTTED_SYMBOL = re.compile(r"(?:KIR\d|K[Vv]\d+|H[1-4][AB]?|GH3|U[LS]\d+|VP\d|AP2)\.\d+")
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_DATE_OR_NUMBER = re.compile(
    rf"(?i)\d[\d./: T-]*|\d\d?[ ./-]{_MONTH}\.?(?:[ ./-]\d+)?|(?-i:[A-Z][a-z]{{2}})-\d\d|[\d.,]+e\+\d+"
)
_BLANK = re.compile(
    r"(?i)\W*+(?:n/?a|nan|null|none(?: assigned)?|unknown|undefined|unclassified|unannotated|deleted|obsolete"
    r"|not (?:available|annotated|assigned)|(?:de)?merged(?: into\b.*)?"
    r"|no (?:\w+ )?(?:annotation|description|hit|match|name)s?(?: available| found)?)?\W*"
)
_ADDITIONS = re.compile(
    r"^(?:[A-Z ]+: )+|(?: \(Fragments?\)|, (?:partial|putative|expressed)|,? isoform [\w.-]+)+$"
)
_SAYS_NOTHING = re.compile(
    r"(?i:\b(?:uncharacteri[sz]ed|hypothetical|predicted|unknown|unnamed|unannotated|unspecified|undefined)"
    r" (?:\S+ )?(?:protein|gene|product)\b)"
    r"|(?i:\b(?:unknown function|function unknown|whole genome shotgun|RIKEN cDNA|cDNA FLJ))"
    r"|(?i:^(?:uncharacteri[sz]ed|hypothetical|dubious|genome assembly|unplaced genomic|WGS project)\b)"
    r"|(?i:^(?:(?:putative|conserved|novel|expressed|predicted) )*(?:protein|gene(?: product)?|transcript)$)"
    r"|(?i:\b(?:domain|repeat|motif)s?[- ]containing(?: \S+)? protein$|\b(?:super)?family protein$)"
    r"|^(?:DUF|UPF0)\d+\b"
    rf"|^(?:[Pp]rotein )?(?:{_TAGS})(?:p|-P[A-Z])?(?: protein)?$"
)


def is_blank(text: str) -> bool:
    """Whether a table's cell only says that it has nothing, as UniProt's does for a deleted entry."""
    return _BLANK.fullmatch(text) is not None


@lru_cache(maxsize=10_000)
def says_nothing(description: str) -> bool:
    """Whether a description tells no more than that there is a protein, or which domain it has."""
    text = _ADDITIONS.sub("", description)
    return any(is_blank(form) or _SAYS_NOTHING.search(form) for form in {text, text.replace("_", " ")})


def is_locus_tag(text: str) -> bool:
    return _LOCUS_TAG.fullmatch(text) is not None and not _DOTTED_SYMBOL.fullmatch(text)


def is_date(text: str) -> bool:
    """Whether a spreadsheet has made a date or a number of it, as of SEPT2."""
    found = _DATE_OR_NUMBER.fullmatch(text)
    return found is not None and (text[0].isdigit() or re.match(f"(?i){_MONTH}", text) is not None)


@lru_cache(maxsize=10_000)
def is_symbol(text: str) -> bool:
    return not (is_blank(text) or is_locus_tag(text) or is_date(text))
