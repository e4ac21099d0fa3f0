"""New subfamilies: is a gene found out when its family has lost all of its orthologs?"""

import argparse
import random
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from statistics import fmean

import rio_db
from benchmarks import fungi, namesakes
from benchmarks.internals import novelty_terms
from benchmarks.setting import kept_database, reference_database, run_names
from benchmarks.tables import Row, print_table
from benchmarks.trials import annotate, every_species, genes_of, load, load_all
from benchmarks.truth import SETS, Family, TruthSet, is_judged, read_truth, species_of
from rio_db.inference.models import Terms
from rio_db.inference.novelty import novelty
from rio_db.library.members import FEWEST_MEMBERS

DRAWS = 24  # from each family
OTHER_GENES = 2  # of each other family, in a trial's run


@dataclass(frozen=True)
class Trial:
    run: str
    protein: str
    family: str
    is_new: bool
    is_judged: bool


def curated_trials(db: rio_db.Database, truth: TruthSet) -> Iterator[Trial]:
    """Every gene that has an ortholog, and some whose family is left with only their paralogs."""
    every_species(db, truth)
    whole, done = load_all(db, truth), run_names(db)
    for family in truth.families:
        judged = family in truth.judged
        genes = sorted(
            {gene for (gene, other), is_true in family.pairs.items() if is_true and other in whole}
        )
        yield from (Trial(species_of(gene), gene, family.name, False, judged) for gene in genes)
        for gene in _draw(family, genes, whole):
            others = (genes_of(species_of(gene), [f]).items() for f in truth.families if f is not family)
            rows = {gene: family.rows[gene], **dict(row for own in others for row in list(own)[:OTHER_GENES])}
            has_own_paralogs = species_of(gene) in map(species_of, family.paralogs[gene])
            for exclude in (True, False) if has_own_paralogs else (True,):
                if (name := f"{gene} {'without' if exclude else 'with'} its species") not in done:
                    load(db, family, family.paralogs[gene], alone=False)
                    annotate(db, name, rows, exclude=exclude)
                yield Trial(name, gene, family.name, True, judged)
        load(db, family, family.rows, alone=False)


def _draw(family: Family, genes: list[str], whole: set[str]) -> list[str]:
    """Genes with enough paralogs in other species to leave a family."""
    eligible = [
        gene
        for gene in genes
        if sum((gene, other) in family.pairs for other in family.paralogs.get(gene, set()) & whole)
        >= FEWEST_MEMBERS
    ]
    return random.Random(family.name).sample(eligible, min(DRAWS, len(eligible)))


def library_trials(db: rio_db.Database) -> dict[str, list[Trial]]:
    """Proteins with a known ortholog in the reference library, whose species are far more patchy."""
    trials = defaultdict(list)
    for run in namesakes.annotated(db):
        for number, query in enumerate(run.queries):
            trials["namesakes"].append(
                Trial(run.run, str(number), query.family, False, is_judged(query.family))
            )
    members = set(db.sql("SELECT family, split_part(member, '/', 1) FROM members").rows)
    for yeast in fungi.annotated(db):
        genes = {ours for ours, theirs in yeast.orthologs if (yeast.family_of.get(ours), theirs) in members}
        for gene in sorted(genes):
            family = yeast.family_of[gene]
            trials[yeast.run].append(Trial(yeast.run, gene, family, False, is_judged(family)))
    return trials


def _alone(terms: Terms) -> Terms:
    return {name: value for name, value in terms.items() if name != "beyond_expected"}


def rows(db: rio_db.Database, label: str, trials: list[Trial]) -> Iterator[Row]:
    trials = [trial for trial in trials if trial.is_judged]
    lists = [
        set(db.sql(f"SELECT run, protein, family FROM {source}").rows)
        for source in ("new_subfamilies()", "no_orthologs()")
    ]
    terms = novelty_terms(db, {trial.run for trial in trials})
    lone = {key for key, copies in terms.items() if all(novelty(_alone(own)) > 50 for own in copies)}
    for is_new, kind in (True, "removed"), (False, "present"):
        if keys := [(t.run, t.protein, t.family) for t in trials if t.is_new == is_new]:
            shares = (fmean(key in listed for key in keys) for listed in (lists[0], lone, lists[1]))
            yield label, kind, len(keys), *(f"{share:.1%}" for share in shares)


def table(names: list[str]) -> Iterator[Row]:
    yield (
        "set",
        "its orthologs are",
        "trials",
        "`new_subfamilies()`",
        "as a lone sequence",
        "`no_orthologs()`",
    )
    for name in names:
        with reference_database(on_paper_tree=False) if name == "library" else kept_database(name) as db:
            sets = (
                library_trials(db)
                if name == "library"
                else {name: list(curated_trials(db, read_truth(name)))}
            )
            for label, trials in sets.items():
                yield from rows(db, label, trials)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sets", nargs="+", choices=(*SETS, "library"), default=(*SETS, "library"))
    print_table("New subfamilies, in the judged families", table(parser.parse_args().sets))
