"""A view of the stored results as a DataFrame."""

from typing import TYPE_CHECKING

import sqlalchemy as sa

from pmf_core.database.bulk import read_columns
from pmf_core.errors import InputError
from pmf_core.jobs.frames.conversion import to_frame
from pmf_core.results.result import PLAN_KEY
from pmf_core.results.tables import TABLES, VIEWS
from pmf_core.settings import load_settings
from pmf_core.store.opening import open_results, read
from pmf_core.store.tables import short_name
from pmf_core.wording import listed

if TYPE_CHECKING:
    from pandas import DataFrame

_READABLE = {
    short_name(table).removeprefix("current_"): table
    for table in (*VIEWS, TABLES["runs"], TABLES["packages"])
}
_ORDER = (
    "run_number",
    "started_at",
    "module_id",
    "line_id",
    "side",
    "sequence",
    "setup_id",
    "max_changes",
    "rack",
    "slot",
    "package",
    "part",
    "position",
)


def read_results(view: str, url: str | sa.URL | None = None) -> "DataFrame":
    """Read `view`: "plans" is pmf_current_plans, "history" is pmf_history, and so on.

    `url` names the results database, and defaults to that of the settings.
    """
    table = _READABLE.get(str(view).removeprefix("pmf_").removeprefix("current_"))
    if table is None:
        raise InputError(f"There is no view {view!r}. Choose among {listed(list(_READABLE))}.")
    text = url.render_as_string(hide_password=False) if isinstance(url, sa.URL) else url
    with open_results(load_settings({"results_url": text})) as database:
        rows = read(database, lambda connection: read_columns(connection, table.select()))
    # Sorted here, as databases disagree on the order of names.
    order = (*PLAN_KEY, "sequence") if table.name.endswith("program_moves") else _ORDER
    return to_frame(rows.sort_by([(name, "ascending") for name in order if name in table.c]))
