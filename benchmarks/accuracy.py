"""Accuracy on curated families. `docs/accuracy.md` explains the tables that this prints."""

import argparse
import random
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from itertools import pairwise
from statistics import fmean

import numpy as np

import rio_db
from benchmarks.setting import scratch_database
from benchmarks.trials import COLUMNS, NEAREST, Answers, annotate, genes_of, load
from benchmarks.truth import Family, Pair, Supports, TruthSet, listed, read_truth, score, species_of
from rio_db.library.members import FEWEST_MEMBERS
from rio_db.phylo.similarity import most_diverse
from rio_db.phylo.substitution import encode

SETS = ("swisstree", "orthobench")
DRAWS = 2  # of species or of queries, from each family, where each draw needs the family loaded anew
OVERLAP = "overlap_ortholog"

Row = tuple[str | float, ...]
Policy = Callable[[Family, list[str], int], list[str]]


def at_random(family: Family, genes: list[str], cap: int) -> list[str]:
    return random.Random(family.name).sample(genes, cap)


def by_diversity(family: Family, genes: list[str], cap: int) -> list[str]:
    sequences = encode([family.rows[gene] for gene in genes])
    return [genes[row] for row in most_diverse(sequences, cap, np.ones(len(genes)))]


POLICIES: dict[str, Policy | None] = {
    "whole species (built in)": None,
    "most diverse sequences": by_diversity,
    "random": at_random,
}


