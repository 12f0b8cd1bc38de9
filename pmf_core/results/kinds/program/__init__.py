"""The program of one machine for one side: the whole of it, or its share on a line."""

from pmf_core.results.kinds.kind import Following, Kind
from pmf_core.results.kinds.program.drafting import drafts, is_wanted
from pmf_core.results.kinds.program.solving import solve
from pmf_core.results.kinds.program.stored import TABLES, StoredProgram

KIND = Kind(
    "program",
    tables=TABLES,
    files={name: name for name in (*TABLES, "problems")},
    solve=solve,
    check=StoredProgram.check,
    since=3,
    stored_as=StoredProgram,
    following=Following(is_wanted, drafts, needs_positions=True),
)
