"""Labelled examples for each model, from every kind of truth.

An example has its model's terms, its `set`, its `family`, its `truth` and a `weight`. A pair also has its
`protein`, the `other` and their `distance`. An ortholog that was never looked at has no terms.
"""

import zlib
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

import rio_db
from benchmarks import animals, fungi, genomes, namesakes, novelty, own_library
from benchmarks.comparisons import compare_families, compare_yeasts, yeast_database
from benchmarks.internals import domain_terms, gene_terms, novelty_terms, protein_terms
from benchmarks.setting import WORKERS, kept_database, reference_database
from benchmarks.tables import frame
from benchmarks.trials import every_species
from benchmarks.truth import SETS, Pair, read_truth, species_of
from benchmarks.yeasts import FITTED, FIVE, NINE, Curated, old_name
from rio_db.formats.names import entry_of

_WITHOUT = 4  # the weight of a gene that has no ortholog, since to give it one misleads the most
_WITHOUT_IN_RUN = 2  # times that again, where only domains are seen
_SMALL = 10  # pairs added to each family's, so that a tiny one does not weigh as much as any other
_ORDINARY = 1  # how much a curated set's genes with orthologs weigh, beside those without
_ORDINARY_IN_LIBRARY = 2.4  # the same for each set in the reference library, where most genes are ordinary
_SIMULATED, _FITTED_SEEDS = 0.5, 100  # the weight of each simulation; and the first of their seeds
_COMPARED = (
    "SELECT protein, other_protein, confidence FROM compared_orthologs WHERE comparison = %s AND run = %s"
)

Label = Callable[[str, str], tuple[str, bool] | None]  # a pair's family and its truth, if that is known


def _labelled(found: pd.DataFrame, label: Label, orthologs: Collection[Pair] = ()) -> pd.DataFrame:
    """Only the known pairs. Those of the `orthologs` that were not found are added."""
    missed = sorted(set(orthologs) - set(zip(found.protein, found.other, strict=True)))
    if missed:
        found = pd.concat([found, pd.DataFrame(missed, columns=["protein", "other"])], ignore_index=True)
    labels = list(map(label, found.protein, found.other))
    known = [own for own in labels if own]
    return found[list(map(bool, labels))].assign(family=[f for f, _ in known], truth=[t for _, t in known])


def _weighed(examples: pd.DataFrame, name: str, total: float, evenness: float) -> pd.DataFrame:
    """At an evenness of 1 each family weighs about the same, and at 0 each example.

    Only the pairs in question count toward that: the orthologs, and those that the trees may take for some.
    """
    in_question = (examples.truth > 0) | ~(examples.get("speciation", pd.Series(0, examples.index)) < -2)
    weight = (in_question.groupby(examples.family).transform("sum") + _SMALL) ** -float(evenness)
    return examples.assign(
        set=name, weight=total * weight / weight[in_question].sum(), emphasis=1, is_scored=True
    )


def _curated(found: pd.DataFrame, pairs: Mapping[Pair, bool]) -> pd.DataFrame:
    def label(one: str, other: str) -> tuple[str, bool] | None:
        return (one.partition(".")[0], pairs[one, other]) if (one, other) in pairs else None

    return _labelled(found, label, [pair for pair, is_true in pairs.items() if is_true])


def _of_table(found: pd.DataFrame, table: Curated, total: float, name: str) -> pd.DataFrame:
    """By the genes' old names. PomBase lists all of a gene's orthologs, so any other partner is wrong."""

    def label(one: str, other: str) -> tuple[str, bool] | None:
        truth = (
            (one, other) in table.pairs
            if table.without and one in table.listed
            else table.truth((one, other))
        )
        return None if truth is None else (one, truth)

    found = _weighed(_labelled(found, label, table.pairs), name, total, 0)
    is_scored = found.protein.isin(table.listed) & found.other.isin(table.listed)
    emphasis = np.where(found.protein.isin(table.without), _WITHOUT, 1)
    return found.assign(weight=found.weight * emphasis, emphasis=emphasis, is_scored=is_scored)


