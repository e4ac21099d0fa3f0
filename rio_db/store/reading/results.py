"""Reading results: one protein's, and a run's summary."""

from sqlalchemy import Connection

from rio_db.errors import NotFoundError
from rio_db.results import Call, Conflicts, Domain, Orthology, QueryParalogy, SetAside, SupportCount, Totals
from rio_db.store.statements import execute, fetch, scalar

_PROTEIN = "run = :run AND protein = :protein"
_DOMAIN = f"{_PROTEIN} AND family = :family AND domain_start = :start AND domain_end = :end"


def find_protein(connection: Connection, run: str, name: str) -> tuple[str, str, str]:
    """The full name, description and sequence of the protein with this name, accession or entry name."""

    def matching(test: str) -> list[tuple[str, str, str]]:
        sql = f"""SELECT p.name, description, sequence FROM store.protein p JOIN store.run r ON r.id = run_id
                  WHERE r.name = :run AND {test} LIMIT 4"""
        return sorted(map(tuple, execute(connection, sql, run=run, name=name.replace("\0", ""))))

    found = matching("p.name = :name") or matching(
        "(upper(entry) = upper(:name) OR accession = upper(:name))"
    )
    if len(found) == 1:
        return found[0]
    near = ", ".join(row[0] for row in found or matching("strpos(upper(p.name), upper(:name)) > 0"))
    remedy = f"Did you mean {near}?" if near else "The view `proteins` lists them."
    count = "several proteins" if found else "no protein"
    raise NotFoundError(f"Run {run!r} has {count} called {name!r}. {remedy}")


def domains(connection: Connection, run: str, protein: str) -> list[Domain]:
    sql = f"""SELECT family, family_accession, domain_start, domain_end, status, reason, top_ortholog,
                     top_overlap_ortholog, tree_support, warnings
              FROM public.domain_summary WHERE {_PROTEIN} ORDER BY domain_start, domain_end, family"""
    return fetch(connection, Domain, sql, run=run, protein=protein)


def orthology(connection: Connection, run: str, protein: str, domain: Domain) -> list[Orthology]:
    sql = f"""SELECT member, member_accession, member_species, description, ortholog, super_ortholog,
                     ultra_paralog, subtree_neighbor, overlap_ortholog, distance
              FROM public.orthology WHERE {_DOMAIN}"""
    return fetch(connection, Orthology, sql, run=run, protein=protein, **vars(domain))


def query_paralogy(connection: Connection, run: str, protein: str, domain: Domain) -> list[QueryParalogy]:
    sql = f"""SELECT other_protein, other_start, other_end, ultra_paralog, subtree_neighbor, distance
              FROM public.query_paralogy WHERE {_DOMAIN}
              ORDER BY ultra_paralog DESC, distance, other_protein, other_start"""
    return fetch(connection, QueryParalogy, sql, run=run, protein=protein, **vars(domain))


def calls(connection: Connection, run: str, protein: str, domain: Domain | None = None) -> list[Call]:
    """The calls of a whole protein, or of one of its domains."""
    source = f"public.domain_call WHERE {_DOMAIN}" if domain else f"public.function_call WHERE {_PROTEIN}"
    sql = f"""SELECT kind, term, name, support, basis, donors, flags FROM {source}
              ORDER BY kind, support DESC, term"""
    return fetch(connection, Call, sql, run=run, protein=protein, **(vars(domain) if domain else {}))


def set_aside(connection: Connection, run: str) -> list[SetAside]:
    sql = "SELECT file, line, name, reason FROM public.set_aside WHERE run = :run ORDER BY file, line"
    return fetch(connection, SetAside, sql, run=run)


def totals(connection: Connection, run: str) -> Totals:
    sql = "SELECT proteins, domains, domains_analysed, analyses FROM public.run_totals WHERE run = :run"
    return fetch(connection, Totals, sql, run=run)[0]


def skip_reasons(connection: Connection, run: str) -> dict[str, int]:
    sql = """SELECT reason, count(*) FROM public.domain_summary WHERE run = :run AND reason IS NOT NULL
             GROUP BY reason ORDER BY count(*) DESC, reason"""
    return {row[0]: row[1] for row in execute(connection, sql, run=run)}


def top_support_counts(connection: Connection, run: str) -> list[SupportCount]:
    sql = """SELECT relation, threshold, domains FROM public.top_support_counts
             WHERE run = :run ORDER BY threshold DESC"""
    return fetch(connection, SupportCount, sql, run=run)


def conflicts(connection: Connection, run: str, o: float, n: float, r: float, clade: str) -> Conflicts:
    sql = "SELECT count(*) FROM public.similarity_conflicts(:run, :o, :n, :r, :clade)"
    return Conflicts(o, n, r, scalar(connection, sql, run=run, o=o, n=n, r=r, clade=clade))
