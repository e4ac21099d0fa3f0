"""Reading a comparison's results: its summary, one group, and one gene."""

from contextlib import suppress

import numpy as np
from sqlalchemy import Connection

from rio_db.choices import PAIRINGS
from rio_db.errors import NotFoundError
from rio_db.results import ComparedGene, ComparedOrtholog, ComparedProteome, ComparisonInfo, ComparisonReport
from rio_db.store.reading.results import find_protein
from rio_db.store.statements import execute, fetch, scalar

_GENES = """
    SELECT r.name, p.name, p.description, length(p.sequence), g.name, ARRAY(
        SELECT json_build_array(s.name, q.name, q.description, confidence, relation)
        FROM unnest(other_ids, confidences, relations) AS pair (id, confidence, relation)
        JOIN store.protein q USING (id) JOIN store.run s ON s.id = q.run_id
        WHERE confidence >= :least ORDER BY s.name COLLATE "C", confidence DESC, q.position)
    FROM store.compared_run c
    JOIN store.run r ON r.id = c.run_id
    JOIN store.protein p USING (run_id)
    LEFT JOIN store.compared_protein own ON own.protein_id = p.id AND own.comparison_id = c.comparison_id
    LEFT JOIN store.orthogroup g ON g.leader_id = own.leader_id AND g.comparison_id = c.comparison_id
    WHERE c.comparison_id = :id AND {} ORDER BY c.position, p.position"""


def report(connection: Connection, comparison_id: int, info: ComparisonInfo) -> ComparisonReport:
    sql = "SELECT copies FROM store.orthogroup WHERE comparison_id = :id"
    copies = np.array(execute(connection, sql, id=comparison_id).scalars().all(), int).reshape(
        -1, len(info.runs)
    )
    present = (copies > 0).astype(float)
    alone, in_common = present.sum(axis=1) == 1, (present.T @ present).astype(int).tolist()
    sql = """SELECT r.name, n.code, n.name,
                    (SELECT count(*) FROM store.protein WHERE run_id = r.id AND primary_position IS NULL)
             FROM store.compared_run c JOIN store.run r ON r.id = c.run_id
             JOIN store.species_node n ON n.id = r.species_id WHERE comparison_id = :id ORDER BY c.position"""
    proteomes = [
        ComparedProteome(run, code, name, size, int(own[~alone].sum()), int(own[alone].sum()), groups)
        for (run, code, name, size), own, groups in zip(
            execute(connection, sql, id=comparison_id), copies.T, in_common, strict=True
        )
    ]
    core, single_copy = int(present.all(axis=1).sum()), int((copies == 1).all(axis=1).sum())
    return ComparisonReport(info, proteomes, len(copies), core, single_copy)


def group_genes(connection: Connection, comparison_id: int, name: str, least: float) -> list[ComparedGene]:
    """Each with its orthologs of at least this confidence."""
    found = fetch(
        connection, _gene, _GENES.format("g.name = :name"), id=comparison_id, name=name, least=least
    )
    if not found:
        raise NotFoundError(f"No orthogroup is called {name!r}. The view `orthogroups` lists them.")
    return found


def gene(connection: Connection, comparison_id: int, runs: list[str], name: str) -> ComparedGene:
    """By any name that one of these runs has for any of its isoforms, or by `run:name`."""
    asked = [(run, name.removeprefix(f"{run}:")) for run in runs if name.startswith(f"{run}:")]
    found = []
    for run, own in asked or [(run, name) for run in runs]:
        with suppress(NotFoundError):
            found.append((run, find_protein(connection, run, own, by_call=False)[0]))
    if not found:
        raise NotFoundError(
            f"No orthogroup, and no one protein, is called {name!r}. The view `proteins` lists them."
        )
    if len(found) > 1:
        choices = ", ".join(f"{run}:{protein}" for run, protein in found[:4])
        raise NotFoundError(f"Several proteomes have a protein called {name!r}. Choose from {choices}.")
    [(run, protein)] = found
    sql = _GENES.format(
        """r.name = :run AND p.position = (SELECT coalesce(primary_position, position) FROM store.protein
                                           WHERE run_id = r.id AND name = :protein)"""
    )
    return fetch(connection, _gene, sql, id=comparison_id, run=run, protein=protein, least=0)[0]


def _gene(
    run: str,
    name: str,
    description: str,
    length: int,
    group: str | None,
    pairs: list[tuple[str, str, str, int, int]],
) -> ComparedGene:
    orthologs = [
        ComparedOrtholog(other_run, other, text, float(confidence), PAIRINGS[kind - 1])
        for other_run, other, text, confidence, kind in pairs
    ]
    return ComparedGene(run, name, description, length, group, orthologs)


def family_of(connection: Connection, comparison_id: int, group: str) -> int:
    sql = """SELECT family FROM store.orthogroup g
             JOIN store.compared_protein p ON p.protein_id = g.leader_id AND p.comparison_id = g.comparison_id
             WHERE g.comparison_id = :id AND g.name = :name"""
    if (found := scalar(connection, sql, id=comparison_id, name=group)) is None:
        raise NotFoundError(f"No orthogroup is called {group!r}. The view `orthogroups` lists them.")
    return int(found)


def labels(
    connection: Connection, comparison_id: int, protein_ids: list[int]
) -> list[tuple[str, str, str | None]]:
    """Each protein's name, description and orthogroup."""
    sql = """SELECT p.name, p.description, g.name
             FROM unnest(CAST(:ids AS bigint[])) WITH ORDINALITY AS asked (id, place)
             JOIN store.protein p USING (id)
             JOIN store.compared_protein own ON own.protein_id = p.id AND own.comparison_id = :id
             LEFT JOIN store.orthogroup g USING (comparison_id, leader_id) ORDER BY place"""
    return list(map(tuple, execute(connection, sql, id=comparison_id, ids=protein_ids)))
