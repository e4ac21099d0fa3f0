"""The evidence that two genes of a family are orthologs. docs/confidence.md explains each term."""

from dataclasses import dataclass

import numpy as np

from rio_db.comparison.outgroups import Verdict
from rio_db.comparison.trees import all_partings, comparable, plain_distances
from rio_db.homology.aligning import align
from rio_db.orthology.models import FittedModel, Terms, excess, log_odds, percent, score
from rio_db.phylo.compiled import Floats, Indices, Ints
from rio_db.phylo.local_scores import local_scores
from rio_db.phylo.substitution import encode
from rio_db.store.comparisons.comparisons import Proteomes
from rio_db.store.comparisons.gene_families import GeneFamily

_FAINTEST = 30  # bits, which stand in for a match that the search did not find
_HIDDEN_PARALOGS = 5  # percent of the families of two, where proteomes lack a third of their genes
_LEAST_SCORE = 10  # bits, which any two rows have by chance


@dataclass(frozen=True)
class Evidence:
    """For each pair of a family's genes from two proteomes."""

    ones: Indices
    others: Indices
    model: FittedModel
    terms: Terms
    distances: Floats  # (genes, genes), or all 0 where no tree is needed

    @property
    def _most_log_odds(self) -> float:
        """However alike a few genes are, they cannot show a lost copy."""
        if self.model != "single genes" or len(self.distances) < 2:
            return np.inf
        return float(np.log(100 / np.ceil(_HIDDEN_PARALOGS / (len(self.distances) - 1)) - 1))

    def with_library(self, verdict: Verdict) -> Terms:
        """NaN for the pairs that the library says nothing of."""
        return {
            "without_library": np.minimum(score(self.model, self.terms), self._most_log_odds),
            "library_parting": log_odds(verdict.clean[self.ones, self.others]),
            "library_overlap": verdict.overlap[self.ones, self.others],
        }

    def confidences(self, verdict: Verdict | None) -> Floats:
        """(genes, genes), and symmetric."""
        values = np.minimum(
            percent(self.model, self.terms), np.round(100 / (1 + np.exp(-self._most_log_odds)))
        )
        if verdict:
            informed = percent("genes with library", self.with_library(verdict))
            values = np.where(np.isnan(informed), values, informed)
        table = np.zeros(self.distances.shape)
        table[self.ones, self.others] = table[self.others, self.ones] = values
        return table


def evidence(family: GeneFamily, compared: Proteomes) -> Evidence:
    """A family with one gene of each of its proteomes needs no trees: none could have a duplication."""
    proteome = family.proteome
    a, b = np.nonzero(proteome[:, None] < proteome)
    terms, present = _match_terms(family, a, b), len(np.unique(proteome))
    if present in (1, len(proteome)):
        return Evidence(a, b, "single genes", terms, np.zeros((len(proteome), len(proteome))))

    rows = encode(align(family.sequences))
    sequences, leaves = comparable(rows), np.array(compared.leaves, np.int32)
    parted = all_partings(sequences, leaves[proteome], np.array(compared.species_tree, np.int32))
    distances = plain_distances(sequences)
    nearest = _by_proteome(distances, proteome)
    nearest_of_all = np.where(np.arange(nearest.shape[1]) == proteome[:, None], np.inf, nearest).min(axis=1)
    weakness = -np.log(np.maximum(local_scores(rows), _LEAST_SCORE))
    behind = weakness - _by_proteome(weakness, proteome)[:, proteome]
    terms |= {
        "clean_parting": log_odds((parted.clean[a, b] + parted.clean[b, a]) / 2),
        "overlap": (parted.overlap[a, b] + parted.overlap[b, a]) / 2,
        "species_beside": np.minimum(parted.log_species[a, b], parted.log_species[b, a]),
        "beyond_own_nearest": sum(
            excess(distances[a, b], nearest[x, proteome[y]]) for x, y in ((a, b), (b, a))
        ),
        "beyond_any_nearest": excess(distances[a, b], np.maximum(nearest_of_all[a], nearest_of_all[b])),
        "behind_best_score": behind[a, b] + behind[b, a],
        "copies": np.log(len(proteome) / present),
    }
    return Evidence(a, b, "genes", terms, distances)


def _match_terms(family: GeneFamily, a: Indices, b: Indices) -> dict[str, Floats | float]:
    lengths, proteome = np.array([len(sequence) for sequence in family.sequences]), family.proteome
    longer, bits = np.maximum(lengths[a], lengths[b]), np.maximum(family.best_bits, _FAINTEST).astype(float)
    return {
        "lengths": np.minimum(lengths[a], lengths[b]) / longer,
        "partner_match": np.log(np.minimum(bits[a, proteome[b]], bits[b, proteome[a]]) / longer),
        "strongest_match": np.log(np.minimum(bits.max(axis=1)[a], bits.max(axis=1)[b]) / longer),
    }


def _by_proteome(values: Floats, proteome: Ints) -> Floats:
    """Each row's least value in each proteome, (genes, proteomes)."""
    return np.column_stack(
        [values[:, proteome == number].min(axis=1, initial=np.inf) for number in range(proteome.max() + 1)]
    )
