"""A plant whose plans all change from one edition to the next, so that a mixture shows."""

from collections import Counter

import pyarrow.parquet as pq
import sqlalchemy as sa

from pmf_core.results.kinds import DETAILS

PLACEMENTS = {"A": 12, "B": 5, "C": 2, "D": 2}


def with_four_modules(site):
    site.with_small_plant().add_module("C", {})
    site.add_module("D", {})
    return site


def set_edition(site, edition):
    """Each edition of the plant has other plans for every module."""
    site.sql("UPDATE modules SET boards_per_panel = :n", n=edition)


def placements_in(path, column):
    with pq.ParquetFile(path) as file:
        rows = file.read(["module_id", column], use_threads=False).to_pylist()
    return sum((Counter({row["module_id"]: row[column]}) for row in rows), Counter())


def shown_edition(site):
    """The edition that readers see, after checking that they see all of it and no other."""
    has_store = sa.inspect(site.engine).has_table("pmf_store") and site.sql(
        "SELECT * FROM pmf_store"
    )
    runs = has_store and site.sql(
        "SELECT run_id FROM pmf_runs WHERE status = 'published' ORDER BY run_number"
    )
    published = [run_id for (run_id,) in runs or ()]
    for folder in site.root.glob("[!._]*/"):
        placed = placements_in(folder / "assignments.parquet", "quantity")
        assert placed == placements_in(folder / "plans.parquet", "placements")
        assert set(placed) == set(PLACEMENTS)
    if (site.root / "current.json").exists():
        assert site.pointer() in published[-2:]
    if not published:
        assert not has_store or site.plans() == {}
        return None
    assert (site.root / published[-1]).is_dir()
    assert set(site.plans("run_id").values()) == {(published[-1],)}
    placed = dict(
        site.sql("SELECT module_id, SUM(quantity) FROM pmf_current_assignments GROUP BY 1")
    )
    edition = placed["C"] // 2
    assert placed == {module_id: edition * count for module_id, count in PLACEMENTS.items()}
    return edition


def assert_next_run_heals(site, edition, shown_edition=shown_edition):
    set_edition(site, edition)
    assert site.run() == site.pointer()
    assert shown_edition(site) == edition
    runs = dict(site.sql("SELECT run_id, status FROM pmf_runs"))
    assert "running" not in runs.values()
    published = {run_id for run_id, status in runs.items() if status == "published"}
    assert {path.name for path in site.root.iterdir()} == published | {"current.json"}
    for table in ("plans", *DETAILS):
        unheld = "plan_id NOT IN (SELECT plan_id FROM pmf_run_plans)"
        assert site.sql(f"SELECT count(*) FROM pmf_{table} WHERE {unheld}") == [(0,)]
    site.pmf("verify")
