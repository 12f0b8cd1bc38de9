"""Proven fewest subtours for SMD pick-and-place heads. The names in `__all__` are public."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pmf_core.catalog.footprints import Footprint, recognize_footprint
    from pmf_core.errors import CertificateError, InputError, PmfError
    from pmf_core.jobs.frames.board import read_board
    from pmf_core.jobs.frames.plant import plan_plant
    from pmf_core.jobs.frames.results import read_results
    from pmf_core.parametric.certificate import check_pmf
    from pmf_core.parametric.network import Arc
    from pmf_core.parametric.solve import PmfResult, Step, solve_pmf
    from pmf_core.parametric.status import Status
    from pmf_core.planning.heads.best import HeadPlan, best_head
    from pmf_core.planning.lines.balance import balance_line
    from pmf_core.planning.lines.certificate import check_line_plan
    from pmf_core.planning.lines.plan import LinePlan, Load, SlotShortage
    from pmf_core.planning.lines.station import Station
    from pmf_core.planning.programs.certificate import check_program
    from pmf_core.planning.programs.gantry import Gantry, Placement, Rack
    from pmf_core.planning.programs.plan import plan_program
    from pmf_core.planning.programs.program import Move, Program
    from pmf_core.planning.schedule import Assignment, Mount
    from pmf_core.planning.subtours.bottleneck import Bottleneck
    from pmf_core.planning.subtours.solve import SubtourPlan, plan_subtours
    from pmf_core.planning.week.certificate import check_week
    from pmf_core.planning.week.job import Job, Line, Variant
    from pmf_core.planning.week.plan import Batch, Week
    from pmf_core.planning.week.solve import plan_week

__all__ = [
    "Arc",
    "Assignment",
    "Batch",
    "Bottleneck",
    "CertificateError",
    "Footprint",
    "Gantry",
    "HeadPlan",
    "InputError",
    "Job",
    "Line",
    "LinePlan",
    "Load",
    "Mount",
    "Move",
    "Placement",
    "PmfError",
    "PmfResult",
    "Program",
    "Rack",
    "SlotShortage",
    "Station",
    "Status",
    "Step",
    "SubtourPlan",
    "Variant",
    "Week",
    "balance_line",
    "best_head",
    "check_line_plan",
    "check_pmf",
    "check_program",
    "check_week",
    "plan_plant",
    "plan_program",
    "plan_subtours",
    "plan_week",
    "read_board",
    "read_results",
    "recognize_footprint",
    "solve_pmf",
]

# Each is imported when first asked for, so that a command pays only for what it uses.
_HOMES = {
    "catalog.footprints": "Footprint recognize_footprint",
    "errors": "CertificateError InputError PmfError",
    "jobs.frames.board": "read_board",
    "jobs.frames.plant": "plan_plant",
    "jobs.frames.results": "read_results",
    "parametric.certificate": "check_pmf",
    "parametric.network": "Arc",
    "parametric.solve": "PmfResult Step solve_pmf",
    "parametric.status": "Status",
    "planning.heads.best": "HeadPlan best_head",
    "planning.lines.balance": "balance_line",
    "planning.lines.certificate": "check_line_plan",
    "planning.lines.plan": "LinePlan Load SlotShortage",
    "planning.lines.station": "Station",
    "planning.schedule": "Assignment Mount",
    "planning.subtours.bottleneck": "Bottleneck",
    "planning.subtours.solve": "SubtourPlan plan_subtours",
    "planning.programs.certificate": "check_program",
    "planning.programs.gantry": "Gantry Placement Rack",
    "planning.programs.plan": "plan_program",
    "planning.programs.program": "Move Program",
    "planning.week.certificate": "check_week",
    "planning.week.job": "Job Line Variant",
    "planning.week.plan": "Batch Week",
    "planning.week.solve": "plan_week",
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names.split():
            return globals().setdefault(name, getattr(import_module(f"{__name__}.{home}"), name))
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
