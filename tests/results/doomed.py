"""pmf run in a process of its own, with a fault put in at one point."""

import multiprocessing
import os
import resource
import signal
import sys
from contextlib import contextmanager

import alembic.command
import sqlalchemy as sa

from flows.cli import main
from pmf_core.results import parquet
from pmf_core.results.writing import commit as publish
from pmf_core.results.writing import new_plans as plans
from pmf_core.results.writing import writer
from pmf_core.store import migrate

POINTS = {
    "upgrade begun": (migrate, "stored_format"),
    "run begun": (writer, "recover"),
    "migrating": (alembic.command, "upgrade"),
    "inserting plans": (plans, "insert_rows"),
    "writing files": (parquet.StagedFiles, "add"),
    "files in place": (parquet.StagedFiles, "reveal"),
    "before the commit": (publish, "refresh_current"),
}
# What a run imports only when it comes to it.
PRELOADED = ["pmf_core.cli.commands.run", "ortools.graph.python.max_flow", "pandas"]
PRELOADED += ["psycopg", "pymysql", "alembic.ddl", "alembic.op", "pyarrow.dataset"]
PRELOADED += ["numba"]
PRELOADED += [f"sqlalchemy.dialects.{name}" for name in ("sqlite", "postgresql", "mysql")]
FAULTS = {
    "kill": lambda: os.kill(os.getpid(), signal.SIGKILL),
    "stop": lambda: os.kill(os.getpid(), signal.SIGTERM),
    # No file can grow from now on, as on a full disk.
    "full": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0)),
}


def strike_after(owner, name, fault):
    original = getattr(owner, name)

    def doomed(*arguments):
        result = original(*arguments)
        setattr(owner, name, original)
        fault()
        return result

    setattr(owner, name, doomed)


def strike_after_writes(count, fault):
    left = [fault, *[lambda: None] * (count - 1)]

    @sa.event.listens_for(sa.Engine, "after_cursor_execute")
    def count_down(connection, cursor, statement, *_):
        if statement.split()[0] in ("CREATE", "ALTER", "DROP", "INSERT", "UPDATE", "DELETE"):
            left.pop()()


def _run(env, fault, point, words, pipe, delay=0, statements=0):
    os.environ.update(env)
    sys.stdout = sys.stderr = os.fdopen(pipe.fileno(), "w", closefd=False)
    if point == "before the pointer":
        writer.update_pointer = lambda *_: FAULTS[fault]()
    elif delay:
        # SIGALRM ends a process as SIGKILL does, and the kernel sends it on time.
        strike_after(*POINTS[point], lambda: signal.setitimer(signal.ITIMER_REAL, delay))
    elif statements:
        strike_after(*POINTS[point], lambda: strike_after_writes(statements, FAULTS[fault]))
    elif point:
        strike_after(*POINTS[point], FAULTS[fault])
    sys.argv = ["pmf", "run", "--direct", "--no-report", *words]
    main()


@contextmanager
def doomed_run(site, fault=None, point=None, words=(), **later):
    """Start `pmf run`. When the block ends, so has the process, whose `output` is then set.

    The fault strikes at `point`, or later by a `delay` in seconds or a number of `statements`.
    """
    # Forked from a process that has done the imports, so that a timed kill falls inside the run.
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload([__name__, *PRELOADED])
    reader, pipe = context.Pipe(duplex=False)
    process = context.Process(target=_run, args=(site.env, fault, point, words, pipe), kwargs=later)
    process.start()
    pipe.close()
    yield process
    with reader, os.fdopen(reader.fileno(), closefd=False) as file:
        process.output = file.read()
    process.join()
