import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import typer.main

import mesa_trophallaxis
from mesa_trophallaxis import __version__, cli, gallery, theory
from mesa_trophallaxis.parameters import DECLARATIONS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
ALLOWED = {
    "bool": "`True`, `False`",
    "ndarray": "an N × dimensions array",
    "Nest": "[a `Nest`, a name or a file](nests.md)",
    "Tracks": "[`Tracks`, a file or a table](tracks.md)",
}


def table_row(name):
    declared = DECLARATIONS[name]
    if declared.choices:
        allowed = ", ".join(f"`{choice!r}`" for choice in declared.choices)
    elif declared.kind is int:
        allowed = f"{declared.low:,} to {declared.high:,}"
    elif declared.kind is float:
        allowed = f"{declared.low:g} to {declared.high:g}"
    else:
        allowed = ALLOWED[declared.kind.__name__]
    return (
        f"| `{name}` | {declared.symbol} | `{declared.default!r}` | {allowed} | {declared.help} |"
    )


@pytest.mark.parametrize("name", DECLARATIONS)
def test_parameter_table_follows_the_declaration(name):
    assert table_row(name) in (ROOT / "docs" / "parameters.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    links = re.findall(r"\]\((?!https:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    unlisted = [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme]
    assert unlisted == ["index.md"]  # which stands for the README itself


@pytest.mark.parametrize("module", [mesa_trophallaxis, gallery, theory], ids=lambda m: m.__name__)
def test_public_names_have_the_docstrings_that_put_them_in_the_reference(module):
    assert [name for name in module.__all__ if not getattr(module, name).__doc__] == []


def test_citation_has_the_version():
    assert f"\nversion: {__version__}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


def commands(page):
    lines = "".join(blocks(page, "sh")).splitlines()
    return [
        shlex.split(line, comments=True)[1:] for line in lines if line.startswith("trophallaxis")
    ]


def assert_runs(arguments, folder):
    shutil.copytree(ROOT / "docs", folder / "docs", dirs_exist_ok=True)
    command = [sys.executable, *arguments]
    done = subprocess.run(
        command, cwd=folder, capture_output=True, encoding="utf-8", errors="replace"
    )
    assert done.returncode == 0, done.stderr
    assert "Warning" not in done.stderr


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, id=page.name, marks=[pytest.mark.slow] * (page != PAGES[0]))
        for page in PAGES
        if blocks(page, "python")
    ],
)
def test_python_snippets_run(page, tmp_path):
    (tmp_path / "snippets.py").write_text("\n".join(blocks(page, "python")), encoding="utf-8")
    assert_runs(["-X", "utf8", "snippets.py"], tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize("page", [p for p in PAGES if commands(p)], ids=lambda p: p.name)
def test_commands_run(page, tmp_path):
    for name, *flags in commands(page):
        typer.main.get_command(cli.app).commands[name].make_context(name, list(flags))
        is_tested_elsewhere = "--scheduler" in flags or (
            name == "paper" and "--figure" not in flags
        )
        if not is_tested_elsewhere:
            assert_runs(["-m", "mesa_trophallaxis", name, *flags], tmp_path)
