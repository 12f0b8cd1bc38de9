"""A column of a plant table, as its reader needs to know it."""

from dataclasses import dataclass
from typing import Literal

Kind = Literal["text", "package", "integer", "number", "flag"]


@dataclass(frozen=True)
class Field:
    """A column. `required` asks for its heading. A file's reader does not judge the values.

    `groups` marks the id that many rows share, which exports often give on the first one only.
    """

    name: str
    kind: Kind
    required: bool = False
    meaning: str = ""
    groups: bool = False
    # The numbers allowed, both ends included, and what an empty cell stands for.
    least: float = 0
    most: float = 10**9
    default: float | None = None
    # Whether the first release lacked it.
    is_later: bool = False
