"""Warnings where the lines of one file disagree with themselves or each other."""

from collections import Counter
from collections.abc import Sequence

from pmf_core.files.board import Component
from pmf_core.files.boards.bom_line import BomLine
from pmf_core.files.boards.row_warnings import Remarks
from pmf_core.wording import listed


def check_quantities(
    lines: Sequence[BomLine], groups: Sequence[Sequence[Component]], remarks: Remarks
) -> None:
    stated = [
        (line, len(line.designators), sum(not c.dnp for c in group) // line.copies)
        for line, group in zip(lines, groups, strict=True)
        if line.designators and line.cell("quantity") and not line.is_trimmed
    ]
    wrong = [
        (line, count)
        for line, count, fitted in stated
        if line.quantity not in (count, fitted) and (fitted or line.quantity)
    ]
    ratios = Counter((line.quantity or 0) / count for line, count in wrong)
    boards, rows = ratios.most_common(1)[0] if ratios else (0.0, 0)
    is_batch = boards > 1 and boards.is_integer() and rows > max(2, len(stated) / 2)
    for line, count in wrong:
        if is_batch and line.quantity == boards * count:
            cause = f"the quantity is {boards:.0f} times the number of designators"
        else:
            cause = (
                f"the quantity is {line.cell('quantity')[:20]}, but the designators number {count}"
            )
        remarks.add(line.row.number, cause, "The designators were counted.")


def check_repeats(lines: Sequence[BomLine], is_placed: bool, remarks: Remarks) -> None:
    # Logos and holes that were never numbered, such as G*** and REF**, repeat on any board.
    counts = Counter(
        (line.parent, name) for line in lines for name in line.designators if name[-1:] not in "*?"
    )
    repeated = list(dict.fromkeys(name for (_, name), count in counts.items() if count > 1))
    if not repeated:
        return
    copies, names = Counter(counts.values()).most_common(1)[0]
    if is_placed and copies > 1 and 2 * names > len(counts):
        remarks.add(
            None,
            f"most designators appear {copies} times, as on a panel of {copies} boards",
            "Every row was counted, so leave the boards per panel at 1.",
        )
        return
    cause = f"the designator {listed(repeated, most=8)} appears more than once"
    twice = set(repeated)
    for line in lines:
        if twice.intersection(line.designators):
            remarks.add(line.row.number, cause, "Each mention was counted; remove any in error.")
