"""Writing GO calls as GAF 2.2."""

from collections.abc import Iterable
from typing import TextIO

from rio_db.export.parts import Provenance, percent_encode
from rio_db.formats.names import accession_of, entry_of
from rio_db.store.reading.exported import GoCall

_METHOD = "DOI:10.1186/1471-2105-3-14"  # Zmasek and Eddy 2002
_UNIDENTIFIED = 32644  # NCBI's taxid for an organism that has no other
_ASPECTS = {
    "molecular_function": ("F", "enables"),
    "biological_process": ("P", "involved_in"),
    "cellular_component": ("C", "located_in"),
}


def write_gaf(out: TextIO, calls: Iterable[GoCall], provenance: Provenance) -> None:
    out.write(f"!gaf-version: 2.2\n!generated-by: rio-db\n!date-generated: {provenance.day}\n!{provenance}\n")
    taxon, day = f"taxon:{provenance.organism.taxid or _UNIDENTIFIED}", f"{provenance.day:%Y%m%d}"
    for call in calls:
        aspect, relation = _ASPECTS[call.aspect]
        cells = {
            "DB": "rio-db",
            "DB Object ID": percent_encode(call.protein),
            "DB Object Symbol": percent_encode(call.protein),
            "Relation": "part_of" if call.is_complex else relation,
            "GO ID": call.term,
            "DB:Reference": _METHOD,
            "Evidence Code": "IEA",
            "With (or) From": "|".join(dict.fromkeys(map(_reference, call.donors))),
            "Aspect": aspect,
            "DB Object Name": percent_encode(call.description or "", "|"),
            "DB Object Synonym": percent_encode(call.gene or "", "|"),
            "DB Object Type": "protein",
            "Taxon": taxon,
            "Date": day,
            "Assigned By": "rio-db",
            "Annotation Extension": "",
            "Gene Product Form ID": "",
        }
        out.write("\t".join(cells.values()) + "\n")


def _reference(donor: str) -> str:
    if accession := accession_of(donor):
        return f"UniProtKB:{accession}"
    return f"rio-db:{percent_encode(entry_of(donor), '|, ')}"