def domain_examples() -> Iterator[pd.DataFrame]:
    for truth, total in zip(map(read_truth, SETS), (1, 2), strict=True):
        with kept_database(truth.name) as db:
            found = pd.concat(domain_terms(db, every_species(db, truth), str.startswith))
        yield _weighed(_curated(found, truth.pairs), truth.name, total, 1)
    with animals.library() as db:
        found = pd.concat(domain_terms(db, [animals.QUERY], lambda *_: True))
    found = found[found.is_strongest].assign(other=lambda found: found.other.map(entry_of))
    yield _weighed(_labelled(found, animals.label, animals.orthologs(animals.QUERY)), "animals", 0.7, 1)
    with reference_database(on_paper_tree=False) as db:
        for run in namesakes.annotated(db):
            found = pd.concat(domain_terms(db, [run.run], lambda *_: True, "_HUMAN/"))
            found = found.assign(truth=list(map(run.truth, found.protein, found.family, found.other)))
            found = found.dropna(subset="truth").astype({"truth": bool})
            yield _weighed(found.assign(protein=run.run + found.protein), "namesakes", 0.25, 0.5)
        for yeast, total in zip(fungi.annotated(db), (0.7, 0.3), strict=True):  # half of each is plenty
            found = pd.concat(
                domain_terms(db, [yeast.run], lambda p, _: zlib.crc32(p.encode()) % 2 > 0, "_YEAST/")
            )
            found = found[(found.query_copies == 1) & (found.member_copies == 1)]  # the truth is of proteins
            found = found.assign(truth=list(map(yeast.truth, found.protein, found.other)))
            yield _weighed(found.dropna(subset="truth").astype({"truth": bool}), yeast.run, total, 0.5)


def protein_examples() -> Iterator[pd.DataFrame]:
    """A run may lack a member's true partner, so each pair is also an example of a lone sequence's."""
    for pairs in _protein_pairs():
        more = np.where(pairs.get("emphasis", 1) > 1, _WITHOUT_IN_RUN, 1)
        yield (examples := pairs.assign(weight=pairs.weight * more, emphasis=pairs.get("emphasis", 1) * more))
        if examples.of_proteomes.max() == 0:
            yield examples.assign(
                set=None, weight=examples.weight / 4, behind_other_query=0, beyond_other_query=0
            )


def _protein_pairs() -> Iterator[pd.DataFrame]:
    for truth in map(read_truth, SETS):
        with kept_database(truth.name) as db:
            found = pd.concat(protein_terms(db, run) for run in every_species(db, truth))
        yield _weighed(_curated(found, truth.pairs), truth.name, 0.4, 1)
    with reference_database(on_paper_tree=False) as db:
        for yeast, total in zip(fungi.annotated(db), (0.7, 0.3), strict=True):
            table = Curated(f"{yeast.run}-YEAST")
            found = _by_old_names(protein_terms(db, yeast.run, "YEAST"), table, "other")
            yield _of_table(found, table, total, f"{yeast.run}, reference library")
    with own_library.of_four() as db:
        table = Curated(FITTED[0])
        found = _by_old_names(protein_terms(db, "SCHPO", "YEAST"), table, "other")
        yield _of_table(found, table, 1.5, "SCHPO, four yeasts")
    with own_library.of_eight() as db, yeast_database() as other:
        found = protein_terms(db, "YEAST")
        for table in map(Curated, FITTED):
            own = found[found.species == table.species[0]].rename(
                columns={"protein": "other", "other": "protein"}
            )
            yield _of_table(_by_old_names(own, table, "protein"), table, 0.7, f"{table.name}, eight yeasts")
        yield _as_compared(found, own_library.compared(other), 2)
    with animals.library() as db, animals.comparison() as other:
        found = protein_terms(db, animals.QUERY)
        yield _weighed(_labelled(found, animals.label, animals.orthologs(animals.QUERY)), "animals", 1, 1)
        pairs = frame(other, _COMPARED, animals.NAME, animals.QUERY)
        yield _as_compared(found, {(a, b): value for a, b, value in pairs.itertuples(index=False)}, 3)


def _by_old_names(found: pd.DataFrame, table: Curated, column: str) -> pd.DataFrame:
    """A library knows a protein by its entry."""
    names = {entry_of(name): name for name in table.listed}
    return found.assign(**{column: [names.get(name, name) for name in found[column]]})


def _as_compared(found: pd.DataFrame, confidences: Mapping[Pair, float], total: float) -> pd.DataFrame:
    """Where no curator has looked, a comparison's confidence stands in for the truth."""
    truth = [confidences.get(pair, 0) / 100 for pair in zip(found.protein, found.other, strict=True)]
    return found.assign(set=None, family=found.protein, truth=truth, weight=total / len(found))


