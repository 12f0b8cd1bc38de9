"""What is tried before a flow, since starting Prefect is slow."""

from collections.abc import Iterator
from contextlib import contextmanager

from pmf_core.errors import PmfError
from pmf_core.pipeline.extract.from_plant import extract_plant
from pmf_core.pipeline.extract.step import take_snapshot
from pmf_core.pipeline.request import Request
from pmf_core.results.runs import Purpose
from pmf_core.results.writing.writer import open_run
from pmf_core.settings import Settings
from pmf_core.store.opening import open_results


@contextmanager
def on_record(settings: Settings, purpose: Purpose) -> Iterator[None]:
    """An error in the block leaves a failed run in pmf_runs, though none had begun."""
    try:
        yield
    except PmfError:
        with open_run(settings, purpose):
            raise


def preflight(settings: Settings, request: Request) -> None:
    """Fail now if the run could not read its data."""
    with open_results(settings, create=True), on_record(settings, request.purpose):
        if request.modules:
            take_snapshot(settings, request, is_trial=True).close()
        else:
            extract_plant(settings, probe_modules=True)
