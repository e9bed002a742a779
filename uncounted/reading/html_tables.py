"""Tables in HTML or Excel's XML, which many hospital systems export under the ending .xls."""

from __future__ import annotations

from html.parser import HTMLParser

from uncounted.reading import limits
from uncounted.reading.workbooks import Grid


def markup_grids(text: str, where: str) -> list[Grid]:
    """Each table as a sheet."""
    parser = _Tables(where)
    parser.feed(text)
    parser.close()
    return parser.grids


class _Tables(HTMLParser):
    def __init__(self, where: str) -> None:
        super().__init__()
        self.where = where
        self.grids: list[Grid] = []
        self.sheet_name = ""
        self.cell: int | None = None
        # For a column, the last row that a tall cell reaches and the row that holds its text.
        self.tall: dict[int, tuple[int, int]] = {}

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        given = {name.rpartition(":")[2]: value or "" for name, value in attrs}
        numbers = {k: int(v) for k, v in given.items() if v.isdecimal() and len(v) < 10}
        tag = tag.rpartition(":")[2]
        if tag == "worksheet":
            self.sheet_name = given.get("name", "")
        elif tag == "table":
            self.grids.append(Grid(self.sheet_name or str(len(self.grids) + 1), []))
            self.cell, self.tall = None, {}
        elif tag in ("tr", "row") and self.grids:
            rows = self.grids[-1].cells
            count = max(numbers.get("index", 0), len(rows) + 1)
            limits.check(self.where, "rows", count, limits.SHEET_CELLS // 10, "Save it as CSV")
            rows.extend([] for _ in range(count - len(rows)))
            self.cell = None
        elif tag in ("td", "th", "cell") and self.grids and self.grids[-1].cells:
            self._open_cell(numbers)
        elif tag == "br":
            self.handle_data(" ")
        elif tag == "comment":
            self.cell = None

    def _open_cell(self, numbers: dict[str, int]) -> None:
        rows = self.grids[-1].cells
        row = rows[-1]
        while (tall := self.tall.get(len(row))) and tall[0] >= len(rows):
            row.append(rows[tall[1]][len(row)])
        self.cell = max(numbers.get("index", 0) - 1, len(row))
        end = self.cell + max(numbers.get("colspan", 1) + numbers.get("mergeacross", 0), 1)
        limits.check_columns(self.where, end)
        row.extend([""] * (end - len(row)))
        if (down := numbers.get("rowspan", 1) - 1 + numbers.get("mergedown", 0)) > 0:
            self.tall |= dict.fromkeys(range(self.cell, end), (len(rows) + down, len(rows) - 1))

    def handle_endtag(self, tag: str) -> None:
        if tag.rpartition(":")[2] in ("td", "th", "cell", "table"):
            self.cell = None

    def handle_data(self, data: str) -> None:
        if self.cell is not None:
            self.grids[-1].cells[-1][self.cell] += data
