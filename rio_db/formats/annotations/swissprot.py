"""UniProt's flat file, with today's `DE` lines or the older free text.

Read by hand because Biopython stops at the first old entry that it cannot parse in full, and only six
kinds of line matter here.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator

from rio_db.errors import InputError
from rio_db.formats.annotations.entry import EC_NUMBER, Entry, Term, first_name
from rio_db.formats.annotations.wording import is_symbol

_WANTED = ("ID   ", "AC   ", "DE   ", "GN   ", "OX   ", "DR   GO;", "DR   RefSeq;", "DR   Ensembl")
_GO = re.compile(r"GO; (GO:\d{7});.*; ([A-Z]{2,3})\b[^;]*$")
_EVIDENCE_TAG = re.compile(r" ?\{[^{}]*\}")


def read_swissprot(lines: Iterable[str], file: str) -> Iterator[Entry | InputError]:
    fields: dict[str, list[str]] = defaultdict(list)
    number = 0
    for number, line in enumerate(lines, 1):
        if line.startswith(_WANTED):
            if line.startswith("ID") and fields:
                yield InputError(file, "the entry before this one has no closing `//`. Add it.", number)
                fields.clear()
            fields[line[:2]].append(line[5:].strip())
        elif line.startswith("//") and fields:
            yield _entry(fields) or InputError(file, "this entry has no ID or AC line. Restore it.", number)
            fields.clear()
    if fields:
        yield InputError(file, "the last entry has no closing `//`. Download the file again.", number)


def _entry(fields: dict[str, list[str]]) -> Entry | None:
    identity, accessions, names, genes = (" ".join(fields[key]) for key in ("ID", "AC", "DE", "GN"))
    numbers = accessions.replace(";", " ").split()
    if not numbers or not identity.strip():
        return None
    names, genes = _EVIDENCE_TAG.sub("", names), _EVIDENCE_TAG.sub("", genes)
    full = re.search(r"Full=([^;]+)", names)
    gene = re.search(r"\bName=([^;]+)" if "=" in genes else r"([^\s(]+)", genes)
    terms = [Term("ec", number) for number in EC_NUMBER.findall(" ".join(re.findall(r"EC[= ]\S+", names)))]
    terms += [Term("go", match[1], match[2]) for match in map(_GO.match, fields["DR"]) if match]
    return Entry(
        accession=numbers[0],
        aliases=(*numbers[1:], identity.split()[0]),
        description=full[1].strip() if full else first_name(names.rstrip(".")) or None,
        gene=symbol if gene and is_symbol(symbol := gene[1].strip().rstrip(".")) else None,
        reviewed=bool(re.search(r"\s(Reviewed|STANDARD);", identity)),
        terms=tuple(terms),
        kinds=("ec", "go"),
        references=tuple(line.rstrip(".") for line in fields["DR"] if not line.startswith("GO;")),
        organism=next(iter(re.findall(r"TaxID=(\d+)", " ".join(fields["OX"]))), None),
    )
