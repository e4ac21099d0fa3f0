"""Which of a protein's results are shown first, in the terminal and on its page alike."""

import re

from rio_db.results import LIKELY, WARNINGS, Domain, ProteinOrtholog, ProteinResult

MODEL_ORGANISMS = (
    "HUMAN", "MOUSE", "DANRE", "BRARE", "DROME", "CAEEL", "YEAST", "SCHPO", "DICDI",
    "ARATH", "ECOLI", "BACSU",
)  # fmt: skip

NO_CONFIDENCE = (
    "This run is from release 1.0.0, and has no confidence. Annotate its proteins again to get it."
)

_OF_EACH = 3  # co-orthologs in one species
_TELLING = "long_branch", "fragment"  # the warnings that predict a wrong call; see docs/accuracy.md


def likely_orthologs(protein: ProteinResult) -> list[ProteinOrtholog]:
    return [found for found in protein.orthologs if found.confidence >= LIKELY]


def first_orthologs(protein: ProteinResult) -> list[ProteinOrtholog]:
    """The best ortholog, and then the best few of each model organism."""
    likely = likely_orthologs(protein)
    by_species = ([found for found in likely if found.species == code][:_OF_EACH] for code in MODEL_ORGANISMS)
    return list(dict.fromkeys([*likely[:1], *(found for own in by_species for found in own)]))


def cautions(domain: Domain) -> list[str]:
    """What a reader should know before trusting a domain's results."""
    return [WARNINGS[warning] for warning in domain.warnings if warning in _TELLING]


def header_words(description: str) -> str:
    """A header's own words, without UniProt's `OS=... OX=...`."""
    return re.split(r"(?:^| )OS=", description, maxsplit=1)[0]
