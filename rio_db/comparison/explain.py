"""Why two of a comparison's genes have their confidence. The terms are worked out again."""

from contextlib import nullcontext

from sqlalchemy import Connection

from rio_db.comparison.measure import aligned_genes, lineages
from rio_db.homology.cascade import METHOD
from rio_db.inference import reasons
from rio_db.inference.gene_pairs import evidence
from rio_db.inference.models import as_share
from rio_db.results import LIKELY, ComparedGene, ComparisonInfo, Explanation, Reason
from rio_db.store.comparisons import comparisons
from rio_db.store.homology import gene_families
from rio_db.store.reading import compared as reading

_ALONE = "No proteome has a second gene in their family, so no tree could show a duplication."


def explain(
    connection: Connection, comparison_id: int, info: ComparisonInfo, one: ComparedGene, other: ComparedGene
) -> Explanation:
    listed = (own for own in one.orthologs if (own.run, own.protein) == (other.run, other.protein))
    confidence = max((own.confidence for own in listed), default=0.0)
    ids, number = reading.common_family(connection, comparison_id, one, other)
    if one.run == other.run or number is None:
        same = "They are of one proteome, and orthologs are of two."
        apart = (
            "The search put them in no family together: they are not alike, or each has far nearer relatives."
        )
        return Explanation(
            one.protein, other.protein, 0, [Reason(same if one.run == other.run else apart, False)]
        )
    if info.method != METHOD:
        return Explanation(one.protein, other.protein, confidence, [], is_complete=False)

    [family], proteomes = (
        gene_families.read(connection, comparison_id, [number]),
        comparisons.proteomes(connection, comparison_id),
    )
    assert proteomes
    genes, pieces = aligned_genes(lambda: nullcontext(connection), comparison_id, proteomes, family)
    found = evidence(genes, lineages(connection, comparison_id, proteomes))
    terms = reasons.of_pair(found.terms, *(int(pieces.row_of[family.protein_ids.index(i)]) for i in ids))
    first = Reason(_ALONE, True)
    if "speciation" in terms:
        first = reasons.parting(round(100 * as_share(terms["speciation"])), 100, "mended trees")
    effects = reasons.effects(found.model, terms)
    return Explanation(
        one.protein, other.protein, confidence, reasons.strongest([first], effects, confidence >= LIKELY)
    )
