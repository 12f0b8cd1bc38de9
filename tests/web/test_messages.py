import ast
import re
from pathlib import Path

import pytest

import pmf_core
from pmf_core.files.boards.columns import ROLES
from pmf_core.web.boards.choices import COLUMNS, ENCODINGS
from pmf_core.web.messages import for_the_page


def readers_texts():
    """Each string in the readers' source, with `value` for whatever is filled in."""
    root = Path(pmf_core.__file__).parent
    for path in [*(root / "files").rglob("*.py"), root / "pipeline/extract/from_files.py"]:
        for call in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            for node in (
                [] if isinstance(call, ast.Expr | ast.JoinedStr) else ast.iter_child_nodes(call)
            ):
                pieces = node.values if isinstance(node, ast.JoinedStr) else [node]
                if isinstance(node, ast.JoinedStr | ast.Constant):
                    yield "".join(
                        str(p.value) if isinstance(p, ast.Constant) else "value" for p in pieces
                    )


def test_no_message_of_the_readers_needs_a_shell():
    shell = re.compile(r"(?<!\S)--[a-z]|=HEADER| HEADER\b|pmf (packages|plan|inspect|run)\b")
    # The page's boxes offer only roles and encodings that exist.
    unreachable = ("names the role", "a name such as utf-8")
    texts = [t for t in readers_texts() if shell.search(t) and not any(u in t for u in unreachable)]
    assert len(texts) > 15
    assert [said for text in texts if shell.search(said := for_the_page(text, []))] == []
    assert set(COLUMNS) == set(ROLES)
    assert all("a".encode(name) for name in ENCODINGS)


@pytest.mark.parametrize(
    ("message", "said"),
    [
        ("Choose A or B with --variant.", "Choose A or B in the box Variant."),
        ("Give --sheet one of: A or B.", "In the box Sheet, choose A or B."),
        (
            "If it says what is fitted, give --column fitted=HEADER or dnp=HEADER;",
            "If it says what is fitted, choose it in the box Fitted or the box Do not place;",
        ),
        ("/up/00/a b.brd: no board.", "a b.brd: no board."),
        (
            "Give theirs in the table changeovers.",
            "Give theirs in “Changeover times”. The page Factory leads to the form.",
        ),
        (
            "Give seconds_per_subtour in machines.",
            "Give “Time for a subtour” in the machine's form. The page Factory leads to the form.",
        ),
        ("part 'line_setups' of part_feeders.csv", "part 'line_setups' of part_feeders.csv"),
        ("pmf boards lists those that are.", "The page Boards lists those that are."),
    ],
)
def test_rewording(message, said):
    assert for_the_page(message, [Path("/up/00/a b.brd")], has_boxes=False).unescape() == said


def test_a_box_is_linked_and_other_text_stays_text():
    assert for_the_page("<i> has it; name it with --column dnp=HEADER.", []) == (
        '&lt;i&gt; has it; choose it in the box <a href="#column-dnp">Do not place</a>.'
    )
