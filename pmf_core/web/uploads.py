"""Planners' files, kept for a day. Each set has a folder of its own, and never changes."""

import os
import re
import secrets
import shutil
import threading
import time
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from pmf_core.errors import InputError

MAX_BYTES = 100_000_000
MAX_FILES = 12
MAX_ALL_BYTES = 2_000_000_000
KEEP_HOURS = 24
_NAME_BYTES = 150
_SWEEP_SECONDS = 600
_TOKEN = re.compile(r"[0-9a-f]{32}")
_DEVICE = re.compile(r"(?:con|prn|aux|nul|com\d|lpt\d) *(?:\.|$)", re.IGNORECASE)


class Expired(InputError):
    def __init__(self) -> None:
        super().__init__(
            f"Those files are gone: the desk keeps them for {KEEP_HOURS} hours after their last "
            "use. Drop them again. Saved packages and stored plans are still there."
        )


class Uploads:
    """A set's files lie in numbered folders, since two may have one name and names carry sides."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self._lock = threading.Lock()

    def add(self, files: Sequence[tuple[str, BinaryIO]], kept: Sequence[Path] = ()) -> str:
        """Make a set of `kept` and new files, and return its token. New replaces kept by name."""
        new = [(safe_name(name), content) for name, content in files]
        kept = [path for path in kept if path.name not in {name for name, _ in new}]
        if len(kept) + len(new) > MAX_FILES:
            raise InputError(f"A board can have at most {MAX_FILES} files. Remove some first.")
        folder = self.root / secrets.token_hex(16)

        def target(number: int, name: str) -> Path:
            (folder / f"{number:02}").mkdir(parents=True)
            return folder / f"{number:02}" / name

        try:
            for number, path in enumerate(kept):
                shutil.copyfile(path, target(number, path.name))
            for number, (name, content) in enumerate(new, start=len(kept)):
                with target(number, name).open("xb") as file:
                    shutil.copyfileobj(content, file)
            if _size(folder) > MAX_BYTES:
                raise InputError(
                    f"A board's files can have {MAX_BYTES / 1e6:g} MB together. "
                    "In place of a large design file, give its placement file and BOM."
                )
        except BaseException:
            shutil.rmtree(folder, ignore_errors=True)
            raise
        self.sweep()
        return folder.name

    def paths(self, token: str) -> list[Path]:
        """Asking for them counts as a use."""
        folder = self.root / token
        with suppress(FileNotFoundError):
            if _TOKEN.fullmatch(token) and not _is_old(folder.stat().st_mtime):
                os.utime(folder)
                if found := sorted(folder.glob("*/*")):
                    return found
        raise Expired

    def remove(self, token: str) -> None:
        if _TOKEN.fullmatch(token):
            shutil.rmtree(self.root / token, ignore_errors=True)

    def sweep(self) -> None:
        """Remove the sets that have expired, and the longest unused while all are too large."""
        with self._lock:
            sets, room = [], MAX_ALL_BYTES
            for folder in self.root.glob("*"):
                with suppress(OSError):
                    if _TOKEN.fullmatch(folder.name):
                        sets.append((folder.stat().st_mtime, _size(folder), folder.name))
            for used, size, token in sorted(sets, reverse=True):
                room -= size
                if room < 0 or _is_old(used):
                    self.remove(token)


@contextmanager
def swept(*stores: Uploads) -> Iterator[None]:
    """Within the block, files expire on time though nobody uses the desk."""
    has_ended = threading.Event()

    def sweep() -> None:
        while not has_ended.is_set():
            for store in stores:
                with suppress(OSError):
                    store.sweep()
            has_ended.wait(_SWEEP_SECONDS)

    threading.Thread(target=sweep, daemon=True).start()
    try:
        yield
    finally:
        has_ended.set()


def safe_name(name: str) -> str:
    r"""A name that any system takes for one plain file. Its words and its suffix stay.

    >>> safe_name("..\\..\\top side.csv"), safe_name("../.."), safe_name("nul.txt")
    ('top side.csv', 'board', '_nul.txt')
    """
    last = unicodedata.normalize("NFC", re.split(r"[/\\]", name)[-1])
    # Browsers send a quotation mark and line ends as these escapes, which nothing undoes.
    last = re.sub("%22|%0D|%0A", "_", last)
    plain = "".join(c if c.isprintable() and c not in '<>:"|?*' else "_" for c in last)
    stem, suffix = os.path.splitext(plain)  # noqa: PTH122 (it is no path)
    short = stem.encode()[:_NAME_BYTES].decode(errors="ignore") + suffix[:15]
    short = short.strip(". ") or "board"
    return f"_{short}" if _DEVICE.match(short) else short


def _is_old(used: float) -> bool:
    return time.time() - used > KEEP_HOURS * 3600


def _size(folder: Path) -> int:
    return sum(path.stat().st_size for path in folder.glob("*/*"))
