"""What a search looks at. Each function gives SQL, and takes the user's text only as a parameter."""

import re
from dataclasses import dataclass

from rio_db.results import LIKELY

_GO = re.compile(r"(?i)GO[:_ ]?(\d{7})")
_EC = re.compile(r"(?i)(?:EC[ :=]*|(?=\d+\.[\d-]))(\d+(?:\.n?\d+){0,3})(?:\.-)*")

_OWN = "p.run_id = ANY (CAST(:runs AS integer[]))"
_CALLED = f"""SELECT protein_id FROM store.call c JOIN store.protein p ON p.id = protein_id
              WHERE {_OWN} AND domain_id IS NULL AND """
_GO_TERM_AND_BELOW = """
    WITH RECURSIVE link AS MATERIALIZED (SELECT id, unnest(parents) AS parent FROM store.go_term),
    below AS (
        SELECT CAST(:term AS text) AS id
        UNION SELECT id FROM store.go_term WHERE :term = ANY (alternatives)
        UNION SELECT link.id FROM below JOIN link ON parent = below.id
    ) TABLE below"""
_NAMED_MEMBERS = """
    SELECT id FROM store.member WHERE upper(entry) = upper(:search) OR accession = upper(:search)
    UNION SELECT id FROM store.member JOIN store.annotation USING (protein_key)
          WHERE upper(gene) = upper(:search)"""
# The second part serves release 1.0.0's runs, which have no pairs of proteins.
_ORTHOLOGS_OF_NAMED = f"""
    WITH named AS MATERIALIZED ({_NAMED_MEMBERS})
    SELECT protein_id FROM store.protein_pairs JOIN store.protein p ON p.id = protein_id
    WHERE {_OWN} AND EXISTS (TABLE named) AND EXISTS (
        SELECT FROM unnest(ARRAY(TABLE named)) member
        WHERE confidences[array_position(member_ids, member)] >= {LIKELY})
    UNION ALL
    SELECT protein_id FROM named JOIN store.support ON member_id = named.id
    JOIN store.domain p USING (analysis_id)
    WHERE {_OWN} AND confidence IS NULL AND overlap_ortholog >= {LIKELY}"""


@dataclass(frozen=True)
class Matching:
    """A query, and the values of its parameters."""

    sql: str
    values: dict[str, object]


def mentions(*columns: str) -> str:
    """A test for `:search` in any of the columns, whatever the case. No character of it is special."""
    return f"strpos(lower(concat_ws(' ', {', '.join(columns)})), lower(:search)) > 0"


def proteins(run_ids: list[int], text: str) -> Matching:
    """The ids of these runs' proteins that match. A GO term or an EC number also finds those below it."""
    parts = [f"SELECT id FROM store.protein p WHERE {_OWN} AND {mentions('name', 'description')}"]
    term = None
    if go := _GO.fullmatch(text):
        term = f"GO:{go[1]}"
        parts.append(f"{_CALLED} kind = 'go' AND term IN ({_GO_TERM_AND_BELOW})")
    elif ec := _EC.fullmatch(text):
        term = f"{ec[1].lower()}."
        parts.append(f"{_CALLED} kind = 'ec' AND starts_with(term || '.', :term)")
    else:
        parts += [
            f"""SELECT protein_id FROM store.domain p JOIN store.family f ON f.id = family_id
                WHERE {_OWN} AND {mentions("f.name", "f.accession")}""",
            f"""{_CALLED} (kind IN ('description', 'gene') AND {mentions("term")}
                           OR term IN (SELECT id FROM store.go_term WHERE {mentions("name")}))""",
        ]
    parts.append(_ORTHOLOGS_OF_NAMED)
    return Matching(
        " UNION ALL ".join(f"({part})" for part in parts), {"runs": run_ids, "search": text, "term": term}
    )


def families() -> str:
    """A test of the table `family` for `:search`, which may also be one of its members' names."""
    of_members = f"SELECT family_id FROM store.member WHERE id IN ({_NAMED_MEMBERS})"
    return f"({mentions('name', 'accession', 'description', 'clan')} OR id IN ({of_members}))"
