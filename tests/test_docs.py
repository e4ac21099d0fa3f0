"""The manual's commands, queries, links and lists of columns are true."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from rio_db.cli.main import app
from typer.main import get_command

import rio_db
from rio_db.orthology.models import COEFFICIENTS, percent
from rio_db.store.admin.programs import programs
from tests.support import ROOT, rio

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(), re.DOTALL | re.MULTILINE)


def commands(group=None, path="rio-db"):
    group = group or get_command(app)
    yield path, group
    for name, command in getattr(group, "commands", {}).items():
        yield from commands(command, f"{path} {name}")


@pytest.mark.slow
def test_the_tutorial(tmp_path):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"], str(programs())])
    script = "".join(blocks("docs/tutorial.md", "sh"))
    options = {"cwd": tmp_path, "env": os.environ | {"PATH": path}, "text": True}
    try:
        printed = subprocess.check_output(["bash", "-euc", script], **options)
        [python] = blocks("docs/tutorial.md", "python")
        assert "Ldh_1_N LDH" in subprocess.check_output([sys.executable, "-c", python], **options)
    finally:
        rio_db.stop_server(tmp_path / "tutorial-db")
    assert "Table 4" in printed
    assert "ADHX_ARATH\tsp|Q17335|ADHX_CAEEL" in (tmp_path / "Orthogroups.tsv").read_text()
    assert "1.1.1.27" in (tmp_path / "worm.tsv").read_text()


def test_the_readme_shows_real_output(empty_url):
    printed = rio(empty_url, "demo").stdout
    [shown] = blocks("README.md", "text")
    assert [line for line in shown.splitlines() if line not in printed and line != "..."] == []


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
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_confidence_page_has_the_shipped_coefficients():
    text = (ROOT / "docs" / "confidence.md").read_text()
    shown = re.findall(r"^\| `(\w+)` \| ([-.\d]+) \|(?: ([-.\d]+) \|)?", text, re.MULTILINE)
    listed = sorted((name, float(weight)) for name, *weights in shown for weight in weights if weight)
    models = (terms for model, terms in COEFFICIENTS.items() if model != "no ortholog")
    assert listed == sorted(item for terms in models for item in terms.items())
    assert f"at least {percent('no ortholog', {}):g}," in text
