"""python -m benchmarks [NAME...]"""

import os
import platform
import sys
from collections.abc import Callable

from benchmarks.designs import designs
from benchmarks.desk import desk
from benchmarks.files import files
from benchmarks.history import history
from benchmarks.kept import kept
from benchmarks.lines import hard_lines, line_heads, lines
from benchmarks.nights.hard import gaps, line_night
from benchmarks.nights.plain import databases, night, prefect, scale
from benchmarks.nights.programs import program_night
from benchmarks.nights.release import release
from benchmarks.nights.workers import search, workers
from benchmarks.programs import long_programs, program_scale, programs
from benchmarks.servers import SERVERS, available
from benchmarks.solvers import batch, heads, network
from benchmarks.stage import Figures
from benchmarks.week import large_week, tool_switching, weeks
from pmf_core.tuning import tune_process

Groups = tuple[Callable[[], Figures], ...]

SOLVERS: Groups = (batch, heads, network, lines, hard_lines, line_heads)
SEARCHES: Groups = (programs, long_programs, program_scale, tool_switching, weeks, large_week)
ON_POSTGRES: Groups = (night, line_night, gaps, prefect, workers, search, scale)
ALL: Groups = (
    *(*SOLVERS, *SEARCHES, files, designs, release, *ON_POSTGRES),
    *(databases, program_night, kept, history, desk),
)


def main(names: list[str]) -> None:
    known = {benchmark.__name__: benchmark for benchmark in ALL}
    if not set(names) <= set(known):
        sys.exit(f"Choose among: {' '.join(known)}")
    # As in the pmf command. It serves the rivals too.
    tune_process()
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
    print(f"Databases: {', '.join(available())}")
    for name in names or known:
        print(f"\n{name}: {known[name].__doc__}", flush=True)
        if known[name] in ON_POSTGRES and "postgres" not in available():
            print(f"  skipped: it needs {SERVERS['postgres']}")
            continue
        for label, figure in known[name]():
            print(f"  {label}: {figure}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
