"""Tables of proteins: UniProt's, with today's column names or the older ones, or others of that kind."""

import logging
import re
from collections.abc import Iterator
from itertools import islice

from rio_db.errors import InputError
from rio_db.formats.annotations.entry import EC_NUMBER, GO_TERM, Entry, Term, TermKind, first_name
from rio_db.formats.annotations.wording import is_blank, is_date, is_locus_tag, is_symbol
from rio_db.formats.names import unversioned
from rio_db.formats.table import Cells, find_columns
from rio_db.formats.text import quoted

log = logging.getLogger(__name__)

_COLUMNS = {
    "accession": ("entry", "accession", "uniprotaccession", "primaryaccession"),
    "name": ("entryname", "id"),
    "description": ("proteinnames", "proteinname", "description", "product"),
    "gene": ("genenamesprimary", "genenames", "genename", "genesymbol", "symbol", "gene"),
    "organism": ("organismid", "taxid", "taxon", "organism", "species"),
    "reviewed": ("reviewed", "status"),
    "ec": ("ecnumber", "ecnumbers", "ec"),
    "go": ("geneontologyids", "goid", "goids", "geneontologygo", "go"),
    "go function": ("geneontologymolecularfunction",),
    "go process": ("geneontologybiologicalprocess",),
    "go component": ("geneontologycellularcomponent",),
}
_OTHER_IDS = {
    "accession": (
        "proteinid", "proteinstableid", "proteinstableidversion", "proteinaccession", "protein", "id",
        "query", "from", "refseq", "ensembl",
    )
}  # fmt: skip
_OF_OTHER_PROTEINS = re.compile(r"(?i)interact|subunit|similar|ortholog|paralog|homolog|hit|function|pathway")
_REVIEWED = {"reviewed": True, "yes": True, "true": True, "unreviewed": False, "no": False, "false": False}


def read_uniprot_table(rows: Cells, file: str) -> Iterator[Entry | InputError]:
    """Each row, or what is wrong with it. A title may stand above the header."""
    for _, header in islice(rows, 20):
        columns = find_columns(header, _OTHER_IDS) | find_columns(header, _COLUMNS)
        if "accession" in columns and len(set(columns.values())) > 1:
            break
    else:
        problem = (
            "these are not annotations. Give a UniProt table whose header has an Entry column, "
            "a UniProt flat file or FASTA, a GAF, or go.obo."
        )
        raise InputError(file, problem, 1)
    others = [
        place
        for place, title in enumerate(header)
        if place not in columns.values() and not _OF_OTHER_PROTEINS.search(title)
    ]
    dates = []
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
            if len(gene := row.get("gene", "")) > 4 and is_date(gene):  # a phage's genes are numbered
                dates.append((line, row.pop("gene")))
            yield _entry(row, [cells[place] for place in others if place < len(cells)])
    if dates:
        log.warning(
            "%s, line %d: a spreadsheet has turned a gene's name into %s. %d such names are left out. "
            "Import the table again, with that column as text.",
            file, dates[0][0], quoted(dates[0][1]), len(dates),
        )  # fmt: skip


def _entry(row: dict[str, str], other_cells: list[str]) -> Entry:
    names, genes = row.get("description", ""), row.get("gene", "").replace(";", " ").split()
    go_cells = [text for key, text in row.items() if key.startswith("go")]
    ec_text = row.get("ec", " ".join(re.findall(r"\bEC[ :][^)\]]*", names)))
    terms = [Term("ec", number) for number in EC_NUMBER.findall(ec_text)]
    kinds: list[TermKind] = ["ec"] if terms or "ec" in row else []
    if go_cells:
        kinds.append("go")
        terms += [Term("go", term) for term in GO_TERM.findall(" ".join(go_cells).upper())]
    return Entry(
        accession=unversioned(row["accession"]),
        aliases=(row["name"],) if row.get("name") else (),
        description=None if is_blank(names) else first_name(names) or None,
        gene=next(filter(is_symbol, genes), None),
        reviewed=_REVIEWED.get(row.get("reviewed", "").lower()),
        terms=tuple(terms),
        kinds=tuple(kinds),
        references=(*other_cells, *filter(is_locus_tag, genes)),
        organism=row.get("organism"),
    )
