"""This checkout against the last release, turn about on the same plants."""

import compileall
import io
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from statistics import median

import pandas as pd

from benchmarks.files import EXAMPLE
from benchmarks.nights.answers import check_run
from benchmarks.nights.plain import MODULES
from benchmarks.servers import available
from benchmarks.stage import DIRECT, Figures, Timed, empty_store, plant, require, timed
from pmf_core.settings import Settings

ROOT = Path(__file__).parents[2]
LAST_RELEASE = "8ee0c5e"
PACKAGES = ("pmf_core", "flows", "sql")
ROUNDS = {"postgres": 5, "mariadb": 3}
# The most that a night which uses nothing new may take.
LIMIT = 1.15
# These name a run, or hold an estimate, which the last release made without the panel's transfer.
_OWN_COLUMNS = {"run_id", "plan_id", "seconds", "recommended_seconds"}

# The last release's, and this checkout's.
Pair = tuple[Timed, Timed]


def release(modules: int = MODULES) -> Figures:
    """Times as a share of the last release's; the median of the pairs, and their range"""
    with _last_release() as old:
        trees = old, str(ROOT)
        yield from _what_ifs(trees)
        for backend in [name for name in ROUNDS if name in available()]:
            with plant(backend, modules) as source:
                yield from _nights(trees, backend, source)


@contextmanager
def _last_release() -> Iterator[str]:
    """A folder for PYTHONPATH, so that both use the same interpreter and libraries."""
    archive = subprocess.check_output(["git", "archive", LAST_RELEASE, *PACKAGES], cwd=ROOT)
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        tar.extractall(folder, filter="data")
        for tree in (Path(folder), ROOT):
            for package in PACKAGES:
                compileall.compile_dir(tree / package, quiet=1)
        command = [sys.executable, "-P", "-c", "import pmf_core; print(pmf_core.__file__)"]
        found = subprocess.check_output(command, env=os.environ | {"PYTHONPATH": folder}, text=True)
        require(found.startswith(folder), "the last release is not the one that is imported")
        yield folder


def _what_ifs(trees: tuple[str, str]) -> Figures:
    def measure(settings: Settings, *arguments: str) -> list[Pair]:
        pairs = _turns(
            11, lambda i: timed(settings, "plan", EXAMPLE, *arguments, PYTHONPATH=trees[i])
        )
        keys = ("side", "placements", "subtours")
        old, new = ([[p[key] for key in keys] for p in run.output["plans"]] for run in pairs[0])
        require(old and old == new, "the releases plan the board differently")
        return pairs

    with tempfile.TemporaryDirectory() as home:
        yield "pmf plan", _ratio(measure(Settings.at(Path(home))))
    with plant("sqlite", 100) as source:
        yield "pmf plan with a SQLite plant", _ratio(measure(source, "--setup", "GANTRY6-A"))


def _nights(trees: tuple[str, str], backend: str, source: Settings) -> Figures:
    def run(i: int, *arguments: str) -> Timed:
        return timed(stores[i], *arguments, PYTHONPATH=trees[i])

    firsts, unchanged = [], []
    with ExitStack() as stack:
        for _ in range(ROUNDS[backend]):
            stack.close()
            stores = [stack.enter_context(empty_store(backend, source)) for _ in trees]
            firsts += _turns(1, lambda i: run(i, *DIRECT))
            unchanged += _turns(1, lambda i: run(i, *DIRECT))
        check_run(_folder(night := firsts[-1][1]))
        for other in (firsts[-1][0], *unchanged[-1]):
            _require_same(other, night)
        yield f"{backend}: first night", _ratio(firsts, LIMIT)
        yield f"{backend}: unchanged night", _ratio(unchanged, LIMIT)


def _turns(rounds: int, run: Callable[[int], Timed]) -> list[Pair]:
    return [(run(0), run(1)) for _ in range(rounds)]


def _ratio(pairs: list[Pair], limit: float | None = None) -> str:
    old, new = (median(run.seconds for run in runs) for runs in zip(*pairs, strict=True))
    # The machine's speed drifts, so each run is held against the one just before it.
    shares = sorted(ours.seconds / theirs.seconds for theirs, ours in pairs)
    said = (
        f"{median(shares):.2f} ({shares[0]:.2f} to {shares[-1]:.2f}; "
        f"{new:.2f} s against {old:.2f} s)"
    )
    return f"{said}; {'within' if median(shares) <= limit else 'OVER'} {limit}" if limit else said


def _folder(run: Timed) -> Path:
    return Path(run.output["parquet"])


def _require_same(run: Timed, night: Timed) -> None:
    for name in ("plans", "assignments"):
        own, wanted = (pd.read_parquet(_folder(r) / f"{name}.parquet") for r in (run, night))
        columns = [column for column in own.columns if column not in _OWN_COLUMNS]
        require(len(own) and own[columns].equals(wanted[columns]), f"the {name} differ")
