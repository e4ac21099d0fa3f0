"""Tables downloaded from UniProt, with today's column names or the older ones."""

import re
from collections.abc import Iterator
from itertools import islice

from rio_db.errors import InputError
from rio_db.formats.annotations.entry import EC_NUMBER, GO_TERM, Entry, Kind, Term, first_name
from rio_db.formats.names import unversioned
from rio_db.formats.table import Cells, find_columns
from rio_db.formats.text import quoted

_COLUMNS = {
    "accession": ("entry", "accession", "uniprotaccession", "primaryaccession"),
    "name": ("entryname", "id"),
    "description": ("proteinnames", "proteinname", "description"),
    "gene": ("genenamesprimary", "genenames", "genename", "gene"),
    "reviewed": ("reviewed", "status"),
    "ec": ("ecnumber", "ecnumbers", "ec"),
    "go": ("geneontologyids", "goid", "goids", "geneontologygo", "go"),
    "go function": ("geneontologymolecularfunction",),
    "go process": ("geneontologybiologicalprocess",),
    "go component": ("geneontologycellularcomponent",),
}
_REVIEWED = {"reviewed": True, "yes": True, "true": True, "unreviewed": False, "no": False, "false": False}


def read_uniprot_table(rows: Cells, file: str) -> Iterator[Entry | InputError]:
    """Each row, or what is wrong with it. A title may stand above the header."""
    for _, header in islice(rows, 20):
        columns = find_columns(header, _COLUMNS)
        if "accession" in columns and len(columns) > 1:
            break
    else:
        problem = (
            "these are not annotations. Give a UniProt table whose header has an Entry column, "
            "a UniProt flat file or FASTA, a GAF, or go.obo."
        )
        raise InputError(file, problem, 1)
    for line, cells in rows:
        if cells == header:  # pages of a download, joined
            continue
        row = {key: cells[place] if place < len(cells) else "" for key, place in columns.items()}
        if any(cells[len(header) :]):
            problem = "this row has more cells than the header. Quote cells that hold the separator."
            yield InputError(file, problem, line)
        elif not row["accession"]:
            yield InputError(file, "this row has no Entry. Fill in its accession.", line)
        elif row.get("ec") and not EC_NUMBER.search(row["ec"]) and row["ec"][0].isdigit():
            yield InputError(file, f"{quoted(row['ec'])} is no EC number. Write it as 1.1.1.27.", line)
        else:
            yield _entry(row)


def _entry(row: dict[str, str]) -> Entry:
    names = row.get("description", "")
    go_cells = [text for key, text in row.items() if key.startswith("go")]
    ec_text = row.get("ec", " ".join(re.findall(r"\(EC [^)]*", names)))
    terms = [Term("ec", number) for number in EC_NUMBER.findall(ec_text)]
    kinds: list[Kind] = ["ec"] if terms or "ec" in row else []
    if go_cells:
        kinds.append("go")
        terms += [Term("go", term) for term in GO_TERM.findall(" ".join(go_cells).upper())]
    return Entry(
        accession=unversioned(row["accession"]),
        aliases=(row["name"],) if row.get("name") else (),
        description=first_name(names) or None,
        gene=next(iter(row.get("gene", "").replace(";", " ").split()), None),
        reviewed=_REVIEWED.get(row.get("reviewed", "").lower()),
        terms=tuple(terms),
        kinds=tuple(kinds),
    )
