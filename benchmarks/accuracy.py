"""Accuracy on curated families. `docs/accuracy.md` explains the tables that this prints."""

import argparse
import random
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import pairwise
from statistics import fmean

import numpy as np

import rio_db
from benchmarks.setting import scratch_database
from benchmarks.tables import Row, print_table
from benchmarks.trials import COLUMNS, NEAREST, Answers, annotate, genes_of, load
from benchmarks.truth import Family, Supports, TruthSet, listed, read_truth, score, species_of
from rio_db.library.members import FEWEST_MEMBERS

SETS = ("swisstree", "orthobench")
DRAWS = 2  # of species or of queries, from each family, where each draw needs the family loaded anew
OVERLAP = "overlap_ortholog"
DEFAULT_SIZE = 64
TREE_SIZES = (32, DEFAULT_SIZE, 600)  # every family fits the last


class Study:
    """One truth set. Each public method gives a table: its heading, then its rows."""

    def __init__(self, db: rio_db.Database, truth: TruthSet) -> None:
        self._db, self._families = db, truth.families
        db.init(truth.species_tree)
        self._whole = set[str]().union(*(load(db, f, f.rows, alone=False) for f in self._families))
        self._all_pairs = [family.pairs for family in self._families]
        self._whole_pairs = listed(self._families, self._whole.issuperset)

    def _every_species(self, joint: bool, **settings: int) -> Answers:
        for family in self._families:
            load(self._db, family, family.rows, alone=family is self._families[0], **settings)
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

    def tree_sizes(self) -> Iterator[Row]:
        """The method's settings were chosen on the 2nd, 4th... families."""
        yield "`--tree-size`", "families graded", "whole: F", "all: F", "1st, 3rd... families: whole", "all"
        for size in TREE_SIZES:
            answers = (
                self._default if size == DEFAULT_SIZE else self._every_species(joint=False, tree_size=size)
            )
            supports = answers.supports[OVERLAP]
            graded = sum(len(self._whole & family.rows.keys()) >= size for family in self._families)
            both = self._whole_pairs, self._all_pairs
            yield size, graded, *(score(pairs[::step], supports).f for step in (1, 2) for pairs in both)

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

    def removal(self) -> Iterator[Row]:
        """An excluded species still shapes the columns, profile and guide tree. A removed one does not."""
        removed, asked = Answers(), set[str]()
        for family in self._families:
            for species in _draw_species(family):
                queries = genes_of(species, [family])
                load(self._db, family, family.rows.keys() - queries.keys(), alone=True)
                annotate(self._db, queries, removed)
                asked |= queries.keys()
        drawn = listed(self._families, lambda pair: pair[0] in asked)
        yield "the query's species is", "all: F"
        for label, answers in ("excluded", self._default), ("removed", removed):
            yield label, score(drawn, answers.supports[OVERLAP]).f


def _draw_species(family: Family) -> list[str]:
    """A species' chance is its share of the ortholog pairs, as its weight is in the family's recall."""
    tickets = sorted(species_of(query) for (query, _), is_true in family.pairs.items() if is_true)
    random.Random(family.name).shuffle(tickets)
    return list(dict.fromkeys(tickets))[:DRAWS]


def main() -> None:
    tables = {
        table.__name__: table
        for table in (
            Study.coverage,
            Study.calls,
            Study.tree_sizes,
            Study.calibration,
            Study.novelty,
            Study.removal,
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
