"""How often calls are right, where each family is judged by weights that were fitted without it.

    python -m benchmarks.reliability

It prints the tables of docs/accuracy.md, and draws its plot.
"""

import zlib
from collections.abc import Iterator, Mapping
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import expit

from benchmarks.examples import SOURCES
from benchmarks.fit import by_model, fit
from benchmarks.tables import Row, print_table
from benchmarks.truth import Score

PLOT = Path(__file__).parents[1] / "docs" / "reliability.png"
TITLES = {"domain": "annotate: domains", "protein": "annotate: proteins", "genes": "compare"}

_FOLDS, _DRAWS = 5, 500
_BANDS = (5, 30, 50, 70, 90, 100)
_DISTANT = 1.1  # substitutions a site
_BY_FAMILY = ("swisstree", "orthobench", "animals")  # the sets whose scores are means over families


def cross_validated(source: str, examples: pd.DataFrame) -> pd.DataFrame:
    """Each set's pairs, with their `confidence`. A family is in the same fold in every set that has it."""
    examples = examples.reset_index(drop=True)
    examples = examples.assign(
        fold=[zlib.crc32(name.encode()) % _FOLDS for name in examples.family], confidence=0.0
    )
    for model, own in by_model(source, examples):
        for fold, left_out in own.groupby("fold"):
            weights = fit(model, own[own.fold != fold])
            odds = sum(value * left_out.get(name, 1) for name, value in weights.items())
            examples.loc[left_out.index, "confidence"] = np.minimum(
                100 * expit(odds), left_out.get("ceiling", 99)
            )
    pairs = examples.dropna(subset="set").fillna({"confidence": 0}).sort_values("confidence")
    return pairs.drop_duplicates(["set", "family", "protein", "other"], keep="last").astype({"truth": bool})


def _counts(pairs: pd.DataFrame, least: float) -> np.ndarray:
    """For each family: its calls, the right ones, and its orthologs."""
    called = pairs.confidence >= least - 0.5
    return (
        pd.DataFrame({0: called, 1: called & pairs.truth, 2: pairs.truth})
        .groupby(pairs.family)
        .sum()
        .to_numpy()
    )


def _score(counts: np.ndarray, by_family: bool) -> Score:
    calls, right, orthologs = counts.T
    if not by_family:
        return Score(right.sum() / calls.sum(), right.sum() / orthologs.sum())
    return Score(*((right[total > 0] / total[total > 0]).mean() for total in (calls, orthologs)))


def scores(pairs: pd.DataFrame) -> Iterator[Row]:
    """The spread is from resampling the families. One with no orthologs has a precision too."""
    yield "set", "precision", "recall", "F at 50", "F: 9 draws in 10", "at 90: right", "orthologs reached"
    for name, own in pairs[pairs.is_scored.astype(bool)].groupby("set"):
        by_family, likely = name.endswith(_BY_FAMILY), _counts(own, 50)
        draws = np.random.default_rng(0).integers(len(likely), size=(_DRAWS, len(likely)))
        low, high = np.quantile([_score(likely[draw], by_family).f for draw in draws], [0.05, 0.95])
        found, sure = _score(likely, by_family), _score(_counts(own, 90), by_family)
        spread = f"{low:.2f} to {high:.2f}"
        yield (
            name,
            found.precision,
            found.recall,
            found.f,
            spread,
            f"{sure.precision:.0%}",
            f"{sure.recall:.0%}",
        )


def bands(pairs: pd.DataFrame) -> pd.DataFrame:
    """The pairs weigh as in the fit, but that a gene with no ortholog weighs no more than another."""
    pairs = pairs.assign(
        reach=np.where(pairs.distance < _DISTANT, "near", "distant"),
        band=pd.cut(pairs.confidence + 0.5, [*_BANDS[:-1], 101], right=False),
        weight=pairs.weight / pairs.emphasis,
    )
    sums = (
        pairs.assign(right=100 * pairs.truth * pairs.weight, said=pairs.confidence * pairs.weight)
        .groupby(["reach", "band"], observed=False)[["right", "said", "weight"]]
        .sum()
    )
    return sums[["right", "said"]].div(sums.weight, axis=0)


def calibration(counted: Mapping[str, pd.DataFrame]) -> Iterator[Row]:
    yield "pairs", *(f"{low} to {high - 1}" for low, high in pairwise(_BANDS))
    for source, table in counted.items():
        for reach in "near", "distant":
            yield f"{TITLES[source]}, {reach}", *(f"{right:.0f}%" for right in table.loc[reach].right)


def draw(counted: Mapping[str, pd.DataFrame]) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9.6, 3.6), layout="constrained")
    for axes, (source, table) in zip(
        figure.subplots(1, len(counted), sharey=True), counted.items(), strict=True
    ):
        axes.plot([0, 100], [0, 100], color="0.7", linestyle="--", linewidth=1)
        for reach, marker, side in ("near", "o", "under"), ("distant", "s", "from"):
            own = table.loc[reach]
            axes.plot(
                own.said, own.right, marker=marker, markersize=5, label=f"{reach}: {side} {_DISTANT} a site"
            )
        axes.set(xlabel="confidence", title=TITLES[source], aspect="equal")
        axes.spines[["top", "right"]].set_visible(False)
    figure.axes[0].set(ylabel="pairs that are orthologs, %")
    figure.axes[0].legend(frameon=False, loc="upper left")
    figure.savefig(PLOT, dpi=100)


def main() -> None:
    counted = {}
    for source, title in TITLES.items():
        pairs = cross_validated(source, pd.concat(SOURCES[source]()))
        print_table(title, scores(pairs))
        counted[source] = bands(pairs)
    print_table("Pairs that are orthologs, by confidence", calibration(counted))
    draw(counted)


if __name__ == "__main__":
    main()
