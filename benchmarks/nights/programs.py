"""A first night of programs on one worker, on two and on Dask, and the night after it."""

from pathlib import Path
from statistics import median

import pandas as pd

from benchmarks.stage import DIRECT, REPEATS, Figures, empty_store, plant, require, spread, timed
from pmf_core.plant.builtin import replace_tables
from pmf_core.plant.example import example_plant, with_geometry

MODULES, BOM_LINES = 32, 40


def program_night() -> Figures:
    """a first night with programs for 32 modules, by --workers and on Dask; an unchanged night"""
    from distributed import LocalCluster

    seconds: dict[int, list[float]] = {1: [], 2: []}
    with plant("sqlite", 1) as source:
        replace_tables(source, with_geometry(example_plant(MODULES, lines=BOM_LINES), MODULES))
        with empty_store("sqlite", source) as settings:
            # This also compiles the search, which a site does once.
            first = timed(settings, *DIRECT).output
            wanted, programs = _moves(first), _file(first, "programs")
            again = timed(settings, *DIRECT)
            require(_moves(again.output).equals(wanted), "an unchanged night has other programs")
            timed(settings, "verify")
        yield "programs, placements", f"{len(programs):,}, {programs.placements.sum():,}"
        for count in [*seconds] * REPEATS:
            with empty_store("sqlite", source) as settings:
                run = timed(settings, *DIRECT, "--workers", count)
                require(_moves(run.output).equals(wanted), f"{count} workers give other programs")
                seconds[count].append(run.seconds)
        yield "one, two", f"{spread(seconds[1])}, {spread(seconds[2])}"
        yield "gain of two", f"{median(seconds[1]) / median(seconds[2]):.2f} ×"
        share = again.seconds / median(seconds[1])
        yield "unchanged night", f"{again.seconds:.2f} s, {share:.0%} of the first"
        local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
        with (
            LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster,  # type: ignore[no-untyped-call]
            empty_store("sqlite", source) as settings,
        ):
            run = timed(settings, *DIRECT, PMF_DASK_ADDRESS=cluster.scheduler_address)
            require(_moves(run.output).equals(wanted), "Dask gives other programs")
            yield "the same programs on two Dask workers", f"{run.seconds:.2f} s"


def _file(run: dict[str, str], name: str) -> pd.DataFrame:
    return pd.read_parquet(Path(run["parquet"], f"{name}.parquet")).drop(columns="run_id")


def _moves(run: dict[str, str]) -> pd.DataFrame:
    order = ["module_id", "setup_id", "side", "sequence"]
    return _file(run, "program_moves").sort_values(order, ignore_index=True)
