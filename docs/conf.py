"""Sphinx's settings for the manual as a site. docs/contributing.md has the command."""

import posixpath
import re
from pathlib import Path

import mermaidx

from mesa_trophallaxis import __version__

DOCS = Path(__file__).parent
LINK = re.compile(r"\]\((?!\w+:|#)([^)]+)\)")
DIAGRAM = re.compile(r"^```mermaid\n(.*?)^```", re.DOTALL | re.MULTILINE)

project = "mesa-trophallaxis"
release = __version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
myst_heading_anchors = 4

default_role = "literal"  # docstrings quote code as Markdown does
autodoc_default_options = {"members": True}
autodoc_inherit_docstrings = False  # an override does something else
autodoc_member_order = "bysource"
autodoc_typehints = "none"
add_module_names = False
napoleon_numpy_docstring = False
napoleon_use_ivar = True
napoleon_use_param = False
smartquotes = False  # "agents" and --rules are to be typed as they stand
maximum_signature_line_length = 100

html_theme = "furo"
html_title = f"{project} {release}"
html_show_copyright = False
html_copy_source = False


def navigation(readme: str) -> str:
    """The sidebar follows the README's table of pages, in which a bold row starts a group."""
    _, *parts = re.split(r"^\| \*\*(.+?)\*\*", readme, flags=re.MULTILINE)
    lines = []
    for group, rows in zip(parts[::2], parts[1::2], strict=True):
        pages = re.findall(r"^\| \[([^]]+)\]\(docs/(\w+)\.md\)", rows, re.MULTILINE)
        entries = [f"{title} <{page}>" for title, page in pages]
        lines += ["```{toctree}", ":hidden:", f":caption: {group}", *entries, "```"]
    return "\n".join(lines)


def front_page() -> str:
    """The README, with its links as seen from docs/."""
    readme = (DOCS.parent / "README.md").read_text(encoding="utf-8")
    text = LINK.sub(lambda link: f"]({posixpath.relpath(link[1], 'docs')})", readme)
    return f"{text}\n{navigation(readme)}"


def draw(diagram: re.Match[str]) -> str:
    """A Mermaid diagram is drawn now, so that the site needs no script to show it."""
    svg = mermaidx.render(diagram[1]).svg()
    # Its lines are dark, so it keeps a light background in the dark theme.
    return f'```{{raw}} html\n<div style="background: white; padding: 1em">{svg}</div>\n```'


def adapt(app, page: str, source: list[str]) -> None:
    """Pages are written for the repository. Here, a link to any other file downloads it."""
    text = front_page() if page == "index" else source[0]
    text = text.replace("](../README.md", "](index.md")
    text = text.replace("](../notebooks)", "](teachers.md)")  # a folder cannot be downloaded
    source[0] = DIAGRAM.sub(draw, text)


def keep_formulas(app, kind, name, value, options, lines: list[str]) -> None:
    """Docstrings are written for `help`: |x| is a modulus, and an indented block is verbatim."""
    text = re.sub(r"^(\S.*\n\n)(?= )", r"\1::\n\n", "\n".join(lines), flags=re.MULTILINE)
    lines[:] = re.sub(r"\|(\w+)\|", r"\\|\1\\|", text).split("\n")
    if kind == "property" and ":" in lines[0]:
        lines[0] = f": {lines[0]}"  # napoleon takes what precedes the first colon for a type


def shorten(app, kind, name, value, options, signature: str | None, returns: str | None):
    """A class that is a default goes by its name."""
    return signature and re.sub(r"<class '[\w.]*\.(\w+)'>", r"\1", signature), returns


def setup(app) -> None:
    app.connect("autodoc-process-docstring", keep_formulas, priority=100)  # before napoleon
    app.connect("autodoc-process-signature", shorten)
    app.connect("source-read", adapt)
