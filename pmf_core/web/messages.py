"""Messages for someone with no shell: a flag becomes a link to the page's own box."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path

from markupsafe import Markup

from pmf_core.web.boards.choices import COLUMNS, QUESTIONS
from pmf_core.web.factory.words import in_words

_BOXES = {"variant": "Variant", "sheet": "Sheet", "encoding": "Encoding", "side": "Side"}
_BOXES |= {f"column-{role}": label for role, label in COLUMNS.items()}
_BOXES |= {name: label for name, (label, _) in QUESTIONS.items()}
_FLAG = re.compile(rf"(?<!\S)--({'|'.join(sorted(_BOXES, key=len, reverse=True))})\b")
_REWORDINGS: list[tuple[str, str | Callable[[re.Match[str]], str]]] = [
    (r"(?:--column )?\b(\w+)=HEADER", r"--column-\1"),
    (
        r"for --column (\w+)\. Give the heading as the file spells it",
        r"here. Choose another in --column-\1",
    ),
    (r"Give (--\w+) one of: ", r"In \1, choose "),
    (r"Give another (--\w+), or leave it out", r"Choose another in \1"),
    (r"give --variant HEADER", "choose it in --variant"),
    (r"give (--column)", r"choose it in \1"),
    (r"give --encoding", "choose another in --encoding"),
    (r"so leave --variant out", "so choose none in --variant"),
    (r"Use --side if it is not", "If it is not, choose its side in --side"),
    (r"Name one with --", "Choose one in --"),
    (r"name (it|its column) with --", r"choose \1 in --"),
    (r" with (--[a-z])", r" in \1"),
    (r", or measure this one with pmf packages", ""),
    (r"with pmf packages", "under Packages on this page"),
    (r"pmf (boards|packages|runs) lists", lambda found: f"The page {found[1].title()} lists"),
    (r", and pmf check\.", "."),
    (r"or fill the table work_orders", "or have the plant's own system give them"),
]


def for_the_page(message: str, paths: Sequence[Path], has_boxes: bool = True) -> Markup:
    """Files go by their names alone. Without `has_boxes`, boxes are named but not linked."""
    for path in paths:
        message = message.replace(str(path), path.name)
    for pattern, replacement in _REWORDINGS:
        message = re.sub(pattern, replacement, message)
    if (worded := in_words(message)) != message:
        message = f"{worded} The page Factory leads to the form."
    link = Markup('the box <a href="#{0}">{1}</a>' if has_boxes else "the box {1}")
    pieces = _FLAG.split(message)
    return Markup().join(
        link.format(piece, _BOXES[piece]) if n % 2 else piece for n, piece in enumerate(pieces)
    )


def as_text(message: str, paths: Sequence[Path] = ()) -> str:
    return for_the_page(message, paths, has_boxes=False).unescape()
