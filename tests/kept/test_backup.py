"""The steps of docs/operations.md save and restore all of people's work."""

import shutil
import sqlite3
import subprocess
from contextlib import closing
from dataclasses import replace

import pytest
import sqlalchemy as sa

from pmf_core.catalog.footprints import Footprint
from pmf_core.kept.aliases import read_aliases, save_aliases
from pmf_core.kept.packages import save_packages
from pmf_core.plant.editing.proposal import Proposal
from pmf_core.plant.editing.saving import read_factory, read_log, save
from tests.kept.boards import FIRST, SECOND, keep
from tests.site import new_site
from tests.web.new_boards import with_plant


def copy_database(site, to):
    source, target = (sa.make_url(each.url) for each in (site, to))
    if site.backend == "sqlite":
        with (
            closing(sqlite3.connect(source.database)) as live,
            closing(sqlite3.connect(target.database)) as saved,
        ):
            live.backup(saved)
        return
    source, target = (
        u.set(drivername="postgresql").render_as_string(False) for u in (source, target)
    )
    subprocess.run(["pg_dump", "--format", "custom", "--file", "pmf.dump", source], check=True)
    subprocess.run(["pg_restore", "--dbname", target, "pmf.dump"], check=True)


def peoples_work(site):
    revisions = site.json("boards", "LAMP"), site.json("boards", "LAMP", "--diff", "A", "B")
    log = read_log(site.settings, 9)
    return revisions, site.json("packages"), read_aliases(site.settings), log, site.plans()


@pytest.mark.parametrize("site", ["sqlite", "postgres"], indirect=True)
def test_a_restored_store_has_its_boards_aliases_and_factory_edits(site, tmp_path):
    with_plant(site)
    keep(site, FIRST, "--revision", "A")
    keep(site, SECOND, "--revision", "B")
    save_packages(site.settings, [Footprint("Can", "smd", 9, 6)], "person")
    save_aliases(site.settings, ["4k7 R_0603_1608Metric"], "R-4K7")
    editing = replace(site.settings, web_edit=True)
    edit = read_factory(editing).edit("part_feeders", [{"feeders": 2}], part="R-4K7")
    save(editing, Proposal("Buy a second reel", [edit]))
    site.run()
    before = peoples_work(site)
    assert all(before)

    (folder := tmp_path / "restored").mkdir()
    with new_site(site.backend, folder) as restored:
        copy_database(site, restored)
        shutil.copytree(site.root, restored.root)
        restored.pmf("verify")
        assert peoples_work(restored) == before
        run_id = restored.run()
        assert restored.sql("SELECT cause FROM pmf_changes WHERE run_id = :r", r=run_id) == []
        save(replace(restored.settings, web_edit=True), before[3][0].undoing)
        assert restored.sql("SELECT * FROM part_feeders") == []
