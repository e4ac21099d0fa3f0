"""Fit the logistic models of docs/confidence.md, and write `rio_db/data/coefficients.json`.

    python -m benchmarks.fit domain genes
    python -m benchmarks.fit protein novelty library

The second line rests on the first, and needs runs that were made after it: empty RIO_DB_BENCHMARK's folder
between the two, if it is set. No judged family or gene is read. Raise the `METHOD` of runs or of
comparisons along with their coefficients.
"""

import argparse
import json
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.special import expit, log_expit

import rio_db
from benchmarks import fungi, namesakes, novelty
from benchmarks.comparisons import compare_families, compare_yeasts, yeast_database
from benchmarks.internals import domain_terms, gene_terms, novelty_terms, protein_terms
from benchmarks.setting import kept_database, reference_database
from benchmarks.trials import every_species
from benchmarks.truth import SETS, Pair, TruthSet, is_judged, read_truth
from benchmarks.yeasts import FIVE, Curated, is_fitted, old_name
from rio_db.inference.models import COEFFICIENTS, FittedModel

FILE = Path(rio_db.__file__).parent / "data" / "coefficients.json"

_RIDGE = 3e-4  # on the coefficients of standardised terms, beside weights that add up to 1
_WITHOUT = 3  # the weight of a gene that has no ortholog, since to give it one misleads the most
_ORDINARY = 1  # how much a curated set's genes with orthologs weigh, beside those without
_ORDINARY_IN_LIBRARY = 2.4  # the same for each set in the reference library, where most genes are ordinary


def fit(model: FittedModel, examples: pd.DataFrame) -> dict[str, float]:
    """The examples have a `truth`, a `weight`, and a column for each of the terms that the file has now."""
    names = [name for name in COEFFICIENTS[model] if name != "constant"]
    examples = examples.dropna(subset=names)
    terms, sign = examples[names].to_numpy(float), np.where(examples.truth, 1, -1)
    design, weight = np.column_stack([np.ones(len(terms)), terms]), examples.weight / examples.weight.sum()
    ridge = _RIDGE * design.var(axis=0)

    def loss(coefficients: np.ndarray) -> tuple[float, np.ndarray]:
        margin = sign * (design @ coefficients)
        value = ridge @ coefficients**2 / 2 - weight @ log_expit(margin)
        return value, ridge * coefficients - design.T @ (weight * sign * expit(-margin))

    best = minimize(loss, np.zeros(design.shape[1]), jac=True, tol=1e-8).x
    return dict(zip(["constant", *names], best.round(2).tolist(), strict=True))


def _weighed(examples: pd.DataFrame, total: float, evenness: float) -> pd.DataFrame:
    """At an evenness of 1 each family weighs the same, and at 0 each example. Unknown pairs are dropped."""
    examples = examples[examples.truth.notna()]
    weight = examples.groupby("family").truth.transform("size") ** -evenness
    return examples.assign(truth=examples.truth.astype(bool), weight=total * weight / weight.sum())


def _fitted_pairs(truth: TruthSet) -> dict[Pair, bool]:
    return {pair: value for f in truth.families if f not in truth.judged for pair, value in f.pairs.items()}


def domain_examples() -> Iterator[pd.DataFrame]:
    for name in SETS:
        truth = read_truth(name)
        pairs = _fitted_pairs(truth)
        genes = {gene for gene, _ in pairs}
        with kept_database(name) as db:
            for joint in False, True:
                runs = every_species(db, truth, joint)
                found = pd.concat(
                    domain_terms(db, runs, lambda p, f, genes=genes: p in genes and p.startswith(f))
                )
                truths = list(map(pairs.get, zip(found.protein, found.member, strict=True)))
                yield _weighed(found.assign(truth=truths), 1, 1.0)
    with reference_database(on_paper_tree=False) as db:
        for run in namesakes.annotated(db):
            found = pd.concat(domain_terms(db, [run.run], lambda _, family: not is_judged(family), "_HUMAN/"))
            truths = list(map(run.truth, found.protein, found.family, found.member))
            yield _weighed(found.assign(truth=truths), 1 / len(namesakes.SPECIES), 0.5)
        for yeast in fungi.annotated(db):
            found = pd.concat(
                domain_terms(db, [yeast.run], lambda _, family: not is_judged(family), "_YEAST/")
            )
            found = found[(found.query_copies == 1) & (found.member_copies == 1)]  # the truth is of proteins
            yield _weighed(found.assign(truth=list(map(yeast.truth, found.protein, found.member))), 1, 0.5)


def protein_examples() -> Iterator[pd.DataFrame]:
    """A run may lack a member's true partner, so each pair is also an example of a lone sequence's."""
    for examples in _protein_pairs():
        yield examples
        yield examples.assign(beyond_other_query=0.0)


