"""The tables of the week's work, its working hours, and the times that panels took."""

from pmf_core.planning.lines.station import MAX_SECONDS
from pmf_core.plant.tables.declaration import MODULE, SETUP, later_table, optional, required

TABLES = (
    later_table(
        "work_orders",
        required("order_id", "text", "The order"),
        MODULE,
        required("quantity", "integer", "Boards to build", least=1),
        optional("due", "text", "A date, which means that day's end, or a date and a time"),
        optional("earliest", "text", "When it may begin"),
        optional("line_id", "text", "The line that it is pinned to"),
        optional("setup_id", "text", "The setup that it is pinned to"),
        optional("started", "flag", "Whether it is on its line already", default=False),
        goes_with=("work_orders", "changeovers"),
        read="apart",
    ),
    later_table(
        "changeovers",
        optional("line_id", "text", "The line; with no setup either, the row is for all"),
        optional("setup_id", "text", "The setup"),
        required("seconds_per_changeover", "number", "For each batch", most=MAX_SECONDS),
        required("seconds_per_feeder", "number", "For each feeder loaded", most=MAX_SECONDS),
        goes_with=("work_orders",),
        read="apart",
    ),
    later_table(
        "shifts",
        required("day", "text", "A weekday, or a date that overrides it"),
        optional("starts", "text", "A time of day; empty, like ends, for a day off"),
        optional("ends", "text", "A time of day"),
        goes_with=("work_orders",),
        read="apart",
    ),
    later_table(
        "measured_times",
        MODULE,
        SETUP,
        required("seconds", "number", "One panel on that machine", least=0.001, most=MAX_SECONDS),
        optional("side", "text", "top or bottom; top if empty"),
        optional("line_id", "text", "The line, if the machine placed only its share"),
        optional("measured_at", "text", "When it was measured"),
        goes_with=("measured_times",),
        read="apart",
    ),
)
