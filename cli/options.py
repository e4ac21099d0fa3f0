"""The arguments and options that several commands share."""

import os
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1

RunName = Annotated[str, Argument(metavar="RUN", help="The run's name.", show_default=False)]
AnyRun = Annotated[str | None, Argument(metavar="[RUN]", help="By default, all runs.")]
Families = Annotated[
    list[str] | None, Argument(metavar="[FAMILY]...", help="Names or accessions; by default, all.")
]
Workers = Annotated[int, Option(min=0, help="Worker processes. With 0, the command does the work itself.")]
Output = Annotated[Path | None, Option("--output", "-o", help="Write to this file, not to standard output.")]
SpeciesTree = Annotated[
    Path | None, Option(help="Newick, NHX, Nexus or phyloXML; by default, the built-in tree.")
]
Outgroup = Annotated[str | None, Option(help="Root the species tree on this species or clade, or on A,B,C.")]
SpeciesMap = Annotated[Path | None, Option(help="A table of sequence names (or prefix*) and their species.")]
SisterTo = Annotated[str | None, Option(metavar="SPECIES_OR_CLADE", help="Place a new species beside this.")]
Within = Annotated[str | None, Option(metavar="CLADE", help="Place a new species within this clade.")]
