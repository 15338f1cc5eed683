"""Reports as one HTML file that needs no other file, no script and no network."""

import re
from base64 import b64encode
from collections.abc import Iterable, Sequence
from html import escape
from pathlib import Path
from typing import NewType

from adapters.files.output import write_file

Html = NewType("Html", str)
"""Markup in which all text has been escaped."""

_NUMBER = re.compile(r"[+-]?[\d,.]+")
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1c2430; background: #fff;
       max-width: 66rem; margin: 2rem auto; padding: 0 1rem; }
h2 { margin-top: 2.5rem; border-bottom: 1px solid #ccd2da; }
.scroll { overflow-x: auto; }
table { border-collapse: collapse; margin: 1rem 0; font-size: 0.9rem; }
th, td { padding: 0.2rem 0.7rem; border-bottom: 1px solid #e3e7ec; text-align: left; }
th { background: #f2f4f7; }
.number { text-align: right; font-variant-numeric: tabular-nums; }
figure { margin: 1.5rem 0; }
img { max-width: 100%; }
figcaption { color: #56606e; font-size: 0.9rem; }
"""


def heading(text: str) -> Html:
    return Html(f"<h2>{escape(text)}</h2>")


def paragraph(text: str) -> Html:
    return Html(f"<p>{escape(text)}</p>")


def bullets(texts: Iterable[str]) -> Html:
    return Html("<ul>" + "".join(f"<li>{escape(text)}</li>" for text in texts) + "</ul>")


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> Html:
    """Columns of numbers are set flush right. None is an empty cell."""
    body = list(rows)
    numeric = [any(_NUMBER.fullmatch(_text(row[i])) for row in body) for i in range(len(header))]

    def line(tag: str, cells: Sequence[object]) -> str:
        opening = (f'<{tag} class="number">' if number else f"<{tag}>" for number in numeric)
        pairs = zip(opening, cells, strict=True)
        return "<tr>" + "".join(f"{o}{escape(_text(cell))}</{tag}>" for o, cell in pairs) + "</tr>"

    lines = "\n".join([line("th", header), *(line("td", row) for row in body)])
    return Html(f'<div class="scroll"><table>\n{lines}\n</table></div>')


def figure(svg: str, caption: str) -> Html:
    """As an image, so that the ids and styles of one chart cannot reach another."""
    source = "data:image/svg+xml;base64," + b64encode(svg.encode()).decode()
    text = escape(caption)
    return Html(
        f'<figure><img src="{source}" alt="{text}"><figcaption>{text}</figcaption></figure>'
    )


def write_page(path: Path, title: str, parts: Iterable[Html]) -> None:
    lines = [
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{escape(title)}</title>\n<style>{_STYLE}</style>\n</head>\n<body>",
        f"<h1>{escape(title)}</h1>",
        *parts,
        "</body>\n</html>\n",
    ]
    write_file(path, "\n".join(lines).encode(errors="replace"))


def _text(cell: object) -> str:
    if isinstance(cell, int | float):
        return f"{cell:,.12g}"
    return "" if cell is None else str(cell)
