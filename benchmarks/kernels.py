"""Matrices, trees and one whole analysis, for 400 kinase domains on one core."""

import io
import random
import subprocess
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import anjl
import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.setting import REFERENCE, scratch_database
from benchmarks.timing import Figure, faster, seconds
from rio_db.formats.families.alignment import Alignment, Row
from rio_db.formats.families.reader import read_alignments
from rio_db.phylo.bootstrap import draw_positions
from rio_db.phylo.distances import UNIT, Estimator
from rio_db.phylo.joining import neighbor_join
from rio_db.phylo.substitution import encode

MEMBERS, REPLICATES, QUERIES = 400, 100, 100

_SPECIES = (
    "HUMAN",
    "MOUSE",
    "RAT",
    "BOVIN",
    "CHICK",
    "XENLA",
    "DANRE",
    "DROME",
    "YEAST",
    "SCHPO",
    "DICDI",
    "ARATH",
)


def measure() -> Iterator[Figure]:
    rows = _kinases()
    aligned = [_match_columns(row) for row in rows[:MEMBERS]]
    sequences = encode(aligned)
    estimator = Estimator("blosum62", draw_positions(sequences.shape[1], REPLICATES, seed=1))
    with threadpool_limits(1), TemporaryDirectory() as folder:
        triangles = estimator.rows(sequences)[1:]
        ours = seconds(lambda: estimator.rows(sequences), repeats=3)
        theirs = REPLICATES * _tree_puzzle(aligned, Path(folder))
        yield faster(
            "all matrices, 400 Pkinase members", ours, "`tree-puzzle` (one replicate, times 100)", theirs, 400
        )

        squares = np.zeros((REPLICATES, MEMBERS, MEMBERS), np.float32)
        squares[:, *np.tril_indices(MEMBERS, -1)] = triangles / UNIT
        squares += squares.transpose(0, 2, 1).copy()
        every = np.arange(MEMBERS, dtype=np.int32)
        ours = seconds(lambda: neighbor_join(triangles, every, triangles[:, :0].copy(), MEMBERS), repeats=3)
        theirs = seconds(lambda: [anjl.dynamic_nj(square) for square in squares], repeats=3)
        yield faster("100 trees of those", ours, "anjl `dynamic_nj`", theirs, 8)

        theirs = sum(_phylip_neighbor(square, Path(folder)) for square in squares)
    yield faster(
        "one whole analysis, rows written", _analysis(rows), "100 runs of PHYLIP `neighbor`", theirs, 100
    )


def _kinases() -> list[Row]:
    families = read_alignments(
        REFERENCE / "families.sto.gz", lambda name, _: name.split("/")[0].endswith(_SPECIES) or None
    )
    kinases = next(
        family for family in families if isinstance(family, Alignment) and family.name == "Pkinase"
    )
    whole = [row for row in kinases.rows if _match_columns(row).count("-") < 100]
    return random.Random(1).sample(whole, MEMBERS + QUERIES)


def _match_columns(row: Row) -> str:
    return "".join(letter for letter in row.text if letter.isupper() or letter == "-")


def _tree_puzzle(aligned: list[str], folder: Path) -> float:
    rows = "".join(f"s{number:<9}{row}\n" for number, row in enumerate(aligned))
    (folder / "kinases").write_text(f"{len(aligned)} {len(aligned[0])}\n{rows}")
    menu = "k\nk\nk\nm\nm\nm\nm\ny\n"  # distances only, under BLOSUM62
    return _run(["tree-puzzle", "kinases"], menu, folder)


def _phylip_neighbor(square: np.ndarray, folder: Path) -> float:
    rows = (
        f"s{number:<9} {' '.join(f'{value:.4f}' for value in row)}\n"
        for number, row in enumerate(square.tolist())
    )
    (folder / "infile").write_text(f"{len(square)}\n{''.join(rows)}")
    for name in ("outfile", "outtree"):
        (folder / name).unlink(missing_ok=True)
    return _run(["phylip", "neighbor"], "2\n3\ny\n", folder)  # no progress, and no drawing


def _run(program: list[str], menu: str, folder: Path) -> float:
    return seconds(
        lambda: subprocess.run(program, input=menu.encode(), cwd=folder, capture_output=True, check=True)
    )


def _analysis(rows: list[Row]) -> float:
    """The time from the first analysis's claim to the claim that follows the last one's commit, for each."""
    family = "".join(f">{row.name}\n{row.text}\n" for row in rows[:MEMBERS])
    queries = [
        f">{n}\n{row.text.upper().replace('.', '').replace('-', '')}\n"
        for n, row in enumerate(rows[MEMBERS:])
    ]
    with scratch_database() as db:
        db.load_families(io.BytesIO(family.encode()), tree_size=MEMBERS + 1)
        db.annotate(io.BytesIO(queries[0].encode()), name="warm-up", species="CAEEL")
        db.annotate(io.BytesIO("".join(queries[1:]).encode()), name="timed", species="CAEEL")
        [(each,)] = db.sql(
            """SELECT extract(epoch FROM min(started_at) FILTER (WHERE kind = 'call')
                                       - min(started_at) FILTER (WHERE kind = 'analyse'))
                      / count(*) FILTER (WHERE kind = 'analyse')
               FROM store.job JOIN store.run ON run.id = owner_id WHERE name = 'timed'"""
        ).rows
    return float(each)
