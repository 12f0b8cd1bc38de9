"""Pages: the templates that the desk shares, and a report as one file with all inside it."""

from base64 import b64encode
from functools import cache
from hashlib import sha256
from importlib.resources import files
from typing import Any

import jinja2
import sqlalchemy as sa
from markupsafe import Markup

from pmf_core.planning.actions import remounting
from pmf_core.plant.problem import FATES
from pmf_core.reports import phrases
from pmf_core.reports.links import Links
from pmf_core.reports.module.contents import ModuleReport
from pmf_core.reports.module.history import history_tables
from pmf_core.reports.module.picks import pick_lists
from pmf_core.reports.module.tables import assignment_table, unknown_table
from pmf_core.reports.night.contents import Night, read_night
from pmf_core.reports.night.plans import WHOLE_VOLUME
from pmf_core.reports.night.savings import COUNTED_ONCE
from pmf_core.reports.night.since_published import MAX_NAMED, Standing, read_standing
from pmf_core.reports.page_table import Listing, is_linkable, listing
from pmf_core.reports.picture.plan import plan_picture
from pmf_core.reports.program.module import PlanPrograms
from pmf_core.reports.query import Query
from pmf_core.results.runs import Run
from pmf_core.wording import counted, listed

# The most bytes of each part of a run's page. With the markup they stay under 5 MB.
PROBLEM_BYTES = 1_100_000
CHANGE_BYTES = 800_000
SAVING_BYTES = 750_000
USE_BYTES = 250_000
PLAN_BYTES = 1_700_000
MAX_WARNINGS = 20


def night_page(connection: sa.Connection, run: Run, web_url: str | None) -> bytes:
    night = read_night(connection, run)
    standing = read_standing(connection, run)
    tables: dict[str, Listing] = {}
    for names, most_bytes in [
        (["changes", "line-changes"], CHANGE_BYTES),
        (["head-savings", "change-savings"], SAVING_BYTES),
        (["unknown", "setups", "lines"], USE_BYTES),
        (["plans", "line-plans"], PLAN_BYTES),
    ]:
        tables |= _sharing(connection, {name: night.queries[name] for name in names}, most_bytes)
    faults = _sharing(connection, night.faults, PROBLEM_BYTES)
    values = night_values(night, standing, web_url)
    return render_file("night.html", tables=tables, faults=faults, **values)


def night_values(night: Night, standing: Standing, root: str | None) -> dict[str, Any]:
    """What night.html needs beside its `tables` and `faults`. `root` is as in `Links`."""
    return {
        "night": night,
        "run": night.run,
        "standing": standing,
        "links": Links(root, None if standing.is_current else night.run.run_id),
        "most_warnings": MAX_WARNINGS,
        "fates": FATES,
        "most_named": MAX_NAMED,
    }


def module_page(report: ModuleReport, web_url: str | None = None) -> bytes:
    return render_file("module.html", links=Links(web_url), **module_values(report))


def module_values(report: ModuleReport) -> dict[str, Any]:
    """What module.html and the templates in it need."""
    is_drawn = report.board or report.programs
    return {
        "scripts": [
            "picklist.js",
            "module.js",
            *(["stage.js", "picture.js", "machine.js"] if is_drawn else []),
        ],
        "styles": ["picture.css", "machine.css"] if is_drawn else [],
        "report": report,
        "history": {name: listing(t, 25) for name, t in history_tables(report.history).items()},
        "plan_picture": plan_picture,
        "plan_programs": PlanPrograms,
        "assignment": lambda view: listing(assignment_table(view), 15),
        "unknown": lambda view: listing(unknown_table(view), 25),
        "pick_lists": pick_lists(report.plans),
    }


@cache
def template_environment(*packages: str) -> jinja2.Environment:
    """For the reports' templates, and those of `packages`."""
    loaders = [jinja2.PackageLoader(name) for name in (*packages, "pmf_core.reports")]
    environment = jinja2.Environment(
        loader=jinja2.ChoiceLoader(loaders),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "amount": phrases.amount,
        "counted": counted,
        "limit_mark": phrases.limit_mark,
        "listed": listed,
        "moment": phrases.moment,
        "pace_text": phrases.pace_text,
        "remounting": remounting,
        "sentence": phrases.sentence,
        "subtours_text": phrases.subtours_text,
        "tenths": phrases.tenths,
    }
    environment.tests["linkable"] = is_linkable
    environment.globals |= {"counted_once": COUNTED_ONCE, "whole_volume": WHOLE_VOLUME}
    return environment


def _sharing(
    connection: sa.Connection, queries: dict[str, Query], most_bytes: int
) -> dict[str, Listing]:
    """Small tables go first, and leave the rest of their share to the large ones."""
    tables = {name: query.read(connection) for name, query in queries.items()}
    listings: dict[str, Listing] = {}
    for name in sorted(tables, key=lambda name: len(list(tables[name].rows))):
        share = most_bytes // (len(tables) - len(listings))
        listings[name] = listing(tables[name], queries[name].page_rows, share)
        most_bytes -= listings[name].size_bytes
    return listings


def render_file(template: str, **values: Any) -> bytes:
    scripts = ["page.js", "listing.js", *values.get("scripts", ())]
    styles = ["page.css", "charts.css", "print.css", *values.get("styles", ())]
    script = '"use strict";\n' + "".join(map(_asset, scripts))
    page = template_environment().get_template(template)
    return page.render(
        layout="base.html",
        on_desk=False,
        style=Markup("".join(map(_asset, styles))),
        script=Markup(script),
        script_hash=b64encode(sha256(script.encode()).digest()).decode(),
        **values,
    ).encode(errors="replace")


def _asset(name: str) -> str:
    return (files("pmf_core.reports") / "assets" / name).read_text(encoding="utf-8")
