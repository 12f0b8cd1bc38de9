"""What a run is asked to plan, and what it hands back."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from pmf_core.errors import InputError
from pmf_core.pipeline.extract.from_files import BoardFiles
from pmf_core.plant.values import MAX_COUNT
from pmf_core.results.runs import Purpose, Run
from pmf_core.wording import MAX_NAME

MAX_REVISION = 100


class Keeping(NamedTuple):
    """That a board is to be kept. With None, its revision is numbered, and its volume stays."""

    revision: str | None = None
    volume: float | None = None


def keeping(keep: bool, revision: str | None, volume: float | None) -> Keeping | None:
    revision = (revision or "").strip() or None
    if not keep and (revision or volume is not None):
        raise InputError("A revision and a volume belong to a board that is kept. Ask to keep it.")
    if revision and not (len(revision) <= MAX_REVISION and revision.isprintable()):
        raise InputError(
            f"A revision's name is one line of up to {MAX_REVISION} characters. Retype it."
        )
    if volume is not None and not 0 <= volume <= MAX_COUNT:
        raise InputError(
            f"The volume is {volume:g}. Give the panels a week, from 0 to {MAX_COUNT:,}."
        )
    return Keeping(revision, volume) if keep else None


@dataclass(frozen=True)
class Request:
    """What to plan: the whole plant, some of its modules, or one module from files."""

    modules: Sequence[str] = ()
    files: BoardFiles | None = None
    setups: Sequence[str] = ()
    allow_shrink: bool = False
    report: bool = True
    # Overwrites stored plans, which mends those that pmf verify finds damaged.
    replan: bool = False
    lines: Sequence[str] = ()
    # A board to keep needs no setup or line if it has some, or is a module of the plant.
    keep: Keeping | None = None

    def __post_init__(self) -> None:
        if not all(module_id and module_id.strip() == module_id for module_id in self.modules):
            raise InputError("A module's name is empty or padded with spaces. Retype it.")
        if self.files and not (len(self.modules) == 1 and (self.setups or self.lines or self.keep)):
            raise InputError("A run from a file needs one module name, and a setup or a line.")
        if self.keep and not self.files:
            raise InputError("Only a board from files can be kept. Name its file.")
        if self.keep and not (len(self.modules[0]) <= MAX_NAME and self.modules[0].isprintable()):
            raise InputError(
                f"A module's name is one line of up to {MAX_NAME} characters. Retype it."
            )
        if (self.setups or self.lines) and not self.files:
            raise InputError(
                "A module of the plant is planned on all its setups and lines. Give none."
            )

    @property
    def is_guarded(self) -> bool:
        """Whether a plant that looks half loaded is refused."""
        return self.kind == "nightly" and not self.allow_shrink

    @property
    def kind(self) -> str:
        return "adhoc" if self.modules else "nightly"

    @property
    def purpose(self) -> Purpose:
        if self.files and (self.setups or self.lines):
            return Purpose(self.kind, "file", self.files.side)
        return Purpose(self.kind)


@dataclass(frozen=True)
class Outcome:
    run: Run
    # Where the tables, the Parquet files and the report are.
    results: str
    parquet: Path
    report: Path | None
