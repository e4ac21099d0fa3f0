"""Fit the logistic models of docs/confidence.md, and write `rio_db/data/coefficients.json`.

    python -m benchmarks.fit domain genes
    python -m benchmarks.fit novelty protein library

The second line rests on the first, and needs runs that were made after it: empty RIO_DB_BENCHMARK's folder
between the two, if it is set. Raise the `METHOD` of runs or of comparisons along with their coefficients.
"""

import argparse
import json
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.special import expit

import rio_db
from benchmarks.examples import SOURCES
from rio_db.inference.models import COEFFICIENTS, FittedModel

FILE = Path(rio_db.__file__).parent / "data" / "coefficients.json"

_RIDGE = 3e-4  # on the coefficients of standardised terms, beside weights that add up to 1
_HOPELESS = 0.01  # added to each example's likelihood, so that a few that no term explains bend no weight


def fit(model: FittedModel, examples: pd.DataFrame) -> dict[str, float]:
    """The examples have a column for each of the terms that the file has now."""
    names = [name for name in COEFFICIENTS[model] if name != "constant"]
    examples = examples.dropna(subset=names)
    terms, truth = examples[names].to_numpy(float), examples.truth.to_numpy(float)
    weight = (examples.weight / examples.weight.sum()).to_numpy()
    mean = weight @ terms
    scale = np.sqrt(weight @ (terms - mean) ** 2) + 1e-6
    design = np.column_stack([np.ones(len(terms)), (terms - mean) / scale])
    ridge = np.append(0, np.full(len(names), _RIDGE))

    def loss(coefficients: np.ndarray) -> tuple[float, np.ndarray]:
        chance = expit(design @ coefficients)
        yes, no = chance + _HOPELESS, 1 - chance + _HOPELESS
        value = ridge @ coefficients**2 / 2 - weight @ (truth * np.log(yes) + (1 - truth) * np.log(no))
        slope = weight * chance * (1 - chance) * (truth / yes - (1 - truth) / no)
        return value, ridge * coefficients - design.T @ slope

    constant, *best = minimize(loss, np.zeros(design.shape[1]), jac=True, tol=1e-7).x
    weights = np.array(best) / scale
    return dict(
        zip(
            ["constant", *names], np.append(constant - weights @ mean, weights).round(2).tolist(), strict=True
        )
    )


def by_model(source: str, examples: pd.DataFrame) -> Iterator[tuple[FittedModel, pd.DataFrame]]:
    if source == "genes":
        yield from examples.groupby("model")
    else:
        models = {"library": ["genes with library"], "novelty": ["novelty", "lone novelty"]}
        yield from ((model, examples) for model in models.get(source, [source]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("sources", nargs="+", choices=SOURCES)
    for source in parser.parse_args().sources:
        for model, examples in by_model(source, pd.concat(SOURCES[source]())):
            COEFFICIENTS[model] = fit(model, examples)
            print(model, json.dumps(COEFFICIENTS[model], indent=2))
    FILE.write_text(json.dumps(COEFFICIENTS, indent=2) + "\n")


if __name__ == "__main__":
    main()
