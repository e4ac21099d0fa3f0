"""Function calls beside transfer from the best phmmer hit, with each species left out of the library in turn.

Prints the tables of docs/accuracy.md, which describes the scoring.
"""

import argparse
import io
import random
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from pyhmmer.easel import AA, Alphabet, DigitalSequence, DigitalSequenceBlock, TextSequence
from pyhmmer.plan7 import Builder, Pipeline

import rio_db
from benchmarks.setting import DATA, REFERENCE, WORKERS, reference_database
from benchmarks.trials import MEASURED
from rio_db.formats.annotations.entry import Entry
from rio_db.formats.annotations.obo import GoTerm
from rio_db.formats.annotations.reader import read_annotations
from rio_db.formats.names import accession_of
from rio_db.formats.proteome import read_proteome
from rio_db.function.ontology import Hierarchy, is_go
from rio_db.results import WARNINGS

SPECIES = ("CAEEL", "ECOLI", "ARATH", "YEAST")  # the settings were chosen on the first two
AMINO = Alphabet.amino()

Terms = Mapping[str, Collection[str]]  # for each accession

_QUERIES = """
    SELECT DISTINCT p.accession, p.sequence
    FROM store.run r
    JOIN store.protein p ON p.run_id = r.id
    JOIN store.domain d ON d.protein_id = p.id
    JOIN store.ranking USING (analysis_id)
    WHERE r.name = %s"""
_MEMBERS = """
    SELECT protein_key, name, residues FROM store.member
    WHERE family_id IN (SELECT unnest(family_ids) FROM store.run WHERE name = %s)"""
_NEAREST = f"""
    SELECT p.accession, array_agg(DISTINCT m.protein_key)
    FROM store.run r
    JOIN store.protein p ON p.run_id = r.id
    JOIN store.domain d ON d.protein_id = p.id
    CROSS JOIN LATERAL ({MEASURED} ORDER BY distance, member_id LIMIT %s) near
    JOIN store.member m ON m.id = near.member_id
    WHERE r.name = %s GROUP BY 1"""
_CALLS = """
    SELECT p.accession, array_agg(c.term)
    FROM function_call c
    JOIN store.run r ON r.name = c.run
    JOIN store.protein p ON p.run_id = r.id AND p.name = c.protein
    WHERE c.run = %s AND c.kind IN ('ec', 'go') GROUP BY 1"""
_WARNINGS = """
    SELECT protein, regexp_split_to_array(concat_ws(' ', warnings, flags), '[; ]+')
    FROM protein_summary WHERE run = %s"""


@dataclass(frozen=True)
class Score:
    right: int = 0
    wrong: int = 0
    missed: int = 0

    def __add__(self, other: "Score") -> "Score":
        return Score(self.right + other.right, self.wrong + other.wrong, self.missed + other.missed)

    @property
    def precision(self) -> float:
        return self.right / max(self.right + self.wrong, 1)

    @property
    def recall(self) -> float:
        return self.right / max(self.right + self.missed, 1)


class Truth:
    """The reference annotations, and how calls are scored against them."""

    def __init__(self, records: Iterable[object]) -> None:
        records = list(records)
        ontology = [record for record in records if isinstance(record, GoTerm)]
        self.terms = {r.accession: [t.term for t in r.terms] for r in records if isinstance(r, Entry)}
        self._hierarchy = Hierarchy(ontology)
        self._functions = {term.id for term in ontology if term.aspect == "molecular_function"}

    def ec(self, terms: Iterable[str]) -> frozenset[str]:
        return self._hierarchy.closure(term for term in terms if not is_go(term))

    def function(self, terms: Iterable[str]) -> frozenset[str]:
        return self._hierarchy.closure(terms) & self._functions

    def score_ec(self, accession: str, terms: Iterable[str]) -> Score | None:
        """Each level of a number counts once. Levels beyond those of a partial truth are not scored."""
        true, called = self.ec(self.terms[accession]), self.ec(terms)
        partial = {number for number in self._hierarchy.most_specific(true) if number.endswith("-")}
        wrong = [number for number in called - true if partial.isdisjoint(self.ec([number]))]
        return Score(len(called & true), len(wrong), len(true - called)) if true else None

    def score_function(self, accession: str, terms: Iterable[str]) -> Score | None:
        true, called = self.function(self.terms[accession]), self.function(terms)
        return Score(len(called & true), len(called - true), len(true - called)) if true else None


def reference_truth() -> Truth:
    files = REFERENCE / "annotations.tsv.gz", REFERENCE / "go.obo.gz"
    return Truth(record for file in files for record in read_annotations(file))


def donor_sequences(db: rio_db.Database, run: str) -> dict[str, "DigitalSequence[AA]"]:
    """All that the library holds of each protein: its domains, in order, with overlaps once."""
    pieces = defaultdict(list)
    for accession, name, residues in db.sql(_MEMBERS, [run]).rows:
        pieces[accession].append((int(name.rpartition("/")[2].partition("-")[0]), residues))
    sequences = {}
    for accession, domains in pieces.items():
        text, end = "", 0
        for start, residues in sorted(domains):
            text += residues[max(end - start, 0) :]
            end = max(end, start + len(residues))
        sequences[accession] = TextSequence(name=accession, sequence=text).digitize(AMINO)
    return sequences


