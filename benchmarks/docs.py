"""Writing measured figures into the docs, between marks such as `<!-- engine -->`."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

DOCS = Path(__file__).parents[1] / "docs"


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def write_section(page: str, name: str, text: str) -> None:
    before, _, after = re.split(f"<!-- /?{name} -->", (DOCS / page).read_text(encoding="utf-8"))
    section = f"<!-- {name} -->\n{text}\n<!-- /{name} -->"
    (DOCS / page).write_text(before + section + after, encoding="utf-8")
