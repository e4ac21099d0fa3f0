"""Reading and loading a file like `Pfam-A.full`, most of whose rows are from species outside the tree."""

import gzip
import random
import subprocess
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TextIO

from benchmarks.setting import DATA, scratch_database
from benchmarks.timing import COMMAND, Figure, at_most, command, seconds, under
from rio_db.formats.families.alignment import Alignment
from rio_db.formats.families.reader import read_alignments
from rio_db.formats.names import species_code_of
from rio_db.formats.species.species_tree import master_tree

_LARGEST, _OTHERS = 200_000, 20_000  # rows
_IN_TREE = 0.05


def measure() -> Iterator[Figure]:
    yield under("`rio-db --help`", seconds(lambda: _quietly(COMMAND, "--help"), repeats=5), 0.3, "s")
    codes = {leaf.species: number for number, leaf in enumerate(master_tree().leaves())}
    with TemporaryDirectory() as folder:
        path = Path(folder) / "full.sto.gz"
        with gzip.open(path, "wt", compresslevel=6) as out:
            for number, source in enumerate(
                sorted((DATA / "formats" / "alignments").glob("PF*[._]full.st*"))
            ):
                _write_enlarged(out, source, _OTHERS if number else _LARGEST, list(codes))
        ours = seconds(
            lambda: sum(1 for _ in read_alignments(path, lambda name, _: codes.get(species_code_of(name)))), 3
        )
        theirs = seconds(lambda: _quietly("gzip", "-dc", path), repeats=3)
        yield at_most(
            "reading a `Pfam-A.full`-like file, 95% outside the tree", ours, "`gzip -dc`", theirs, 3
        )
        with scratch_database() as db:
            usage = command(db, "load", "families", path)
        yield under("memory to load it, with a family of 200,000 rows", usage.gigabytes, 1, "GB")


def _quietly(*program: object) -> None:
    subprocess.run(list(map(str, program)), stdout=subprocess.DEVNULL, check=True)


def _write_enlarged(out: TextIO, source: Path, count: int, codes: list[str]) -> None:
    """A real full alignment, with its rows drawn over and over under new names."""
    [family] = read_alignments(source, lambda name, description: 1)
    assert isinstance(family, Alignment)
    draw = random.Random(count)
    names = [
        f"A0A{n:07d}_{draw.choice(codes) if draw.random() < _IN_TREE else '9BACT'}/1-99" for n in range(count)
    ]
    out.write(f"# STOCKHOLM 1.0\n#=GF ID {source.stem}\n")
    out.writelines(f"#=GS {name:30} AC {name[:10]}.1\n" for name in names)
    out.writelines(f"{name:35} {draw.choice(family.rows).text}\n" for name in names)
    out.write("//\n")
