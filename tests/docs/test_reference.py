"""The manual's lists of options, columns and coefficients are whole, and its links lead somewhere."""

import re

import pytest
from rio_db.cli.main import app
from typer.main import get_command

from rio_db.inference.models import COEFFICIENTS
from tests.docs.pages import PAGES
from tests.support import ROOT


def commands(group=None, path="rio-db"):
    group = group or get_command(app)
    yield path, group
    for name, command in getattr(group, "commands", {}).items():
        yield from commands(command, f"{path} {name}")


def test_the_schema_page_lists_each_views_columns(demo):
    text = (ROOT / "docs" / "schema.md").read_text()
    listed = re.findall(r"^\| `([^`]+)` \|[^|]+\| `([^`]+)` \|$", text, re.MULTILINE)
    assert len(listed) > 15
    for view, columns in listed:
        assert ", ".join(demo.sql(f"SELECT * FROM {view} LIMIT 0").columns) == columns


def test_the_commands_page_has_every_command_and_option():
    text = (ROOT / "docs" / "commands.md").read_text()
    for path, command in commands():
        assert path.removeprefix("rio-db ") in text
        for parameter in command.params:
            if parameter.opts[0].startswith("--"):
                assert any(option in text for option in parameter.opts + parameter.secondary_opts), path


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w-]", "", words.lower().replace(" ", "-")) for words in headings]


def test_the_confidence_page_has_the_shipped_coefficients():
    text = (ROOT / "docs" / "confidence.md").read_text()
    shown = re.findall(r"^\| `(\w+)` \|(?: ([-.\d]+))? \|(?: ([-.\d]+) \|)?", text, re.MULTILINE)
    listed = sorted((name, float(weight)) for name, *weights in shown for weight in weights if weight)
    assert listed == sorted(item for terms in COEFFICIENTS.values() for item in terms.items())