class Study:
    """One truth set. Each public method gives a table: its heading, then its rows."""

    def __init__(self, db: rio_db.Database, truth: TruthSet) -> None:
        self._db, self._families = db, truth.families
        db.init(truth.species_tree)
        self._whole = set[str]().union(*(load(db, f, f.rows, alone=False) for f in self._families))
        self._all_pairs = [family.pairs for family in self._families]
        self._whole_pairs = listed(self._families, self._whole.issuperset)

    def _every_species(self, joint: bool) -> Answers:
        for family in self._families:
            load(self._db, family, family.rows, alone=family is self._families[0])
        answers = Answers()
        for species in sorted({species_of(gene) for family in self._families for gene in family.rows}):
            annotate(self._db, genes_of(species, self._families), answers, exclude=True, joint=joint)
        return answers

    @cached_property
    def _default(self) -> Answers:
        return self._every_species(joint=False)

    def _scores(self, supports: Supports, least: float = 50) -> Row:
        scores = (score(pairs, supports, least) for pairs in (self._whole_pairs, self._all_pairs))
        return tuple(value for s in scores for value in (s.precision, s.recall, s.f))

    def calls(self) -> Iterator[Row]:
        yield "call", "whole: precision", "recall", "F", "all: precision", "recall", "F"
        yield NEAREST, *self._scores(self._default.supports[NEAREST])
        for column in COLUMNS:
            for least in (10, 50, 90):
                yield f"`{column}` >= {least}", *self._scores(self._default.supports[column], least)
        joint = self._every_species(joint=True)
        for column in COLUMNS:
            yield f"`{column}` >= 50, `--joint`", *self._scores(joint.supports[column])

    def coverage(self) -> Iterator[Row]:
        genes = {gene for family in self._families for gene in family.rows}
        unanswered = genes - self._default.tops[OVERLAP].keys()
        yield "families", "genes", "fragments", "queries not found or not analysed"
        yield len(self._families), len(genes), len(genes - self._whole), len(unanswered)

    def halves(self) -> Iterator[Row]:
        yield "families", "whole: F", "all: F"
        for label, first in (("2nd, 4th...: chose the rule", 1), ("1st, 3rd...", 0)):
            both = self._whole_pairs[first::2], self._all_pairs[first::2]
            yield label, *(score(pairs, self._default.supports[OVERLAP]).f for pairs in both)

    def calibration(self) -> Iterator[Row]:
        yield "support", *(cell for column in COLUMNS for cell in (f"`{column}`: pairs", "orthologs"))
        pairs = [item for family in self._all_pairs for item in family.items()]
        for low, high in pairwise((0, 10, 50, 70, 90, 101)):
            row: Row = (f"{low} to {high - 1}",)
            for column in COLUMNS:
                supports = self._default.supports[column]
                truths = [is_true for pair, is_true in pairs if low <= supports.get(pair, 0) < high]
                row += len(truths), fmean(truths or [np.nan])
            yield row

    def novelty(self) -> Iterator[Row]:
        """The share of queries that `no_orthologs` lists, and that its other column would."""
        alone, with_own = Answers(), Answers()
        bereft = []
        for family in self._families:
            for query in self._draw_queries(family):
                bereft.append(query)
                load(self._db, family, family.paralogs[query], alone=True)
                annotate(self._db, {query: family.rows[query]}, alone, exclude=True)
                annotate(self._db, {query: family.rows[query]}, with_own)
        tests = [(column, below) for column in COLUMNS for below in (5, 50)]
        yield "reference", "queries", *(f"`top_{column}` < {below}" for column, below in tests)
        for label, answers, queries in (
            ("orthologs removed", alone, bereft),
            ("the same, own paralogs present", with_own, bereft),
            ("orthologs present (false alarms)", self._default, self._with_orthologs(self._families)),
        ):
            shares = (fmean(answers.tops[c].get(q, 100) < below for q in queries) for c, below in tests)
            yield label, len(queries), *shares

    def _with_orthologs(self, families: Iterable[Family]) -> list[str]:
        pairs = (pair for family in families for pair, is_true in family.pairs.items() if is_true)
        return sorted({query for query, member in pairs if member in self._whole})

    def _draw_queries(self, family: Family) -> list[str]:
        """Queries with orthologs to lose, and with enough paralogs in other species to leave a family."""
        eligible = [
            query
            for query in self._with_orthologs([family])
            if sum(
                (query, other) in family.pairs for other in family.paralogs.get(query, set()) & self._whole
            )
            >= FEWEST_MEMBERS
        ]
        return random.Random(family.name).sample(eligible, min(DRAWS, len(eligible)))

    def pruning(self) -> Iterator[Row]:
        """Here a species is gone before the family is loaded, which also shows what excluding it leaks."""
        removed, asked = self._without_drawn_species(None, share=1)
        yield "reference", "F, kept members", "the same pairs uncapped", "F, all pairs"
        queries = {query for query, _ in asked}
        drawn = listed(self._families, lambda pair: pair[0] in queries)
        kept = listed(self._families, asked.__contains__)
        for label, answers in (("uncapped, species excluded", self._default), ("uncapped", removed)):
            yield (
                label,
                score(kept, answers.supports[OVERLAP]).f,
                "",
                score(drawn, answers.supports[OVERLAP]).f,
            )
        for label, policy in POLICIES.items():
            capped, asked = self._without_drawn_species(policy, share=3)
            kept = listed(self._families, asked.__contains__)
            cells = (kept, capped), (kept, removed), (drawn, capped)
            yield label, *(score(pairs, answers.supports[OVERLAP]).f for pairs, answers in cells)

    def _without_drawn_species(self, policy: Policy | None, share: int) -> tuple[Answers, set[Pair]]:
        """The answers with one in `share` of the members, and the pairs that met in a tree."""
        answers, asked = Answers(), set[Pair]()
        for family in self._families:
            for species in _draw_species(family):
                queries = genes_of(species, [family])
                genes = sorted(family.rows.keys() - queries.keys())
                whole = [gene for gene in genes if gene in self._whole]
                cap = max(len(whole if share > 1 else genes) // share, FEWEST_MEMBERS)
                chosen = policy(family, whole, cap) if policy else genes
                members = load(self._db, family, chosen, alone=True, cap=cap)
                annotate(self._db, queries, answers)
                asked |= {(query, member) for query in queries for member in members}
        return answers, asked


def _draw_species(family: Family) -> list[str]:
    """A species' chance is its share of the ortholog pairs, as its weight is in the family's recall."""
    tickets = sorted(species_of(query) for (query, _), is_true in family.pairs.items() if is_true)
    random.Random(family.name).shuffle(tickets)
    return list(dict.fromkeys(tickets))[:DRAWS]


def print_table(title: str, rows: Iterable[Row]) -> None:
    heading, *body = (
        [f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in row] for row in rows
    )
    lines = (f"| {' | '.join(cells)} |" for cells in (heading, ["---"] * len(heading), *body))
    print(f"{title}\n", *lines, "", sep="\n", flush=True)


def main() -> None:
    tables = {
        table.__name__: table
        for table in (
            Study.coverage,
            Study.calls,
            Study.halves,
            Study.calibration,
            Study.novelty,
            Study.pruning,
        )
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sets", nargs="+", choices=SETS, default=SETS)
    parser.add_argument("--tables", nargs="+", choices=tables, default=tables)
    options = parser.parse_args()
    for name in options.sets:
        with scratch_database() as db:
            study = Study(db, read_truth(name))
            for table in options.tables:
                print_table(f"{name}: {table}", tables[table](study))


if __name__ == "__main__":
    main()
