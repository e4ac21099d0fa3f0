"""Searching a list of proteins against itself, block by block, with MMseqs2.

A family needs only enough matches to hold together, so each query has just its few best candidates aligned.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rio_db import limits
from rio_db.errors import RioError
from rio_db.homology.mmseqs import Mmseqs
from rio_db.homology.scratch import scratch_folder

MATCH = np.dtype(
    [
        (name, "<i4")
        for name in ("query", "target", "bits", "query_start", "query_end", "target_start", "target_end")
    ]
)
"""Two proteins' places in the list, and the stretches that were aligned, as in a slice."""

Matches = NDArray[np.void]

# Words of six letters in a reduced alphabet reach as far as the default's, with an index a tenth as large.
_WORDS = "-k 6 --alph-size aa:13,nucl:5 --split 1"
_SATURATED = 12_000  # bits, about where MMseqs2 stops counting, and so ends the alignment


class Reach(NamedTuple):
    """The settings of the prefilter and of the alignments. A query's match with itself counts as one."""

    prefilter: str
    align: str


QUICK = Reach(
    f"{_WORDS} -s 3 --max-seqs 5 --mask 0 --comp-bias-corr 0",
    "--alignment-mode 2 --max-accept 2 --max-rejected 2 -e 1e-5 --comp-bias-corr 0",
)
SENSITIVE = Reach(
    f"{_WORDS} -s 7.5 --max-seqs 30", "--alignment-mode 2 --max-accept 6 --max-rejected 10 -e 0.1"
)


class Block(NamedTuple):
    first: int  # its place in the list
    sequences: Sequence[str]


def search(program: Mmseqs, reach: Reach, queries: Block, targets: Block) -> Matches:
    """The targets either hold all of the queries, or come before them."""
    within = queries.first < targets.first + len(targets.sequences)
    # A query is taken to match itself, which spares aligning the two.
    both = f"--max-seq-len {limits.PROTEIN_LENGTH + 1} --add-self-matches {within:d}"
    with scratch_folder() as folder:
        for name, (first, sequences) in ("queries", queries), ("targets", targets):
            with (folder / f"{name}.fa").open("w") as out:
                out.writelines(f">{number}\n{text}\n" for number, text in enumerate(sequences, first))
            program.run(folder, f"createdb {name}.fa {name} --dbtype 1 --shuffle 0 --id-offset {first}")
        try:
            program.run(folder, f"prefilter queries targets candidates {reach.prefilter} {both}")
        except RioError as error:
            if "No k-mer could be extracted" in str(error):  # release 14, of targets that are all too short
                return np.empty(0, MATCH)
            raise
        program.run(folder, f"align queries targets candidates aligned {reach.align} {both}")
        program.run(folder, "createtsv queries targets aligned matches.tsv")
        with (folder / "matches.tsv").open() as lines:
            matches = np.fromiter((_match(*line.split()) for line in lines), MATCH)
    return np.sort(matches[matches["query"] != matches["target"]], order=["query", "target"])


def _match(query: str, target: str, score: str, *columns: str) -> tuple[int, ...]:
    """A match whose score has run over is taken to go on as it is, to either end of the shorter protein."""
    query_start, query_last, query_length, target_start, target_last, target_length = map(int, columns[2:8])
    bits, before, after = int(score), 0, 1
    if bits >= _SATURATED:
        before = min(query_start, target_start)
        after = min(query_length - query_last, target_length - target_last)
        bits = bits * (query_last + after - query_start + before) // (query_last + 1 - query_start)
    stretches = query_start - before, query_last + after, target_start - before, target_last + after
    return int(query), int(target), bits, *stretches
