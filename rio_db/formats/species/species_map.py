"""A table from sequence names to species, for families and trees whose names carry no species code."""

from dataclasses import dataclass

from rio_db.errors import InputError
from rio_db.formats.names import entry_of, ids_in, unversioned
from rio_db.formats.table import find_columns, read_cells
from rio_db.formats.text import Source, name_of, quoted

_COLUMNS = {
    "name": ("name", "sequence", "gene", "protein", "member", "id", "geneid", "sequenceid", "proteinid"),
    "species": ("species", "organism", "taxon", "taxid", "code", "speciescode", "speciesname"),
}


@dataclass(frozen=True)
class SpeciesMap:
    """Whole names, and prefixes, which the table writes with a final `*`."""

    names: dict[str, str]
    prefixes: dict[str, str]  # the longest first

    def get(self, name: str) -> str | None:
        listed = next(filter(None, map(self.names.get, (name, entry_of(name), *sorted(ids_in(name))))), None)
        return listed or next((to for prefix, to in self.prefixes.items() if name.startswith(prefix)), None)


def read_species_map(source: Source) -> SpeciesMap:
    """Two columns, name then species, or any columns under a header that names those two."""
    file = name_of(source)
    columns = {"name": 0, "species": 1}
    names: dict[str, str] = {}
    headed = False
    for index, (line, cells) in enumerate(read_cells(source)):
        if not headed and index < 10 and len(header := find_columns(cells, _COLUMNS)) == 2:
            columns, names, headed = header, {}, True
            continue
        if not headed and not names:  # a spreadsheet may start in its second column
            first = next(place for place, cell in enumerate(cells) if cell)
            columns = {"name": first, "species": first + 1}
        name, species = (cells[place] if place < len(cells) else "" for place in columns.values())
        if cells[0].startswith("#") or not (species or names):  # a comment, or a title
            continue
        if not name or not species:
            raise InputError(file, "this row needs a sequence name and a species. Fill both in.", line)
        if names.setdefault(name, species) != species:
            problem = f"{quoted(name)} is given as {quoted(species)} and as {quoted(names[name])}. Keep one."
            raise InputError(file, problem, line)
    if not names:
        raise InputError(file, "it maps no names. Give two columns: the sequence's name and its species.")
    starred = sorted((name for name in names if name.endswith("*")), key=len, reverse=True)
    return SpeciesMap(
        {unversioned(name): to for name, to in names.items()} | names,
        {name[:-1]: names[name] for name in starred},
    )