def novelty_examples() -> Iterator[pd.DataFrame]:
    def examples(db: rio_db.Database, trials: list[novelty.Trial]) -> pd.DataFrame:
        trials = [trial for trial in trials if not trial.is_judged]
        terms = novelty_terms(db, {trial.run for trial in trials})
        return pd.DataFrame(
            {**own, "truth": trial.is_new, "family": trial.family}
            for trial in trials
            for own in terms.get((trial.run, trial.protein, trial.family), [])
        )

    for name in SETS:
        with kept_database(name) as db:
            found = examples(db, list(novelty.curated_trials(db, read_truth(name))))
        yield _weighed(found[found.truth], name, 1, 1)
        yield _weighed(found[~found.truth], name, _ORDINARY, 1)
    with reference_database(on_paper_tree=False) as db:
        for name, trials in novelty.library_trials(db).items():
            yield _weighed(examples(db, trials), name, _ORDINARY_IN_LIBRARY, 0.5)


def gene_examples() -> Iterator[pd.DataFrame]:
    with yeast_database() as db:
        yield from _yeast_pairs(db, FIVE[:2], {"SCHPO-YEAST": 1})
        yield from _yeast_pairs(db, FIVE, {"SCHPO-YEAST": 1.3, "LACTC-YEAST": 0.7})
        yield from _yeast_pairs(db, NINE, {"SCHPO-YEAST": 1.3})
        thinned = _yeast_pairs(db, FIVE, {"SCHPO-YEAST": 0.08, "LACTC-YEAST": 0.08}, thinned=True)
        yield from (examples.assign(set=None) for examples in thinned)
    with kept_database("yeasts-incomplete") as db:  # where two paralogs may well be each other's nearest
        yield next(_yeast_pairs(db, FIVE[:2], {"SCHPO-YEAST": 0.7}, share=2 / 3)).assign(set=None)
    for species, total in (animals.SPECIES, 3), (animals.FEW, 1):
        with animals.comparison(species) as db:
            found = gene_terms(db, animals.NAME, lambda run, _: run in animals.PROTOSTOMES)
        orthologs = animals.orthologs(*animals.PROTOSTOMES, among=species)
        yield _weighed(_labelled(found, animals.label, orthologs), f"{len(species)} animals", total, 1)
    for truth, total in zip(map(read_truth, SETS), (0.6, 1), strict=True):
        with kept_database(f"{truth.name}-compared") as db:
            comparison = compare_families(db, truth)
            found = gene_terms(db, comparison.name, lambda *_: True)
            runs = set(comparison.info().runs)
        pairs = {pair: value for pair, value in truth.pairs.items() if runs.issuperset(map(species_of, pair))}
        yield _weighed(_curated(found, pairs), truth.name, total, 1)
    for seed, (species, depth) in enumerate(((12, 0.1), (5, 0.3), (12, 0.5)), _FITTED_SEEDS):
        yield _simulated(genomes.evolve(species, 80, seed, depth, 0.7, 0.4), f"simulated-{seed}")


def _simulated(truth: genomes.Genomes, name: str) -> pd.DataFrame:
    """The curated sets have few paralogs between near species, where the trees are at their best."""
    with kept_database(name) as db:
        db.compare(truth.files(), name="all", workers=WORKERS, isoforms=False)
        found = gene_terms(db, "all", lambda *_: True)
    labelled = _labelled(found, lambda one, other: (one.partition("_")[0], truth.are_orthologs(one, other)))
    return labelled.assign(set=None, weight=_SIMULATED / len(labelled))


def library_examples() -> Iterator[pd.DataFrame]:
    with yeast_database(with_library=True) as db:
        yield from _yeast_pairs(db, FIVE, {"SCHPO-YEAST": 3, "LACTC-YEAST": 2})


def _yeast_pairs(
    db: rio_db.Database,
    species: Sequence[str],
    totals: dict[str, float],
    share: float = 1,
    thinned: bool = False,
) -> Iterator[pd.DataFrame]:
    firsts = {name.partition("-")[0] for name in totals}
    every = gene_terms(db, compare_yeasts(db, species, share), lambda run, _: run in firsts, thinned)
    for table in map(Curated, totals):
        found = every[(every.run == table.species[0]) & (every.other_run == table.species[1])]
        names = {
            column: [old_name(run, name) for name in found[column]]
            for column, run in zip(("protein", "other"), table.species, strict=True)
        }
        yield _of_table(
            found.assign(**names), table, totals[table.name], f"{table.name}, {len(species)} yeasts"
        )


SOURCES = {
    "domain": domain_examples,
    "protein": protein_examples,
    "novelty": novelty_examples,
    "genes": gene_examples,
    "library": library_examples,
}
