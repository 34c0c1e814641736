"""The manual is true: its tables follow the code, and its links and examples work."""

import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import mesa
import nbformat
import pytest
import typer.main

import mesa_trophallaxis
from mesa_trophallaxis import __version__, cli, gallery, theory
from mesa_trophallaxis.parameters import DECLARATIONS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
LESSONS = sorted((ROOT / "notebooks").glob("*.ipynb"))
COMMANDS = typer.main.get_command(cli.app).commands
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


def text_of(page):
    if page.suffix == ".ipynb":
        return "\n".join(cell.source for cell in nbformat.read(page, 4).cells)
    return page.read_text(encoding="utf-8").replace(" \\\n", " ")  # joins a command's lines


def flags_of(command):
    return {flag for each in command.params for flag in each.opts + each.secondary_opts}


def unknown_words(text):
    """The subcommands and flags that a text names, in a block or in a sentence, but we lack."""
    unknown = []
    for name, rest in re.findall(r"(?:^|`)trophallaxis ([a-z]+)([^`\n#]*)", text, re.MULTILINE):
        if name in COMMANDS:
            unknown += set(re.findall(r"--[\w-]+", rest)) - flags_of(COMMANDS[name]) - {"--help"}
        else:
            unknown.append(name)
    return unknown


@pytest.mark.parametrize("page", PAGES + LESSONS, ids=lambda page: page.name)
def test_commands_that_are_named_exist(page):
    assert unknown_words(text_of(page)) == []


def test_a_wrong_command_is_noticed():
    text = "Use `trophallaxis animate`, or\ntrophallaxis run --runs 2 --gif a.gif"
    assert unknown_words(text) == ["animate", "--gif"]


def blocks(page, language):
    """Each block of code, after the comment on the line above it, such as `file: map.txt`."""
    pattern = rf"^(?:<!-- ([^\n]*) -->\n)?```{language}\n(.*?)^```"
    return re.findall(pattern, text_of(page), re.DOTALL | re.MULTILINE)


def python_of(page):
    has_events = hasattr(mesa.Model, "run_for")
    found = blocks(page, "python")
    return "\n".join(code for note, code in found if has_events or note != "needs: Mesa 3.5")


def commands_of(page):
    lines = "".join(code for _, code in blocks(page, "sh")).splitlines()
    return [
        shlex.split(line, comments=True)[1:] for line in lines if line.startswith("trophallaxis")
    ]


def is_tested_elsewhere(name, flags):
    """These never end, need a cluster, or take minutes."""
    return (
        name == "serve" or "--scheduler" in flags or (name == "paper" and "--figure" not in flags)
    )


def assert_runs(arguments, folder):
    command = [sys.executable, "-X", "utf8", *arguments]
    environment = os.environ | {"MPLBACKEND": "agg"}
    done = subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, encoding="utf-8"
    )
    assert done.returncode == 0, done.stderr
    # Without a screen, Matplotlib warns that `plt.show()` shows nothing.
    assert not re.search("Warning(?!: FigureCanvasAgg)", done.stderr), done.stderr


@pytest.mark.slow
@pytest.mark.parametrize(
    "page", [page for page in PAGES if python_of(page) or commands_of(page)], ids=lambda p: p.name
)
def test_examples_run(page, tmp_path):
    """As a reader would: save the page's files, run its Python, and then give its commands."""
    shutil.copytree(ROOT / "docs", tmp_path / "docs")
    for note, content in blocks(page, r"\w+"):
        if note.startswith("file: "):
            (tmp_path / note.removeprefix("file: ")).write_text(content, encoding="utf-8")
    if code := python_of(page):
        (tmp_path / "examples.py").write_text(code, encoding="utf-8")
        assert_runs(["examples.py"], tmp_path)
    for name, *flags in commands_of(page):
        COMMANDS[name].make_context(name, list(flags))
        nest = flags[flags.index("--nest") + 1] if "--nest" in flags else None
        is_at_hand = nest and ("." not in nest or (tmp_path / nest).exists())  # or the reader's own
        if name == "serve" and is_at_hand:  # `run` reads the nest in the same way
            name, flags = "run", [*flags, "--until", "1", "--engine", "agents"]
        if not is_tested_elsewhere(name, flags):
            assert_runs(["-m", "mesa_trophallaxis", name, *flags], tmp_path)


def test_manual_shows_the_whole_file_of_the_stock_mesa_page():
    assert text_of(ROOT / "docs" / "mesa_page.py") in text_of(ROOT / "docs" / "mesa.md")


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:Passing parameters to render")  # Mesa 3.3 has no other way
def test_stock_mesa_page_steps_and_resets():
    import ipyvuetify
    import ipywidgets
    import solara

    page = runpy.run_path(str(ROOT / "docs" / "mesa_page.py"))["Page"]
    _, shown = solara.render(solara.AppLayout(children=[page()]), handle_error=False)

    def picture_after(button):
        shown.find(ipyvuetify.Btn, children=[button]).widget.click()
        return bytes(shown.find(ipywidgets.Image).widgets[0].value)

    pictures = [picture_after(button) for button in ("Step", "Step", "Reset", "Step")]
    shown.close()
    assert len(set(pictures)) == 4
