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

_PHONE = "(max-width: 720px)"
_TABLET = "(max-width: 900px)"
_COLUMNS_ON_A_PHONE = 3
_SENTENCE_LETTERS = 40
_NUMBER = re.compile(r"[+-]?[\d,.]+")
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1c2430; background: #fff;
       max-width: 66rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere; }
h1 { font-size: 1.7rem; line-height: 1.2; }
h2 { margin-top: 2.5rem; border-bottom: 1px solid #ccd2da; }
summary { cursor: pointer; padding: 0.4rem 0; color: #0072b2; }
table { border-collapse: collapse; margin: 1rem 0; font-size: 0.9rem; }
th, td { padding: 0.2rem 0.7rem; border-bottom: 1px solid #e3e7ec; text-align: left;
         vertical-align: top; }
th { background: #f2f4f7; }
th, .short { overflow-wrap: normal; }
.number { text-align: right; font-variant-numeric: tabular-nums; }
.columns { display: grid; grid-template-columns: 1fr 1fr; gap: 0 3rem; align-items: start; }
.columns table { width: 100%; }
pre { white-space: pre-wrap; background: #f2f4f7; padding: 0.6rem; font-size: 0.85rem; }
.blank { margin-top: 3.5rem; max-width: 26rem; border-top: 1px solid; color: #56606e; }
figure { margin: 1.5rem 0; }
img { max-width: 100%; }
figcaption { color: #56606e; font-size: 0.9rem; }
"""
_PHONE_STYLE = """
body { margin: 1rem auto; }
.columns { display: block; }
ul { padding-left: 1.2rem; }
table { width: 100%; }
th, td { padding: 0.2rem 0.4rem; }
"""
_WRAPPED_TABLE_STYLE = """
.wide, .wide tbody { display: block; }
.wide thead, .wide td:empty { display: none; }
.wide tr { display: flex; flex-wrap: wrap; gap: 0 1rem; padding: 0.4rem 0;
           border-bottom: 1px solid #ccd2da; }
.wide td { padding: 0; border: 0; }
.wide td:first-child { font-weight: bold; }
.wide td::before { content: attr(data-heading) " "; color: #56606e; font-weight: normal; }
"""


def heading(text: str) -> Html:
    return Html(f"<h2>{escape(text)}</h2>")


def paragraph(text: str) -> Html:
    return Html(f"<p>{escape(text)}</p>")


def bullets(texts: Iterable[str]) -> Html:
    return Html("<ul>" + "".join(f"<li>{escape(text)}</li>" for text in texts) + "</ul>")


def code(text: str) -> Html:
    return Html(f"<pre>{escape(text)}</pre>")


def blanks(*labels: str) -> Html:
    """Ruled lines to fill in by pen, each above its label."""
    return Html("\n".join(f'<p class="blank">{escape(label)}</p>' for label in labels))


def side_by_side(parts: Iterable[Html]) -> Html:
    """In two columns, where there is room."""
    return Html('<div class="columns">\n' + "\n".join(parts) + "\n</div>")


def folded(summary: str, content: Html) -> Html:
    """Something long, which opens on a click."""
    return Html(f"<details><summary>{escape(summary)}</summary>\n{content}\n</details>")


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> Html:
    """None is an empty cell. On a small screen, each row of a wide table wraps, with headings."""
    body = [[_text(cell) for cell in row] for row in rows]
    styles = [_column_style([row[index] for row in body]) for index in range(len(header))]
    names = [escape(name) for name in header]
    head = "".join(f"<th{style}>{name}</th>" for style, name in zip(styles, names, strict=True))
    is_wide = len(header) > _COLUMNS_ON_A_PHONE or any(map(_has_two_sentences, body))
    lines = ['<table class="wide">' if is_wide else "<table>", f"<thead><tr>{head}</tr></thead>"]
    for row in body:
        cells = (
            f'<td{style} data-heading="{name}">{escape(text)}</td>'
            for style, name, text in zip(styles, names, row, strict=True)
        )
        lines.append(f"<tr>{''.join(cells)}</tr>")
    return Html("\n".join([*lines, "</table>"]))


def figure(svg: str, phone_svg: str, caption: str) -> Html:
    """A chart, drawn once for a wide screen and once for a phone.

    Each is an image, so that the ids and styles of one chart cannot reach another.
    """
    text = escape(caption)
    return Html(
        f'<figure><picture><source media="{_PHONE}" srcset="{_data_url(phone_svg)}">'
        f'<img src="{_data_url(svg)}" alt="{text}"></picture>'
        f"<figcaption>{text}</figcaption></figure>"
    )


def write_page(path: Path, title: str, parts: Iterable[Html]) -> None:
    lines = [
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{escape(title)}</title>",
        f"<style>{_STYLE}",
        f"@media {_PHONE} {{{_PHONE_STYLE}}}",
        f"@media {_TABLET} {{{_WRAPPED_TABLE_STYLE}}}",
        "</style>\n</head>\n<body>",
        f"<h1>{escape(title)}</h1>",
        *parts,
        "</body>\n</html>\n",
    ]
    write_file(path, "\n".join(lines).encode(errors="replace"))


def _text(cell: object) -> str:
    if isinstance(cell, int | float):
        return f"{cell:,.12g}"
    return "" if cell is None else str(cell)


def _has_two_sentences(row: Sequence[str]) -> bool:
    return sum(len(cell) > _SENTENCE_LETTERS for cell in row) > 1


def _column_style(cells: Sequence[str]) -> str:
    """Numbers are set flush right. A column of short words is never broken inside a word."""
    filled = [cell for cell in cells if cell]
    if filled and all(_NUMBER.fullmatch(cell) and len(cell) <= 12 for cell in filled):
        return ' class="short number"'
    if all(len(word) <= 12 for cell in filled for word in cell.split()):
        return ' class="short"'
    return ""


def _data_url(svg: str) -> str:
    return "data:image/svg+xml;base64," + b64encode(svg.encode()).decode()
