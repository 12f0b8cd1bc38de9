"""The desk on large stores, alone and beside a running night."""

import os
import re
import subprocess
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import partial
from itertools import count
from statistics import median, quantiles
from threading import Event

import httpx
import sqlalchemy as sa

from benchmarks.servers import available
from benchmarks.stage import DIRECT, PMF, Figures, clocked, empty_store, plant, require, timed
from pmf_core.results.tables.views import current_plans
from pmf_core.settings import Settings
from pmf_core.store.opening import open_results, read

SIZES = (1_000, 10_000)
PLANNERS = 10
ROUNDS = 30


def desk() -> Figures:
    """The desk's pages at 1,000 and 10,000 modules, and ten planners beside a night"""
    for backend in available():
        yield from ((f"{backend}: {label}", figure) for label, figure in measure_desk(backend))


def measure_desk(backend: str, sizes: tuple[int, int] = SIZES, rounds: int = ROUNDS) -> Figures:
    with ExitStack() as stack:
        clients, firsts = [], []
        for modules in sizes:
            source = stack.enter_context(plant(backend, modules))
            settings = stack.enter_context(empty_store(backend, source))
            timed(settings, *DIRECT)
            clients.append(client := stack.enter_context(_serving(settings)))
            firsts.append(clocked(partial(_page, client, "/", f"{modules:,} modules"))[0])
            if modules == sizes[0]:
                # The larger plant begins with the same modules.
                plans = _some_plans(settings, rounds)

        def compared(pages: list[tuple[str, str]]) -> str:
            # In turns, so that a busy moment falls on both alike.
            turns = [[clocked(partial(_page, c, *page))[0] for c in clients] for page in pages]
            return _ratio(*map(median, zip(*turns, strict=True)))

        yield "modules", f"{sizes[0]:,} and {sizes[1]:,}"
        yield "the night's page", compared([("/", "What needs attention")] * rounds)
        yield "a module's page", compared([(f"/module?id={m}", m) for m, _ in plans])
        yield "the night's page, as soon as the desk has started", _ratio(*firsts)
        yield "a new search", compared([(f"/?plans.q={m}", f">{m}</a>") for m in dict(plans)])
        yield f"{PLANNERS} planners beside a night", _beside_a_night(settings, client, plans)


def _beside_a_night(settings: Settings, client: httpx.Client, plans: list[tuple[str, str]]) -> str:
    ended = Event()

    def browse(planner: int) -> list[float]:
        seconds = []
        with httpx.Client(base_url=client.base_url, timeout=120, trust_env=False) as own:
            for turn in count(planner):
                module_id, setup_id = plans[turn % len(plans)]
                for page in (
                    ("/", "What needs attention"),
                    (f"/?plans.q={module_id}", f">{module_id}</a>"),
                    (f"/module?id={module_id}", "Pick list"),
                    (f"/setup?id={setup_id}", setup_id),
                    ("/runs", "Published"),
                ):
                    seconds.append(clocked(partial(_page, own, *page))[0])
                if ended.is_set():
                    break
        return seconds

    with ThreadPoolExecutor(PLANNERS) as threads:
        planners = threads.map(browse, range(PLANNERS))
        try:
            # Another effort changes every fingerprint, so this night writes every plan anew.
            night = timed(settings, *DIRECT, PMF_EFFORT=str(settings.effort + 1))
        finally:
            ended.set()
        seconds = [each for planner in planners for each in planner]
    _page(client, "/", night.output["run_id"])
    return (
        f"{len(seconds):,} pages and no error in a night of {night.seconds:.0f} s; "
        f"median {median(seconds):.2f} s, 95% within {quantiles(seconds, n=20)[-1]:.2f} s"
    )


def _some_plans(settings: Settings, most: int) -> list[tuple[str, str]]:
    query = sa.select(*current_plans.c["module_id", "setup_id"])
    query = query.where(current_plans.c.status == "optimal").order_by(current_plans.c.plan_id)
    with open_results(settings) as database:
        rows = read(database, lambda connection: connection.execute(query.limit(most)).all())
    return [(module_id, setup_id) for module_id, setup_id in rows]


def _page(client: httpx.Client, path: str, text: str) -> None:
    response = client.get(path)
    require(response.status_code == 200, f"{path} has the status {response.status_code}")
    require(text in response.text, f"{path} lacks {text}")


def _ratio(small: float, large: float) -> str:
    return f"{1000 * small:.0f} ms and {1000 * large:.0f} ms = {large / small:.2f} ×"


@contextmanager
def _serving(settings: Settings) -> Iterator[httpx.Client]:
    env = os.environ | settings.as_variables() | {"PMF_WEB_PASSWORD": ""}
    command = [str(PMF), "web", "--port", "0"]
    with subprocess.Popen(command, env=env, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout is not None
            address = re.findall(r"http://[\d.:]+", process.stdout.readline())[0]
            with httpx.Client(base_url=address, timeout=120, trust_env=False) as client:
                yield client
        finally:
            process.terminate()
