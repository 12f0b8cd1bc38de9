"""A file of orders, under the headings that planners and their systems use."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from pmf_core.files.sheets.headings import key
from pmf_core.files.sheets.numbers import decimal_mark, is_ambiguous, parse_flag, parse_number
from pmf_core.files.tables.fields import Field
from pmf_core.files.tables.reading import FieldHeadings, read_table

# By column: other headings, in ranks. One of a later rank counts only if there is no earlier one.
_HEADINGS = {
    "order_id": """work order, works order, wo, production order, manufacturing order, mo, job,
        shop order, fertigungsauftrag, ordre de fabrication, 工单号; order, auftrag, auftrags,
        ordre, orden, ordine, 订单号; batch, lot, sales order, customer order, po""",
    "module_id": """module, modul, assembly, baugruppe, board, pcba; product, item, article,
        artikel, material, part, pn, sku, pcb, produkt, produit, producto, 产品""",
    "quantity": """qty, order qty, order quantity, qty ordered, quantity ordered, ordered qty,
        open qty, open quantity, remaining qty, build qty, build quantity, planned qty, menge,
        auftragsmenge, stückzahl, anzahl, quantité, cantidad, quantità, 数量; boards, pieces, pcs,
        units, lot size, batch size""",
    "due": """due, due on, due by, deadline, termin, fällig, fällig am, fälligkeit, échéance, 交期;
        finish, finish by, end, need, need by, needed by, required, required by, endtermin;
        delivery, ship, ship by, promised, liefertermin, lieferdatum""",
    "earliest": """earliest, earliest start, not before, frühester start, frühestens; release,
        material available, available from, kit ready, freigabe""",
    "line_id": "line, smt line, smd line, production line, pinned to, linie, ligne",
    "setup_id": "setup",
    "started": "in progress, running, begonnen, gestartet",
}
_ENDINGS = {"_id": ("", "no", "nr", "id", "code", "nummer"), "": ("", "date", "time", "datetime")}
_UNIT = re.compile(r" ?(pcs?|pieces|boards|ea|each|stk|st|stück)\.?$", re.IGNORECASE)


class OrderRow(NamedTuple):
    """A row of work_orders as text. `place` names it for a person."""

    cells: dict[str, str | None]
    place: str


class _Headings(FieldHeadings):
    def match(self, cells: Sequence[str]) -> dict[str, list[int]]:
        keys, found = [key(re.sub(r"[(\[].*", "", cell)) for cell in cells], {}
        for name, ranks in _HEADINGS.items():
            endings = _ENDINGS["_id" if name in ("order_id", "module_id") else ""]
            for rank in (name, *ranks.split(";")):
                names = {key(word) + ending for word in rank.split(",") for ending in endings}
                if columns := [column for column, cell in enumerate(keys) if cell in names]:
                    found[name] = columns
                    break
        return found


def read_order_file(
    path: Path, sheet: str | None = None, encoding: str | None = None
) -> tuple[list[OrderRow], tuple[str, ...]]:
    """With its warnings. No cell is judged here, so that a bad one costs only its own order."""
    needed = ("order_id", "module_id", "quantity")
    fields = [Field(name, "text", required=name in needed) for name in _HEADINGS]
    table = read_table(path, fields, sheet=sheet, encoding=encoding, headings=_Headings(fields))
    rows = table.data.to_pylist()
    counts = [_UNIT.sub("", row["quantity"] or "") for row in rows]
    marks = set(filter(None, map(decimal_mark, counts)))
    has_plain = any(count.isdigit() for count in counts)
    for row, count in zip(rows, counts, strict=True):
        mark = next(iter(marks)) if len(marks) == 1 else None
        # 1.000 may be one board, unless other quantities are written without decimals.
        if is_ambiguous(count) and not mark and (has_plain or not count.endswith("000")):
            mark = "," if "." in count else "."
        if (number := parse_number(count, mark)) is not None:
            row["quantity"] = f"{number:f}"
        elif is_ambiguous(count):
            row["quantity"] = f"{count} (thousands or decimals?)"
        if row["started"] and (flag := parse_flag(row["started"])) is not None:
            row["started"] = str(flag)
    places = (f"{path.name} row {number}" for number in table.rows)
    return list(map(OrderRow, rows, places)), table.warnings
