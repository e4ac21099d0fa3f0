"""What UniProt's and Pfam's names of sequences say: `sp|P00339|LDHA_PIG`, `LDHA_PIG/22-160`."""

import re
from dataclasses import dataclass

SPECIES_CODE = re.compile(r"[A-Z0-9]{3,5}")
_ACCESSION = re.compile(r"[OPQ]\d[A-Z\d]{3}\d|[A-NR-Z]\d(?:[A-Z][A-Z\d]{2}\d){1,2}")
_VERSIONED = re.compile(rf"({_ACCESSION.pattern})(?:[.-]\d+){{1,2}}|([A-Z]+_?\d{{5,}})\.\d+")
_ORGANISM = re.compile(r"\[((?:\[\w+\])?[^\[\]=:]+)\]$")  # [[Candida] auris], but not [Source:HGNC]
_RANGE = re.compile(r"/\d+-\d+$")
_FIELD = re.compile(r"(?:^|\s)(OS|OX|GN|PE|SV)=")
_GENE = re.compile(
    r"(?:^|[\s\[;])(?:GN=|gene=|gene_symbol:|gene_name=|name=|locus=)([^\s\];]+)"  # UniProt, NCBI, Ensembl
    r"|Symbols?: ([^|]+)"  # TAIR
    r"|^([^\s|]+)\|"  # PomBase
)


def entry_of(name: str) -> str:
    """The protein that a name stands for, without a range or UniProt's prefix."""
    name = _RANGE.sub("", name)
    return name.split("|")[-1] if name.startswith(("sp|", "tr|")) else name


def species_code_of(name: str) -> str:
    """What follows the last underscore. It is only a guess at a code until a species tree has it."""
    return (name.rpartition("/")[0] or name).rpartition("_")[2]


def unversioned(accession: str) -> str:
    """An accession without its `.2`, or its isoform's `-2`. In other names (`F13D12.2`) the number counts."""
    match = _VERSIONED.fullmatch(accession.strip())
    return match[1] or match[2] if match else accession.strip()


def accession_of(name: str) -> str | None:
    """The UniProt accession in a name, if it has one."""
    word = name.split("|")[1] if name.startswith(("sp|", "tr|")) else entry_of(name).partition("_")[0]
    return unversioned(word) if _ACCESSION.fullmatch(unversioned(word)) else None


def is_reviewed(name: str) -> bool:
    """Swiss-Prot names its entries with a mnemonic, where TrEMBL repeats the accession."""
    return re.fullmatch(r"[A-Z\d]{1,5}_[A-Z\d]{3,5}", entry_of(name)) is not None


@dataclass(frozen=True, slots=True)
class Header:
    """The description of a FASTA record, in UniProt's style or with NCBI's `[organism]`."""

    description: str
    organism: str | None
    taxid: str | None
    gene: str | None


def parse_header(text: str) -> Header:
    description, *rest = _FIELD.split(text)
    fields = {key: value.strip() for key, value in zip(rest[::2], rest[1::2], strict=True)}
    organism = fields.get("OS")
    if organism is None and (match := _ORGANISM.search(description.rstrip())):
        description, organism = description[: match.start()], match[1]
    return Header(description.strip(), organism, fields.get("OX"), fields.get("GN"))


def gene_names(description: str) -> list[str]:
    """The gene's symbols in a FASTA record's description, in any of the common databases' styles."""
    return [name for match in _GENE.findall(description) for name in re.findall(r"[^\s,]+", "".join(match))]
