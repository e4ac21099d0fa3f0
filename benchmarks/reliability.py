"""How often calls of each confidence are right, as a table and as the docs' plot, and with each warning."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from benchmarks import fungi, namesakes
from benchmarks.setting import kept_database, reference_database
from benchmarks.tables import Row, frame, print_table
from benchmarks.trials import every_species
from benchmarks.truth import SETS, is_judged, read_truth
from rio_db.results import WARNINGS

PLOT = Path(__file__).parents[1] / "docs" / "reliability.png"

_BANDS = (0, 10, 30, 50, 70, 90, 100)
_FEWEST = 30  # pairs, for a point in the plot
_PAIRS = """
    SELECT DISTINCT ON (run, protein, family, split_part(member, '/', 1))
           run, protein, family, member, confidence, warnings
    FROM orthology JOIN domain_summary USING (run, protein, family, domain_start, domain_end)
    WHERE run = ANY (%s) AND strpos(member, %s) > 0
    ORDER BY run, protein, family, split_part(member, '/', 1), confidence DESC"""
_PROTEINS = """SELECT protein, member_protein AS member, confidence FROM protein_orthologs
               WHERE run = %s AND member_species = 'YEAST'"""


def judged_pairs() -> Iterator[pd.DataFrame]:
    """The pairs with any support in the judged families, with their `set` and, if known, their `truth`."""
    for name in SETS:
        truth = read_truth(name)
        known = {pair: value for family in truth.judged for pair, value in family.pairs.items()}
        with kept_database(name) as db:
            found = frame(db, _PAIRS, every_species(db, truth), "")
        yield found.assign(
            set=name, truth=list(map(known.get, zip(found.protein, found.member, strict=True)))
        )
    with reference_database(on_paper_tree=False) as db:
        for run in namesakes.annotated(db):
            found = frame(db, _PAIRS, [run.run], "_HUMAN/")
            truths = list(map(run.truth, found.protein, found.family, found.member))
            yield found.assign(set="namesakes", truth=truths)[found.family.map(is_judged)]
        for yeast in fungi.annotated(db):
            if not yeast.run.endswith("-j"):
                domains, proteins = frame(db, _PAIRS, [yeast.run], "_YEAST/"), frame(db, _PROTEINS, yeast.run)
                for label, found in ("domains", domains), ("proteins", proteins):
                    truths = list(map(yeast.truth, found.protein, found.member))
                    families = found.family if "family" in found else found.protein.map(yeast.family_of)
                    yield found.assign(set=f"{yeast.run} {label}", truth=truths)[families.map(is_judged)]


def bands(pairs: pd.DataFrame) -> pd.DataFrame:
    band = pd.cut(pairs.confidence, _BANDS, right=False)
    groups = pairs.groupby(["set", band.rename("band")], observed=False, sort=False)
    return groups.agg(
        pairs=("truth", "size"), right=("truth", "mean"), said=("confidence", "mean")
    ).sort_index()


def calibration(counted: pd.DataFrame) -> Iterator[Row]:
    yield "set", *(f"{band.left} to {band.right - 1}" for band in counted.index.unique("band"))
    for name, own in counted.groupby("set"):
        yield name, *(f"{row.right:.0%} of {row.pairs:,}" for row in own.itertuples())


def warnings(pairs: pd.DataFrame) -> Iterator[Row]:
    """Each set counts the same."""
    calls = pairs[pairs.warnings.notna() & (pairs.confidence >= 50)]
    domains = calls.groupby(["set", "run", "protein", "family"]).agg({"truth": "mean", "warnings": "first"})
    yield "warning", "domains that have it", "their calls that are wrong", "other domains'"
    for warning in WARNINGS:
        has = domains.warnings.map(lambda own, warning=warning: warning in own)
        wrong = (1 - domains.truth[chosen].groupby("set").mean().mean() for chosen in (has, ~has))
        yield f"`{warning}`", *(f"{share:.1%}" for share in (has.groupby("set").mean().mean(), *wrong))


def draw(counted: pd.DataFrame) -> None:
    figure = Figure(figsize=(5.2, 5), layout="constrained")
    axes = figure.subplots()
    axes.plot([0, 100], [0, 100], color="0.7", linestyle="--", linewidth=1)
    for (name, own), marker in zip(counted[counted.pairs >= _FEWEST].groupby("set"), "osD^vPX", strict=True):
        axes.plot(own.said, 100 * own.right, marker=marker, markersize=5, linewidth=1.2, label=name)
    axes.set(xlabel="confidence", ylabel="pairs that are orthologs, %", aspect="equal")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False, loc="upper left")
    figure.savefig(PLOT, dpi=110)


if __name__ == "__main__":
    judged = pd.concat(judged_pairs(), ignore_index=True).dropna(subset="truth").astype({"truth": bool})
    print_table("Pairs that are orthologs, by confidence", calibration(bands(judged)))
    print_table("Warnings", warnings(judged))
    draw(bands(judged))
