"""From donors to the calls of each domain, and from those to the protein's."""

from collections.abc import Sequence
from dataclasses import dataclass

from rio_db.pipeline.consensus import Donor, agreed, agreement
from rio_db.pipeline.ladder import choose_panel
from rio_db.pipeline.lineages import Lineages
from rio_db.pipeline.terms import Hierarchy
from rio_db.results import Call
from rio_db.store.calls import CallRow, QueryDomain, Relative

QUORUM = 0.66
MOST_DONORS = 5


@dataclass(frozen=True)
class Transfer:
    hierarchy: Hierarchy
    lineages: Lineages
    species_id: int

    def calls(self, domains: Sequence[tuple[QueryDomain, Sequence[tuple[Relative, Donor]]]]) -> list[CallRow]:
        rows, whole = [], {}
        for domain, relatives in domains:
            calls = [Call("family", domain.family, None, 100, "family", [], [])]
            known = [pair for pair in relatives if pair[1].is_known]
            if panel := choose_panel(known, "red_flag" in domain.warnings, self.lineages, self.species_id):
                for kind in ("ec", "go"):
                    shares = agreement((vote.weight, getattr(vote.donor, kind)) for vote in panel.votes)
                    for term in self.hierarchy.most_specific(agreed(shares, QUORUM)):
                        names = [v.donor.name for v in panel.votes if term in getattr(v.donor, kind)]
                        calls.append(
                            Call(kind, term, None, 100 * min(1, shares[term]), panel.basis, names[:5], [])
                        )
            rows += [CallRow(domain.protein_id, domain.id, call) for call in calls]
            whole |= {(call.kind, call.term): CallRow(domain.protein_id, None, call) for call in calls}
        return rows + list(whole.values())
