"""Accuracy on curated families. `docs/accuracy.md` explains the tables that this prints."""

import argparse
import random
from collections.abc import Iterator
from functools import cached_property
from uuid import uuid4

import rio_db
from benchmarks.setting import kept_database
from benchmarks.tables import Row, print_table
from benchmarks.trials import (
    COLUMNS,
    NEAREST,
    Answers,
    annotate,
    every_species,
    genes_of,
    load,
    load_all,
    read_answers,
)
from benchmarks.truth import SETS, Family, Supports, TruthSet, listed, read_truth, score, species_of

DRAWS = 2  # of species from each family, where each draw needs the family loaded anew
OVERLAP = "overlap_ortholog"
DEFAULT_SIZE = 64
TREE_SIZES = (32, DEFAULT_SIZE, 600)  # every family fits the last


class Study:
    """One truth set. Each public method gives a table: its heading, then its rows."""

    def __init__(self, db: rio_db.Database, truth: TruthSet) -> None:
        self._db, self._truth, self._families = db, truth, truth.families
        self._whole = load_all(db, truth)

    def _answers(self, joint: bool = False, **settings: int) -> Answers:
        return read_answers(self._db, every_species(self._db, self._truth, joint, **settings))

    @cached_property
    def _default(self) -> Answers:
        return self._answers()

    def _whole_f(self, supports: Supports, least: float = 50) -> float:
        return score(listed(self._families, self._whole.issuperset), supports, least).f

    def _scores(self, supports: Supports, least: float = 50) -> Row:
        found = score([family.pairs for family in self._families], supports, least)
        return found.precision, found.recall, found.f, self._whole_f(supports, least)

    def calls(self) -> Iterator[Row]:
        yield "call", "precision", "recall", "F", "F on whole genes"
        yield NEAREST, *self._scores(self._default.supports[NEAREST])
        for column in COLUMNS:
            for least in (50, 90):
                yield f"`{column}` >= {least}", *self._scores(self._default.supports[column], least)
        joint = self._answers(joint=True)
        for column in COLUMNS[1:]:
            yield f"`{column}` >= 50, `--joint`", *self._scores(joint.supports[column])

    def coverage(self) -> Iterator[Row]:
        genes = {gene for family in self._families for gene in family.rows}
        yield "families", "genes", "fragments", "queries not found or not analysed"
        yield len(self._families), len(genes), len(genes - self._whole), len(genes - self._default.analysed)

    def families(self) -> Iterator[Row]:
        yield (
            "family",
            "`overlap_ortholog`: precision",
            "recall",
            "`confidence`: precision",
            "recall",
        )
        for family in self._families:
            scores = (score([family.pairs], self._default.supports[column]) for column in COLUMNS[1:])
            yield (
                family.name,
                *(v for s in scores for v in (s.precision, s.recall)),
            )

    def tree_sizes(self) -> Iterator[Row]:
        yield "`--tree-size`", "families graded", "F", "F on whole genes"
        for size in TREE_SIZES:
            answers = self._default if size == DEFAULT_SIZE else self._answers(tree_size=size)
            supports = answers.supports[OVERLAP]
            graded = sum(len(self._whole & family.rows.keys()) >= size for family in self._families)
            yield size, graded, score([f.pairs for f in self._families], supports).f, self._whole_f(supports)

    def removal(self) -> Iterator[Row]:
        """An excluded species still shapes the columns, profile and guide tree. A removed one does not."""
        excluded, runs, asked = self._default, [], set[str]()
        for family in self._families:
            for species in _draw_species(family):
                queries = genes_of(species, [family])
                load(self._db, family, family.rows.keys() - queries.keys(), alone=True)
                runs.append(annotate(self._db, uuid4().hex, queries))
                asked |= queries.keys()
        drawn = listed(self._families, lambda pair: pair[0] in asked)
        yield "the query's species is", "F"
        for label, answers in ("excluded", excluded), ("removed", read_answers(self._db, runs)):
            yield label, score(drawn, answers.supports["confidence"]).f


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
            Study.families,
            Study.removal,
        )
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sets", nargs="+", choices=SETS, default=SETS)
    parser.add_argument("--tables", nargs="+", choices=tables, default=tables)
    options = parser.parse_args()
    for name in options.sets:
        with kept_database(name) as db:
            study = Study(db, read_truth(name))
            for table in options.tables:
                print_table(f"{name}: {table}", tables[table](study))


if __name__ == "__main__":
    main()