def _protein_pairs() -> Iterator[pd.DataFrame]:
    for name in SETS:
        truth = read_truth(name)
        pairs = _fitted_pairs(truth)
        with kept_database(name) as db:
            found = pd.concat(protein_terms(db, run) for run in every_species(db, truth))
        truths = list(map(pairs.get, zip(found.protein, found.member, strict=True)))
        yield _weighed(found.assign(truth=truths, family=found.protein.str.partition(".")[0]), 0.5, 1.0)
    with reference_database(on_paper_tree=False) as db:
        for yeast in fungi.annotated(db):
            found = protein_terms(db, yeast.run, "_YEAST/")
            found = found.assign(family=found.protein.map(yeast.family_of))
            found = found[~found.family.map(is_judged)]
            truths = list(map(yeast.truth, found.protein, found.member))
            yield _weighed(found.assign(truth=truths), 1, 0.25)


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
        yield _weighed(found[found.truth], 1, 1.0)
        yield _weighed(found[~found.truth], _ORDINARY, 1.0)
    with reference_database(on_paper_tree=False) as db:
        for trials in novelty.library_trials(db).values():
            yield _weighed(examples(db, trials), _ORDINARY_IN_LIBRARY, 0.5)


def gene_examples() -> Iterator[pd.DataFrame]:
    with yeast_database() as db:
        yield from _yeast_pairs(db, FIVE, {"SCHPO-YEAST": 3, "LACTC-YEAST": 2})
        yield from _yeast_pairs(db, ("SCHPO", "YEAST"), {"SCHPO-YEAST": 1.5})
        yield from _yeast_pairs(db, ("LACTC", "YEAST"), {"LACTC-YEAST": 1})
        yield from _yeast_pairs(db, FIVE, {"SCHPO-YEAST": 0.08, "LACTC-YEAST": 0.08}, thinned=True)
    with kept_database("yeasts-incomplete") as db:  # where two paralogs may well be each other's nearest
        yield from _yeast_pairs(db, ("SCHPO", "YEAST"), {"SCHPO-YEAST": 1}, share=2 / 3)
    for truth in map(read_truth, SETS):
        pairs = _fitted_pairs(truth)
        with kept_database(f"{truth.name}-fitted") as db:
            name = compare_families(db, [family for family in truth.families if family not in truth.judged])
            found = gene_terms(db, name, lambda *_: True)
        truths = list(map(pairs.get, zip(found.protein, found.other, strict=True)))
        yield _weighed(found.assign(truth=truths, family=found.protein.str.partition(".")[0]), 0.4, 1.0)


def library_examples() -> Iterator[pd.DataFrame]:
    with yeast_database(with_library=True) as db:
        yield from _yeast_pairs(db, FIVE, {"SCHPO-YEAST": 3, "LACTC-YEAST": 2})
        yield from _yeast_pairs(db, ("SCHPO", "YEAST"), {"SCHPO-YEAST": 1.5})


def _yeast_pairs(
    db: rio_db.Database,
    species: Sequence[str],
    totals: dict[str, float],
    share: float = 1,
    thinned: bool = False,
) -> Iterator[pd.DataFrame]:
    """PomBase lists all of a gene's orthologs, so any other partner of a gene in its table is wrong."""
    firsts = {name.partition("-")[0] for name in totals}
    every = gene_terms(
        db,
        compare_yeasts(db, species, share),
        lambda run, name: run in firsts and is_fitted(old_name(run, name)),
        thinned,
    )
    for table in map(Curated, totals):
        found = every[(every.run == table.species[0]) & (every.other_run == table.species[1])]
        pairs = list(map(table.old_pair, found.protein, found.other))
        genes = pd.Series([gene for gene, _ in pairs], found.index)
        truths = [
            p in table.pairs if table.without and p[0] in table.listed else table.truth(p) for p in pairs
        ]
        found = _weighed(
            found.assign(truth=truths, family=genes)[genes.map(is_fitted)], totals[table.name], 0
        )
        yield found.assign(weight=found.weight * np.where(found.family.isin(table.without), _WITHOUT, 1))


def main() -> None:
    sources = {
        "domain": domain_examples,
        "protein": protein_examples,
        "novelty": novelty_examples,
        "genes": gene_examples,
        "library": library_examples,
    }
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("models", nargs="+", choices=sources)
    fitted = {}
    for name in parser.parse_args().models:
        examples = pd.concat(sources[name]())
        if name == "genes":
            fitted |= {model: fit(model, own) for model, own in examples.groupby("model")}
        elif name == "library":
            fitted["genes with library"] = fit("genes with library", examples)
        else:
            fitted[name] = fit(name, examples)
        if name == "novelty":
            fitted["lone novelty"] = fit("lone novelty", examples)
            fitted["no ortholog"] = fit("no ortholog", examples[examples.no_ortholog == 1])
    FILE.write_text(json.dumps(COEFFICIENTS | fitted, indent=2) + "\n")
    print(json.dumps(fitted, indent=2))


if __name__ == "__main__":
    main()
