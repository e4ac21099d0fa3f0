"""Which gene each protein is of, from a table or from a genome's GFF3 or GTF."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from urllib.parse import unquote

from rio_db.errors import InputError
from rio_db.formats.names import accession_of, entry_of, unversioned
from rio_db.formats.table import Cells, find_columns, is_workbook, read_cells, split_cells
from rio_db.formats.text import Source, look_ahead, name_of, open_bytes, quoted, read_lines

_COLUMNS = {
    "protein": (
        "protein", "proteinid", "proteinstableid", "proteinstableidversion", "proteinaccession", "entry",
        "isoform", "transcript", "transcriptid", "transcriptstableid", "txname", "mrna", "sequence",
        "name", "id",
    ),
    "gene": (
        "geneid", "genestableid", "gene", "locus", "locustag", "genenamesprimary", "genename", "genenames",
    ),
}  # fmt: skip
_DECORATION = re.compile(r"^(?:transcript:|CDS:|Transcript:|rna-|cds-|cds\.|lcl\|)|(?:\.p\d*|:pep|-Protein)$")
_GFF_ATTRIBUTE = re.compile(r'\s*([\w.]+)[= ]"?([^;"]*)"?')
_NAMING = "ID", "Name", "protein_id", "transcript_id", "proteinId"
_GENES = "gene", "pseudogene", "protein_coding_gene", "transposable_element_gene"


@dataclass(frozen=True)
class GeneMap:
    file: str
    genes: dict[str, str]  # by each protein's or transcript's ID, as given and in its plain form

    def get(self, name: str) -> str | None:
        forms = name, entry_of(name), accession_of(name) or "", _plain(name)
        return next(filter(None, map(self.genes.get, forms)), None)

    def mismatch(self, name: str) -> InputError:
        problem = (
            f"it lists none of the proteins: it has IDs such as {quoted(next(iter(self.genes)))}, and they "
            f"have names such as {quoted(name)}. Give a map of the same IDs."
        )
        return InputError(self.file, problem)


def read_gene_map(source: Source) -> GeneMap:
    file = name_of(source)
    with open_bytes(source) as stream:
        if is_workbook(stream.peek(2048)):
            genes = _from_table(read_cells(stream), file)
        else:
            head, lines = look_ahead(read_lines(stream))
            is_gff = any(line.startswith("##gff-version") or _feature(line) for line in head)
            genes = _from_gff(lines) if is_gff else _from_table(split_cells(lines, file), file)
    if not genes:
        raise InputError(
            file, "it maps no proteins. Give two columns, protein and gene, or a GFF3 or GTF file."
        )
    return GeneMap(
        file, genes | {_plain(name): gene for name, gene in genes.items() if _plain(name) not in genes}
    )


def _plain(name: str) -> str:
    return unversioned(_DECORATION.sub("", name))


def _from_table(cells: Cells, file: str) -> dict[str, str]:
    """Without a header, the proteins are in whichever of the first two columns has more distinct values."""
    rows, columns = list(cells), None
    for index, (_, row) in enumerate(rows[:10]):
        if len(header := find_columns(row, _COLUMNS)) == 2:
            rows, columns = rows[index + 1 :], (header["protein"], header["gene"])
            break
    picked = (
        (line, [row[place] for place in columns if place < len(row)] if columns else [*filter(None, row)][:2])
        for line, row in rows
        if not row[0].startswith("#")
    )
    pairs = [(line, row[0], row[1]) for line, row in picked if len(row) == 2 and all(row)]
    if not columns and len({pair[2] for pair in pairs}) > len({pair[1] for pair in pairs}):
        pairs = [(line, protein, gene) for line, gene, protein in pairs]
    genes: dict[str, str] = {}
    for line, protein, gene in pairs:
        if genes.setdefault(protein, gene) != gene:
            problem = (
                f"{quoted(protein)} is given to {quoted(gene)} and to {quoted(genes[protein])}. Keep one."
            )
            raise InputError(file, problem, line)
    return genes


def _feature(line: str) -> tuple[str, dict[str, str]] | None:
    """Its type and its attributes."""
    cells = line.split("\t")
    if len(cells) < 9 or not (cells[3].isdigit() and cells[4].isdigit()) or line.startswith("#"):
        return None
    return cells[2], {key: unquote(value.strip()) for key, value in _GFF_ATTRIBUTE.findall(cells[8])}


def _from_gff(lines: Iterator[str]) -> dict[str, str]:
    """Each name of a transcript or of its protein leads up, from parent to parent, to the gene."""
    parents: dict[str, str] = {}
    for kind, attributes in filter(None, map(_feature, lines)):
        above = attributes.get("Parent") or attributes.get("Derives_from") or attributes.get("gene_id")
        if above and kind not in _GENES and (kind != "exon" or "Parent" not in attributes):
            for name in filter(None, map(attributes.get, _NAMING)):
                if name != (parent := above.partition(",")[0]):
                    parents.setdefault(name, parent)

    def gene(name: str) -> str:
        for _ in range(3):  # protein, transcript, gene
            name = parents.get(name, name)
        return re.sub(r"^[Gg]ene[:-]", "", name)

    return {name: gene(name) for name in parents}
