"""The parts of a report, and the page that they make."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from uncounted.report.chart import Chart
from uncounted.report.fonts import ASSETS, CHART_FAMILIES, FAMILIES, font_css
from uncounted.report.markup import Content, Markup, element, joined

# The browser itself then refuses any script or request.
_HEAD = Markup(
    '<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'
    '<meta http-equiv="Content-Security-Policy" content="default-src \'none\'; '
    "style-src 'unsafe-inline'; font-src data:; img-src data:\">"
    '<link rel="icon" href="data:,">'
)
# A larger table may break across printed pages, or it would leave half of one empty.
_ROWS_KEPT_TOGETHER, _LETTERS_KEPT_TOGETHER = 14, 1200


@dataclass(frozen=True)
class Text:
    """A paragraph. `lead` comes first, in bold; `kind` is a class of the style sheet."""

    text: str
    lead: str = ""
    kind: str | None = None


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]


@dataclass(frozen=True)
class Table:
    """Rows of text. A column that is empty throughout is left out.

    `align` has a letter for each column: `l` for a label, `r` for a number, `t` for prose.
    """

    title: str
    headers: Sequence[str]
    align: str
    rows: Sequence[Sequence[str]]
    note: str = ""


Block = Text | Bullets | Table | Chart


@dataclass(frozen=True)
class Section:
    name: str
    title: str
    blocks: Sequence[Block]


def page(title: str, notices: Sequence[str], sections: Sequence[Section], footer: str) -> str:
    """One HTML file that needs no other. The first section comes before the contents."""
    numbers: Counter[str] = Counter()
    parts = [
        element(
            "section",
            element("h2", section.title),
            [_block(block, numbers) for block in section.blocks],
            id=section.name,
        )
        for section in sections
    ]
    contents = [element("a", section.title, href=f"#{section.name}") for section in sections[1:]]
    body = joined(
        [
            element("h1", title),
            [element("p", notice, class_="notice") for notice in notices],
            parts[0],
            element("nav", contents, aria_label="Contents"),
            parts[1:],
            element("footer", footer),
        ]
    )
    rules = (ASSETS / "report.css").read_text(encoding="utf-8")
    families = f"html{{font-family:{FAMILIES}}}svg{{font-family:{CHART_FAMILIES}}}"
    style = Markup(f"{font_css(body)}{families}\n{rules}")
    head = element("head", _HEAD, element("title", title), element("style", style))
    html = element("html", head, element("body", element("main", body)), lang="en")
    return f"<!DOCTYPE html>\n{html}\n"


def _block(block: Block, numbers: Counter[str]) -> Content:
    def caption(tag: str, kind: str, title: str) -> Markup:
        numbers[kind] += 1
        return element(tag, element("b", f"{kind} {numbers[kind]}."), f" {title}")

    match block:
        case Text(text, lead, kind):
            made = element("p", [element("b", lead), " "] if lead else None, text, class_=kind)
        case Bullets(items):
            made = element("ul", [element("li", item) for item in items])
        case Table():
            made = _table(block, caption("caption", "Table", block.title))
        case Chart():
            reading = element(
                "p", element("b", "How to read it."), f" {block.reading}", class_="note"
            )
            title = caption("figcaption", "Figure", block.title)
            made = element("figure", title, block._inline(), reading, id=f"chart-{block.name}")
    return made, "\n"


def _table(table: Table, caption: Markup) -> Markup:
    used = [i for i in range(len(table.headers)) if any(row[i] for row in table.rows)]

    def line(tag: str, cells: Sequence[str], scope: str | None = None) -> Markup:
        return element(
            "tr", [element(tag, cells[i], class_=table.align[i], scope=scope) for i in used]
        )

    head = element("thead", line("th", table.headers, "col"))
    body = element("tbody", [line("td", row) for row in table.rows])
    letters = sum(len(cell) for row in table.rows for cell in row)
    together = len(table.rows) <= _ROWS_KEPT_TOGETHER and letters <= _LETTERS_KEPT_TOGETHER
    return element(
        "div",
        element("table", caption, head, body),
        element("p", table.note, class_="note") if table.note else None,
        class_="table short" if together else "table",
    )