def best_hit(query: str, donors: Iterable["DigitalSequence[AA]"]) -> str | None:
    # Only bit scores are compared, so the calibration of E-values can be short.
    builder = Builder(AMINO, EmN=20, EvN=20, EfN=20)
    sequence: DigitalSequence[Any] = TextSequence(name="query", sequence=query).digitize(AMINO)
    pipeline: Pipeline[Any] = Pipeline(AMINO)
    hits = pipeline.search_seq(sequence, DigitalSequenceBlock(AMINO, donors), builder)
    return max(hits, key=lambda hit: (hit.score, hit.name)).name if hits else None


def sampled(species: str, truth: Truth, count: int) -> io.BytesIO:
    """FASTA of some of a proteome's annotated proteins. No protein's calls depend on the others."""
    proteins = read_proteome(DATA / "proteomes" / f"{species}.fasta.gz").proteins
    annotated = [protein for protein in proteins if truth.terms.get(accession_of(protein.name) or "")]
    chosen = random.Random(1).sample(annotated, min(count, len(annotated)))
    return io.BytesIO("".join(f">{protein.name}\n{protein.sequence}\n" for protein in chosen).encode())


def best_hits(db: rio_db.Database, run: str, truth: Truth, nearest: int) -> dict[str, str | None]:
    """The best annotated donor of each query that has an analysed domain."""
    queries = db.sql(_QUERIES, [run]).rows
    sequences, shortlists = donor_sequences(db, run), dict(db.sql(_NEAREST, [nearest, run]).rows)
    return {
        accession: best_hit(
            sequence, (sequences[key] for key in shortlists[accession] if truth.terms.get(key))
        )
        for accession, sequence in queries
    }


def total(score: Callable[[str, Iterable[str]], Score | None], calls: Terms) -> tuple[int, Score]:
    """How many proteins have a truth, and their summed scores."""
    scores = [found for accession, terms in calls.items() if (found := score(accession, terms))]
    return len(scores), sum(scores, Score())


def accuracy_rows(species: str, truth: Truth, ours: Terms, theirs: Terms) -> list[str]:
    rows = []
    for kind, score in (("EC", truth.score_ec), ("GO function", truth.score_function)):
        (proteins, rio), (_, hit) = total(score, ours), total(score, theirs)
        fewer, kept = 1 - rio.wrong / hit.wrong, rio.recall / hit.recall
        cells = [f"{s.precision:.3f} / {s.recall:.3f} / {s.wrong:,}" for s in (rio, hit)]
        rows.append(_row(species, kind, f"{proteins:,}", *cells, f"{fewer:.0%}", f"{kept:.1%}"))
    return rows


def no_ec_row(species: str, truth: Truth, ours: Terms, theirs: Terms) -> str:
    without = [accession for accession in ours if not truth.ec(truth.terms[accession])]
    given = (sum(bool(truth.ec(calls[accession])) for accession in without) for calls in (ours, theirs))
    return _row(species, f"{len(without):,}", *map(str, given))


def warning_rows(truth: Truth, ours: Terms, warned: Mapping[str, Collection[str]]) -> Iterable[str]:
    """`warned` has each protein's warnings, and whether it is of a new subfamily."""
    for warning in (*WARNINGS, "new_subfamily"):
        sides = [
            {key: terms for key, terms in ours.items() if (warning in warned[key]) == has}
            for has in (True, False)
        ]
        wrong = (1 - total(truth.score_function, side)[1].precision for side in sides)
        yield _row(f"`{warning}`", *(f"{share:.1%}" for share in (len(sides[0]) / len(ours), *wrong)))


def _row(*cells: str) -> str:
    return f"| {' | '.join(cells)} |"


def _print_table(header: str, rows: Iterable[str]) -> None:
    names = header.split("|")
    print(_row(*names), "|" + "---|" * len(names), *rows, "", sep="\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("species", nargs="*", default=SPECIES)
    parser.add_argument("--sample", type=int, default=1500, help="the most queries of a species")
    parser.add_argument(
        "--nearest", type=int, default=20, help="the donors of each domain that phmmer scores"
    )
    options = parser.parse_args()
    accuracy, no_ec, everyone, warned = [], [], {}, {}
    with reference_database(on_paper_tree=False) as db:
        truth = reference_truth()
        for species in options.species:
            fasta = sampled(species, truth, options.sample)
            run = db.annotate(
                fasta, name=f"{species}-out", species=species, exclude_species=[species], workers=WORKERS
            )
            hits = best_hits(db, run.name, truth, options.nearest)
            called = dict(db.sql(_CALLS, [run.name]).rows)
            warned |= {accession_of(name): own for name, own in db.sql(_WARNINGS, [run.name]).rows}
            run.delete()
            ours = {accession: called.get(accession, []) for accession in hits}
            theirs = {accession: truth.terms[hit] if hit else [] for accession, hit in hits.items()}
            everyone |= ours
            accuracy += accuracy_rows(species, truth, ours, theirs)
            no_ec.append(no_ec_row(species, truth, ours, theirs))
    _print_table(
        "left out|terms|proteins|rio-db: precision / recall / wrong|best hit: precision / recall / wrong"
        "|fewer wrong|of its recall",
        accuracy,
    )
    _print_table("left out|proteins with no EC number|given one by rio-db|by the best hit", no_ec)
    _print_table(
        "warning|proteins that have it|their GO calls that are wrong|other proteins'",
        warning_rows(truth, everyone, warned),
    )


if __name__ == "__main__":
    main()
