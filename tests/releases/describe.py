"""Prints what a program can see of pmf. It uses only public names, so every release can run it.

python tests/releases/describe.py > tests/releases/VERSION.json
"""

import dataclasses
import inspect
import json
import re
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

import pyarrow.parquet as pq
from click.testing import CliRunner

import pmf_core
from flows.cli import pmf

EXAMPLES = Path(__file__).parents[2] / "examples"
# What differs from run to run, or is only wording.
UNSTEADY = re.compile(
    r".*_at|.*run_id|age_hours|results|parquet|report|path|form|warnings|message|bottleneck|.*action"
)


def steady(value):
    if isinstance(value, dict):
        return {k: None if UNSTEADY.fullmatch(k) else steady(v) for k, v in value.items()}
    return list(map(steady, value)) if isinstance(value, list) else value


def parameters(function):
    found = inspect.signature(function).parameters.values()
    return [p.name if p.default is p.empty else f"{p.name}={p.default!r}" for p in found]


def describe(home):
    from flows import planning
    from pmf_core.settings import Settings

    def command(*words):
        result = CliRunner().invoke(pmf, [*map(str, words), "--home", home])
        answer = steady(json.loads(result.stdout)) if "--json" in words else None
        return {"exit": result.exit_code, "json": answer}

    board = EXAMPLES / "sensor-node.pos"
    answers = {"bare plan": command("plan", board, "--json"), "init": command("init")}
    answers["load"] = command("load", Path(__file__).with_name("plant"))
    for words in (
        ["inspect", board],
        ["plan", board, "--setup", "LINE1-A", "--side", "bottom", "--pick-list"],
        ["run", "--direct", "--no-report"],
        ["run", "--direct", "--no-report", "--module", "LAMP"],
        ["check"],
        ["check", "--max-age", "1"],
        ["advise", "--setup", "LINE1-A"],
        ["runs"],
        ["prune", "--dry-run"],
    ):
        answers[" ".join(w for w in words if isinstance(w, str))] = command(*words, "--json")

    columns = {}
    for name, wanted in (("plant", "1"), ("results", "type = 'view' OR name = 'pmf_runs'")):
        with closing(sqlite3.connect(Path(home) / f"{name}.sqlite")) as database:
            for (table,) in database.execute(f"SELECT name FROM sqlite_master WHERE {wanted}"):
                columns[table] = [c[1] for c in database.execute(f"PRAGMA table_info({table})")]
    for path in Path(home).glob("parquet/*/*.parquet"):
        columns[path.name] = [f"{field.name} {field.type}" for field in pq.read_schema(path)]

    public = {name: getattr(pmf_core, name) for name in pmf_core.__all__}
    callables = {
        n: v for n, v in public.items() if inspect.isfunction(v) or dataclasses.is_dataclass(v)
    }
    flows = [name for name in ("nightly", "adhoc", "week") if hasattr(planning, name)]
    callables |= {name: getattr(planning, name).fn for name in flows}
    commands = {name: pmf.get_command(None, name) for name in pmf.list_commands(None)}
    return {
        "names": dict.fromkeys(public),
        "settings": dict.fromkeys(field.name for field in dataclasses.fields(Settings)),
        "flags": {
            n: {f: None for p in c.params for f in p.opts if f[0] == "-"}
            for n, c in commands.items()
        },
        "parameters": {name: parameters(value) for name, value in callables.items()},
        "columns": columns,
        "answers": answers,
    }


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        sections = [f"{json.dumps(k)}: {json.dumps(v)}" for k, v in describe(folder).items()]
        print("{\n" + ",\n".join(sections) + "\n}")
