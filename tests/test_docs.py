import re
from pathlib import Path

import pytest

from mesa_trophallaxis.parameters import DECLARATIONS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def table_row(name):
    declared = DECLARATIONS[name]
    if declared.choices:
        allowed = ", ".join(f"`{choice!r}`" for choice in declared.choices)
    elif declared.kind is int:
        allowed = f"{declared.low:,} to {declared.high:,}"
    elif declared.kind is float:
        allowed = f"{declared.low:g} to {declared.high:g}"
    else:
        allowed = "`True`, `False`" if declared.kind is bool else "an N × dimensions array"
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
