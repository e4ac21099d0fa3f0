"""A proteome in FASTA, as users have it. A record that cannot be used is set aside with its reason."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from rio_db import limits
from rio_db.errors import InputError
from rio_db.formats.fasta import Record, read_fasta
from rio_db.formats.text import Source, is_folder, name_of, quoted, read_lines, stem_of
from rio_db.results import SetAside

_JUNK = re.compile(r"[^A-Za-z*.?\-]")
_FASTA_NAME = re.compile(r"(?i)\.(fa|faa|fas|fasta|fsa|pep|aa|prot)(\.(gz|bz2|xz|zst))?$")
_UNKNOWN = str.maketrans("*.?", "XXX")
_SAMPLE = 50_000  # residues that decide whether a file is DNA
_FEWEST = 30  # fewer letters than this may be a peptide, whichever they are
_SURPLUS = 100_000  # the records set aside may outnumber the proteins by this many


@dataclass(frozen=True, slots=True)
class Protein:
    name: str
    description: str
    sequence: str  # upper case, and letter for letter in the user's coordinates, so `-` stays
    gene_id: str | None = None
    primary: int | None = None  # the place of the isoform that stands for its gene, if that is another


@dataclass(frozen=True)
class Proteome:
    proteins: list[Protein]
    set_aside: list[SetAside]
    gene_rule: str | None = None  # by which isoforms were found


def read_proteome(source: Source) -> Proteome:
    file = name_of(source)
    proteins: dict[str, Protein] = {}
    set_aside = []
    sample = ""
    bare = None
    for record in read_fasta(read_lines(source), limit=limits.PROTEIN_LENGTH + 1):
        if len(sample) < _SAMPLE:
            sample += record.text[: _SAMPLE // 10].upper()
            if len(sample) >= _SAMPLE:
                _refuse_nucleotides(file, sample)
        if record.name is None:
            bare = record
        elif reason := _fault(record, proteins.get(record.name)):
            set_aside.append(SetAside(file, record.line, record.name[: limits.NAME_LENGTH], reason))
            if len(set_aside) > len(proteins) + _SURPLUS:
                problem = f"over {_SURPLUS:,} records are unusable ({reason}). Correct or remove them."
                raise InputError(file, problem, record.line)
        else:
            proteins[record.name] = Protein(record.name, record.description, _sequence(record))
    _refuse_nucleotides(file, sample)
    if bare:
        reason = "text before the first header" if proteins or set_aside else _fault(bare, None)
        if reason:
            set_aside.insert(0, SetAside(file, bare.line, "", reason))
        else:
            proteins["query"] = Protein("query", "", _sequence(bare))
    if not proteins:
        problem = f"no usable protein ({set_aside[0].reason})" if set_aside else "there is no sequence in it"
        line = set_aside[0].line if set_aside else None
        raise InputError(file, f"{problem}. Give protein sequences in FASTA format.", line)
    return Proteome(list(proteins.values()), set_aside)


def proteome_files(source: Source) -> list[Source]:
    """The source itself or, of a folder, the files that are named as FASTA files are."""
    if not is_folder(source):
        return [source]
    paths = sorted(path for path in Path(source).glob("[!.]*") if path.is_file())
    if not (found := [path for path in paths if _FASTA_NAME.search(path.name)]):
        raise InputError(
            name_of(source), "no file in this folder ends in .fa, .faa, .fasta or .pep. Name the files."
        )
    return list(found)


def require_distinct_stems(files: Sequence[Source]) -> None:
    seen: dict[str, str] = {}
    for file in files:
        if (stem := stem_of(file)) in seen:
            problem = (
                f"a proteome is named after its file, and {seen[stem]} is called {stem!r} too. Rename one."
            )
            raise InputError(name_of(file), problem)
        seen[stem] = name_of(file)


def _sequence(record: Record) -> str:
    return record.text.upper().rstrip("*.").translate(_UNKNOWN)


def _fault(record: Record, namesake: Protein | None) -> str | None:
    if record.name == "":
        return "the header has no name"
    if len(record.name or "") > limits.NAME_LENGTH:
        return f"the name is over {limits.NAME_LENGTH} characters"
    if junk := _JUNK.search(record.text):
        return f"{quoted(junk[0])} is not an amino acid"
    sequence = _sequence(record)
    if len(sequence) > limits.PROTEIN_LENGTH:
        return f"over {limits.PROTEIN_LENGTH:,} residues"
    if not sequence.strip("-"):
        return "no sequence"
    if namesake:
        same = namesake.sequence == sequence
        return "repeats an earlier record" if same else "an earlier, different record has this name"
    return None


def _refuse_nucleotides(file: str, sample: str) -> None:
    letters = len(sample) - sample.count("-")
    if letters >= _FEWEST and sum(map(sample.count, "ACGTUN")) >= 0.95 * letters:
        raise InputError(file, "these are nucleotide sequences (DNA or RNA). Translate them to proteins.")
