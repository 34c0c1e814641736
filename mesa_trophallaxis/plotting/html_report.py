"""Self-contained HTML reports. Every text given to these functions is escaped."""

import base64
from collections.abc import Iterable
from html import escape

import pandas as pd

CSS = """
body { font: 16px/1.5 system-ui, sans-serif; color: #222; background: #fff; max-width: 70rem;
       margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word }
p, figcaption, ul { max-width: 50rem }
table { border-collapse: collapse; font-size: 0.85rem; margin: 1rem 0 }
th, td { text-align: left; vertical-align: top; padding: 0.4rem 0.6rem;
         border-bottom: 1px solid #ddd }
figure { margin: 2.5rem 0 }
img { display: block; max-width: min(100%, 50rem); max-height: 50rem }
.notice { background: #fff4dc; border-left: 4px solid #e69f00; padding: 0.6rem 1rem }
"""


def page(title: str, parts: Iterable[str]) -> str:
    """A whole page, from parts that the functions below have made."""
    head = (
        '<meta charset="utf-8"><meta name="viewport" content="width=device-width">'
        f'<link rel="icon" href="data:,"><title>{escape(title)}</title><style>{CSS}</style>'
    )
    body = "\n".join([element("h1", title), *parts])
    return f'<!doctype html>\n<html lang="en"><head>{head}</head>\n<body>{body}</body></html>\n'


def element(tag: str, text: str) -> str:
    """A heading or a paragraph."""
    return f"<{tag}>{escape(text)}</{tag}>"


def notice(text: str) -> str:
    """A paragraph that stands out."""
    return f'<p class="notice">{escape(text)}</p>'


def bullets(texts: Iterable[str]) -> str:
    """A list."""
    return f"<ul>{''.join(element('li', text) for text in texts)}</ul>"


def table(rows: pd.DataFrame) -> str:
    """A table without its index."""
    with pd.option_context("display.max_colwidth", None):
        return rows.to_html(index=False, border=0, escape=True, justify="left")


def picture(png: bytes, title: str, caption: str) -> str:
    """A figure, with the image inside the page."""
    source = "data:image/png;base64," + base64.b64encode(png).decode()
    return (
        f'<figure><img src="{source}" alt="{escape(title)}">'
        f"<figcaption><b>{escape(title)}.</b> {escape(caption)}</figcaption></figure>"
    )
