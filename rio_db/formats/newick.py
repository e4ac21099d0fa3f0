"""Newick, its NHX extension, and the trees block of Nexus, which is Newick with a preamble.

Read by hand because DendroPy and Biopython both recurse, and fail on a ladder of 5,000 leaves.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import NamedTuple
from urllib.parse import quote, unquote

from rio_db import limits
from rio_db.errors import InputError
from rio_db.formats.text import quoted
from rio_db.formats.tree import Node, parse_number, parse_taxid

_TOKEN = re.compile(r"""([(),:;])|'((?:[^']|'')*+)'|"([^"]*)"|([^\s(),:;\[\]'"][^\s(),:;\[\]]*)|(\S)""")
_BRACKET = re.compile(r"[\[\]]")


class _Token(NamedTuple):
    kind: str  # a punctuation mark, "word" or "comment"
    text: str
    line: int
    column: int


def read_newick(lines: Iterable[str], file: str) -> Iterator[Node]:
    """Each tree of a Newick, NHX or Nexus file. Names keep their underscores."""
    tokens = _tokens(lines, file)
    for first in tokens:
        if first.text.upper() == "#NEXUS":
            yield from _nexus_trees(tokens, file)
        elif first.kind not in ("comment", ";"):
            yield _tree(chain([first], tokens), file)


def _tokens(lines: Iterable[str], file: str) -> Iterator[_Token]:
    depth, comment = 0, _Token("comment", "", 0, 0)  # comments nest, and may span lines
    for number, line in enumerate(lines, 1):
        at = 0
        if not depth and line.lstrip().startswith("# "):
            continue
        while match := (_BRACKET if depth else _TOKEN).search(line, at):
            column = match.start() + 1
            if depth:
                depth += 1 if match[0] == "[" else -1
                if not depth:
                    yield comment._replace(text=line[at : match.start()])
            elif match[0] == "[":
                depth, comment = 1, _Token("comment", "", number, column)
            elif match[5]:
                raise InputError(file, f"this {match[5]} has no partner. Close or remove it.", number, column)
            else:
                text = match[2].replace("''", "'") if match[2] else match[3] or match[4] or ""
                yield _Token(match[1] or "word", text, number, column)
            at = match.end()
    if depth:
        raise InputError(file, "this [ is never closed. Add its ].", comment.line, comment.column)


def _tree(tokens: Iterator[_Token], file: str) -> Node:
    """Read up to a `;`, or to the end of the file."""
    root = node = Node()
    above: list[tuple[Node, _Token]] = []
    leaves, expects_length = 1, False

    def fault(problem: str, at: _Token) -> InputError:
        return InputError(file, problem, at.line, at.column)

    for token in tokens:
        if node.line is None:
            node.line, node.column = token.line, token.column
        if token.kind == "comment":
            _read_nhx(node, token.text)
        elif token.kind == "word" and expects_length:
            if (length := parse_number(token.text)) is None:
                raise fault(f"{quoted(token.text)} is no branch length. Quote a name that has a colon.", token)
            node.length, expects_length = length, False
        elif token.kind == "word":
            if node.length is not None or len(node.name) + len(token.text) > limits.NAME_LENGTH:
                raise fault(f"{quoted(token.text)} is out of place. Is a comma missing?", token)
            node.name = f"{node.name} {token.text}".strip()
        elif token.kind == ":":
            expects_length = True
        elif token.kind == ";":
            break
        elif token.kind == "(" and (node.children or node.name):
            raise fault("this ( is out of place. Is a comma or a semicolon missing before it?", token)
        elif token.kind != "(" and not above:
            raise fault(f"unbalanced brackets: this {token.kind} is outside the tree. Add a ( before it.", token)
        elif token.kind == ")":
            node, expects_length = above.pop()[0], False
        else:
            if token.kind == "(":
                above.append((node, token))
            leaves += token.kind == ","
            if max(leaves, len(above)) > limits.TREE_LEAVES:
                raise fault(f"the tree is over the limit of {limits.TREE_LEAVES:,} leaves. Prune it.", token)
            node, expects_length = Node(), False
            above[-1][0].children.append(node)
    if above:
        raise fault("unbalanced brackets: this ( is never closed. Add its ).", above[-1][1])
    return root


def _read_nhx(node: Node, comment: str) -> None:
    if comment.startswith("&&NHX"):
        tags = {key: unquote(value) for key, _, value in (tag.partition("=") for tag in comment.split(":"))}
        node.species, node.scientific_name = tags.get("S", "").strip(), tags.get("SN", "")
        node.taxid = parse_taxid(tags.get("T", ""))


def _nexus_trees(tokens: Iterator[_Token], file: str) -> Iterator[Node]:
    words = (token for token in tokens if token.kind != "comment")
    names: dict[str, str] = {}
    for first in words:
        command = first.text.lower()
        if command in ("tree", "utree"):
            for token in words:
                if token.kind == "(":
                    tree = _tree(chain([token], tokens), file)
                    for leaf in tree.leaves():
                        leaf.name = names.get(leaf.name, leaf.name)
                    yield tree
                    break
        elif first.kind != ";":
            entry: list[str] = []
            for token in words:
                if command == "translate" and token.kind == "word":
                    entry.append(token.text)
                elif entry:
                    names[entry[0]], entry = " ".join(entry[1:]), []
                if token.kind == ";":
                    break


def to_newick(root: Node, nhx: bool = False) -> str:
    """Plain Newick has branch support as inner nodes' labels. NHX has that and all the rest as tags."""
    pieces = []
    after_sibling = False
    for node, entering in root.walk():
        if entering:
            pieces.append("," * after_sibling + "(" * bool(node.children))
        else:
            label = _label(node.name) if nhx or node.support is None else f"{node.support:g}"
            length = "" if node.length is None else f":{node.length:.6g}"
            pieces.append(")" * bool(node.children) + label + length + (_nhx(node) if nhx else ""))
        after_sibling = not entering
    return "".join(pieces) + ";\n"


def _label(name: str) -> str:
    return name if re.fullmatch(r"[\w./|+-]*", name) else "'" + name.replace("'", "''") + "'"


def _nhx(node: Node) -> str:
    event = None if node.duplication is None else "NY"[node.duplication]
    tags = {"S": node.species, "SN": node.scientific_name, "T": node.taxid, "D": event, "B": node.support}
    text = "".join(
        f":{key}={value:g}" if isinstance(value, float) else f":{key}={quote(str(value), safe=' /')}"
        for key, value in (tags | node.properties).items()
        if value not in (None, "")
    )
    return f"[&&NHX{text}]" if text else ""
