"""This checkout against the first release, turn about on the same plants."""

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
from benchmarks.nights.plain import MODULES, empty_flow, prefect_server
from benchmarks.servers import available
from benchmarks.stage import DIRECT, Figures, Timed, empty_store, plant, require, timed
from pmf_core.settings import Settings

ROOT = Path(__file__).parents[2]
FIRST_RELEASE = "bac190a"
PACKAGES = ("pmf_core", "flows", "sql")
MODULE = "PCB-1050"
# By database: the rounds, and the limits of a first and an unchanged night.
NIGHTS = {"postgres": (7, 0.75, 1.0), "mariadb": (3, 0.6, 0.6)}
# These name a run or hash the planner's version.
_OWN_COLUMNS = {"run_id", "plan_id", "fingerprint"}

# The first release's, and this checkout's.
Pair = tuple[Timed, Timed]


def release(modules: int = MODULES) -> Figures:
    """Times as a share of the first release's; the median of the pairs, and their range"""
    with _first_release() as old:
        trees = old, str(ROOT)
        yield from _what_ifs(trees)
        for backend in [name for name in NIGHTS if name in available()]:
            with plant(backend, modules) as source:
                yield from _nights(trees, backend, source)


@contextmanager
def _first_release() -> Iterator[str]:
    """A folder for PYTHONPATH, so that both use the same interpreter and libraries."""
    archive = subprocess.check_output(["git", "archive", FIRST_RELEASE, *PACKAGES], cwd=ROOT)
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        tar.extractall(folder, filter="data")
        for tree in (Path(folder), ROOT):
            for package in PACKAGES:
                compileall.compile_dir(tree / package, quiet=1)
        command = [sys.executable, "-P", "-c", "import pmf_core; print(pmf_core.__file__)"]
        found = subprocess.check_output(command, env=os.environ | {"PYTHONPATH": folder}, text=True)
        require(found.startswith(folder), "the first release is not the one that is imported")
        yield folder


def _what_ifs(trees: tuple[str, str]) -> Figures:
    def measure(settings: Settings, *arguments: str) -> list[Pair]:
        pairs = _turns(
            21, lambda i: timed(settings, "plan", EXAMPLE, *arguments, PYTHONPATH=trees[i])
        )
        keys = ("side", "placements", "subtours")
        old, new = ([[p[key] for key in keys] for p in run.output["plans"]] for run in pairs[0])
        require(old and old == new, "the releases plan the board differently")
        return pairs

    with tempfile.TemporaryDirectory() as home:
        yield "pmf plan", _ratio(measure(Settings.at(Path(home))), 0.6)
    with plant("sqlite", 100) as source:
        yield "pmf plan with a SQLite plant", _ratio(measure(source, "--setup", "GANTRY6-A"))


def _nights(trees: tuple[str, str], backend: str, source: Settings) -> Figures:
    def run(i: int, *arguments: str, **variables: str) -> Timed:
        return timed(stores[i], *arguments, PYTHONPATH=trees[i], **variables)

    rounds, first_limit, unchanged_limit = NIGHTS[backend]
    firsts, unchanged = [], []
    with ExitStack() as stack:
        for _ in range(rounds):
            stack.close()
            stores = [stack.enter_context(empty_store(backend, source)) for _ in trees]
            firsts += _turns(1, lambda i: run(i, *DIRECT))
            unchanged += _turns(1, lambda i: run(i, *DIRECT))
        check_run(_folder(night := firsts[-1][1]))
        for other in (firsts[-1][0], *unchanged[-1]):
            _require_same(other, night)
        yield f"{backend}: first night", _ratio(firsts, first_limit)
        yield f"{backend}: unchanged night", _ratio(unchanged, unchanged_limit)
        if backend != "postgres":
            return

        def one_module(rounds: int, *flags: str, **variables: str) -> list[Pair]:
            pairs = _turns(rounds, lambda i: run(i, "run", "--module", MODULE, *flags, **variables))
            for adhoc in pairs[-1]:
                _require_same(adhoc, night, MODULE)
            return pairs

        yield "one module, direct", _ratio(one_module(11, "--direct"), 0.5)
        yield "one module, direct, no report", _ratio(one_module(11, *DIRECT[1:]), 0.5)
        with prefect_server(source.home) as variables:
            yield "one module, Prefect's server running", _ratio(one_module(7, **variables), 0.5)
            floors = [
                (run(0, "run", "--module", MODULE, **variables), empty_flow(source, **variables))
                for _ in range(7)
            ]
            yield "an empty flow in its place", _ratio(floors)
        variables["PREFECT_API_URL"] = ""
        yield "one module, Prefect with no server", _ratio(one_module(5, **variables), 0.5)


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


def _require_same(run: Timed, night: Timed, module_id: str | None = None) -> None:
    """Each column of the run's files is as in the night's, for all modules or for one."""
    only = [("module_id", "=", module_id)] if module_id else None
    for name in ("plans", "assignments", "problems"):
        own, wanted = (
            pd.read_parquet(_folder(r) / f"{name}.parquet", filters=only) for r in (run, night)
        )
        columns = [column for column in own.columns if column not in _OWN_COLUMNS]
        require(len(own) or name == "problems", f"there are no {name}")
        require(own[columns].equals(wanted[columns]), f"the {name} are not the night's")
