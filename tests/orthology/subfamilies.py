"""Made-up families whose orthologs are known."""

import random

from tests.support import file

SPECIES = [
    "HUMAN",
    "MOUSE",
    "CHICK",
    "XENLA",
    "DANRE",
    "DROME",
    "YEAST",
    "ARATH",
]  # each is the next outgroup
SUBFAMILIES, COLUMNS = 12, 150


def mutated(draw, row, share):
    return "".join(draw.choice("ARNDCQEGHILKMFPSTWYV") if draw.random() < share else a for a in row)


def paralogous_rows(seed=1, subfamilies=SUBFAMILIES, columns=COLUMNS):
    """Subfamilies that are older than all species, with one gene in each: S3_MOUSE is S3_HUMAN's ortholog."""
    draw, rows = random.Random(seed), {}
    root = mutated(draw, "A" * columns, 1)
    for subfamily in range(subfamilies):
        line = mutated(draw, root, 0.3)
        for age, species in reversed(list(enumerate(SPECIES, 1))):
            rows[f"S{subfamily}_{species}"] = mutated(draw, line, 0.02 * age)
            line = mutated(draw, line, 0.03)
    return rows


ROWS = paralogous_rows()
HUMANS = {name: row for name, row in ROWS.items() if name.endswith("HUMAN")}


def fasta(rows, name="Family"):
    return file("".join(f">{gene}\n{row}\n" for gene, row in rows.items()), f"{name}.fasta")
