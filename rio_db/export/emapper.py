"""The columns of eggNOG-mapper's `.emapper.annotations` file: one row for each protein with a domain."""

from collections.abc import Iterable, Mapping
from typing import TextIO

from rio_db.choices import WEAK_RELATIONS
from rio_db.export.parts import AnnotatedProtein, joined, uncommented
from rio_db.formats.names import entry_of
from rio_db.formats.table import write_tsv
from rio_db.store.reading.exported import BestOrtholog, ExportedSpecies

_COLUMNS = (
    "#query", "seed_ortholog", "evalue", "score", "eggNOG_OGs", "max_annot_lvl", "COG_category",
    "Description", "Preferred_name", "GOs", "EC", "KEGG_ko", "KEGG_Pathway", "KEGG_Module", "KEGG_Reaction",
    "KEGG_rclass", "BRITE", "KEGG_TC", "CAZy", "BiGG_Reaction", "PFAMs",
)  # fmt: skip


def write_emapper(
    out: TextIO,
    proteins: Iterable[tuple[AnnotatedProtein, BestOrtholog | None]],
    organisms: Mapping[str, ExportedSpecies],
) -> None:
    rows = (_cells(protein, best, organisms) for protein, best in proteins if protein.hits)
    write_tsv(
        out, _COLUMNS, (["-" if (v := row.get(c)) in (None, "") else v for c in _COLUMNS] for row in rows)
    )


def _cells(
    protein: AnnotatedProtein, best: BestOrtholog | None, organisms: Mapping[str, ExportedSpecies]
) -> dict[str, object]:
    """The format has no place for a relation or a flag, so terms that need one are left out."""
    plain = [call for call in protein.calls if not {"other_kingdom", *WEAK_RELATIONS} & set(call.flags)]
    terms = {kind: [c.term for c in plain if c.kind == kind] for kind in ("description", "gene", "go", "ec")}
    strongest = min(protein.hits, key=lambda hit: (hit.evalue or 0, -(hit.score or 0)))
    return {
        "#query": uncommented(protein.name),
        "seed_ortholog": best and f"{organisms[best.species].taxid or best.species}.{entry_of(best.member)}",
        "evalue": strongest.evalue and float(f"{strongest.evalue:.3g}"),
        "score": strongest.score and round(strongest.score, 1),
        "Description": "; ".join(terms["description"]),
        "Preferred_name": "; ".join(terms["gene"]),
        "GOs": ",".join(sorted(terms["go"])),
        "EC": ",".join(sorted(terms["ec"])),
        "PFAMs": joined(sorted({hit.domain.family for hit in protein.hits}), ","),
    }
