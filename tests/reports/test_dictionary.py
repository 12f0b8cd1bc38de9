import subprocess
import sys
from pathlib import Path

import pyarrow.parquet as pq
import sqlalchemy as sa

from pmf_core.reports.dictionary import data_dictionary

ROOT = Path(__file__).resolve().parents[2]
WEEK_FILES = list(
    next(ROOT.glob("tests/store/formats/3/parquet/*/week.parquet")).parent.glob("*.parquet")
)


def test_the_doc_is_what_the_command_prints():
    command = [sys.executable, "-m", "pmf_core.reports.dictionary"]
    printed = subprocess.run(command, cwd=ROOT, capture_output=True, encoding="utf-8", check=True)
    doc = (ROOT / "docs" / "data-dictionary.md").read_text(encoding="utf-8")
    assert (printed.stdout, printed.stderr) == (doc, ""), "Generate the doc again, as it says."


def test_it_has_every_column_of_a_real_store(plant):
    sections = dict(part.split("\n", 1) for part in data_dictionary().split("\n### ")[1:])
    inspector = sa.inspect(plant.engine)
    names = {*inspector.get_table_names(), *inspector.get_view_names()} - {"pmf_alembic_version"}
    columns = {name: [c["name"] for c in inspector.get_columns(name)] for name in names}
    # The sample store has a week, whose files no night writes.
    for path in [*(plant.root / plant.second).glob("*.parquet"), *WEEK_FILES]:
        columns[path.name] = pq.read_schema(path).names
    assert columns.keys() == sections.keys()
    for name, found in columns.items():
        view = f"pmf_current_{name.removesuffix('.parquet')}"
        section = sections[view if f"[{view}]" in sections[name] else name]
        assert [column for column in found if f"| `{column}` |" not in section] == []
