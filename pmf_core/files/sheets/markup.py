"""Tables in HTML or in Excel's 2003 XML, both of which tools save under the name .xls."""

from html.parser import HTMLParser

from pmf_core.files.sheets.limits import MAX_COLUMNS
from pmf_core.files.sheets.sheet import Grid, SheetRow, clean


def read_markup(utf8: bytes) -> list[Grid]:
    parser = _Tables()
    parser.feed(utf8.decode())
    parser.close()
    return [
        Grid(name, [SheetRow(i, list(map(clean, cells))) for i, cells in enumerate(rows, 1)])
        for name, rows in parser.tables
    ]


class _Tables(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.tables: list[tuple[str, list[list[str]]]] = []
        self._name = ""
        self._row: list[str] = []
        self._column: int | None = None

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag = tag.removeprefix("ss:")
        given = {name.removeprefix("ss:"): value or "" for name, value in attrs}

        def number(name: str) -> int:
            text = given.get(name, "")[:9]
            return min(int(text), MAX_COLUMNS) if text.isdecimal() else 0

        if tag == "worksheet":
            self._name = given.get("name", "")
        elif tag == "table":
            self.tables.append((self._name or f"Table {len(self.tables) + 1}", []))
        elif tag in ("tr", "row") and self.tables:
            self._row, self._column = [], None
            self.tables[-1][1].append(self._row)
        elif tag in ("td", "th", "cell") and len(self._row) < MAX_COLUMNS:
            self._row += [""] * (number("index") - 1 - len(self._row))
            self._column = len(self._row)
            self._row += [""] * max(number("colspan"), number("mergeacross") + 1)
        elif tag in ("br", "p", "div"):
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        if tag.removeprefix("ss:") in ("td", "th", "cell", "data", "table"):
            self._column = None

    def handle_data(self, data: str) -> None:
        if self._column is not None:
            self._row[self._column] += data
