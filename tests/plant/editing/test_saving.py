"""A save is whole, logged and undoable, and undoes nobody, on every database."""

import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from threading import Barrier

import pytest

from pmf_core.errors import InputError, SettingsError
from pmf_core.jobs.factory.proposals import copying, from_template, removing
from pmf_core.plant.editing.checks import faults_of
from pmf_core.plant.editing.proposal import Proposal
from pmf_core.plant.editing.saving import TABLES, Outdated, read_factory, read_log, save
from pmf_core.plant.reader import PlantReader
from pmf_core.plant.templates import TEMPLATES
from pmf_core.settings import Settings, load_settings


@pytest.fixture
def settings(site):
    return replace(site.with_small_plant().settings, web_edit=True)


def everything(settings):
    factory = read_factory(settings)
    return {table: factory.rows(table) for table in TABLES}


def with_positions(settings, positions):
    edit = read_factory(settings).edit("machines", [{"positions": positions}], machine_id="M")
    return Proposal(f"Give M {positions} positions", [edit])


def renaming_small(settings):
    """Either half alone leaves the chips with no nozzle. The whole takes A from 6 subtours to 4."""
    factory = read_factory(settings)
    head = [{"position": n, "nozzle": "tiny"} for n in (1, 2, 3)]
    rules = [{"nozzle": "tiny", "package": package} for package in ("chip", "ic")]
    edits = [factory.edit("setup_positions", head, setup_id="S1")]
    return Proposal("Rename", [*edits, factory.edit("nozzle_packages", rules)])


def test_every_change_is_logged_and_can_be_undone(site, settings):
    site.add("line_setups", {"line_id": "L", "setup_id": "S1"})
    site.add("changeovers", {"line_id": "L", "setup_id": "S1", "seconds_per_changeover": 1 / 3})
    site.sql("UPDATE setup_positions SET setup_id = ' S1 ' WHERE position = 1")
    states = [everything(settings)]
    for make in (
        lambda factory: from_template(factory, "gantry4", "Ö'; --%s"),
        lambda factory: copying(factory, "machine", "Ö'; --%s", "N"),
        lambda factory: copying(factory, "line", "L", "L2"),
        lambda factory: removing(factory, "machine", "M"),
    ):
        save(settings, make(read_factory(settings)))
        states.append(everything(settings))
    plant = read_factory(settings).plant
    assert (list(plant.machines), plant.lines) == (["N", "Ö'; --%s"], {})
    assert plant.setups["N"].head == ("N2", "N3", "N4", "N5")
    assert plant.machines["N"].gantry.gang_picks
    assert site.sql("SELECT count(*) FROM module_setups") == [(0,)]
    log = read_log(settings, 10)
    assert [entry.number for entry in log] == [4, 3, 2, 1]
    for entry in log:
        assert everything(settings) == states.pop()
        save(settings, entry.undoing)
    assert everything(settings) == states.pop()


def test_of_editors_at_once_one_wins_each_row_and_the_others_are_told(settings):
    factory = read_factory(settings)
    proposals = [with_positions(settings, n) for n in (4, 5, 6)]
    proposals += [from_template(factory, "desktop", "D"), copying(factory, "setup", "S1", "S2")]
    start = Barrier(len(proposals))

    def attempt(proposal):
        start.wait()
        try:
            return save(settings, proposal)
        except Outdated:
            return None

    with ThreadPoolExecutor(len(proposals)) as pool:
        numbers = list(pool.map(attempt, proposals))
    assert sorted(filter(None, numbers)) == [1, 2, 3]
    [won] = [n for n, number in zip((4, 5, 6), numbers, strict=False) if number]
    plant = read_factory(settings).plant
    assert (plant.machines["M"].positions, sorted(plant.setups)) == (won, ["D", "S1", "S2"])


def test_changes_that_are_sound_apart_but_not_together_are_refused(settings):
    factory = read_factory(settings)
    save(settings, from_template(factory, "desktop", "D"))
    factory = read_factory(settings)
    copy, removal = copying(factory, "setup", "D", "D2"), removing(factory, "machine", "D")
    save(settings, copy)
    before = everything(settings)
    with pytest.raises(InputError, match="the machine of setup D2 is 'D', which is not in"):
        save(settings, removal)
    assert everything(settings) == before


def test_a_night_sees_none_of_a_save_that_falls_between_two_of_its_tables(
    site, settings, monkeypatch
):
    waiting, read = [renaming_small(settings)], PlantReader.batches

    def batches(reader, name, **options):
        if name == "nozzle_packages" and waiting:
            save(settings, waiting.pop())
        return read(reader, name, **options)

    monkeypatch.setattr(PlantReader, "batches", batches)
    site.run()
    assert (waiting, site.subtours()) == ([], {"A": 6, "B": 3})
    site.run()
    assert site.subtours() == {"A": 4, "B": 2}


KILLED = """
import os, pickle, sys
from pmf_core.plant.editing import saving
write = saving._write
saving._write = lambda *arguments: (write(*arguments), os.kill(os.getpid(), 9))
saving.save(*pickle.load(sys.stdin.buffer))
"""


def test_a_kill_in_mid_save_leaves_no_trace(settings):
    before, proposal = everything(settings), renaming_small(settings)
    given = pickle.dumps((settings, proposal))
    assert subprocess.run([sys.executable, "-c", KILLED], input=given).returncode == -9
    assert (everything(settings), read_log(settings, 9)) == (before, [])
    assert save(settings, proposal) == 1


@pytest.mark.parametrize(
    ("positions", "said"),
    [("four", "positions is 'four'. Give a whole number from 1"), (2, "S1 uses position 3")],
)
def test_the_nights_validator_refuses_a_new_fault(lite, positions, said):
    settings = replace(lite.settings, web_edit=True)
    with pytest.raises(InputError, match=said):
        save(settings, with_positions(settings, positions))


def test_an_old_fault_stops_no_save_and_comes_back_with_an_undoing(lite):
    settings = replace(lite.settings, web_edit=True)
    lite.sql("UPDATE machines SET positions = 'three'")
    save(settings, from_template(read_factory(settings), "desktop", "D"))
    save(settings, with_positions(settings, 3))
    save(settings, read_log(settings, 1)[0].undoing)
    assert lite.sql("SELECT positions FROM machines WHERE machine_id = 'M'") == [("three",)]


def test_an_example_machine_owns_only_its_own_nozzles(lite):
    settings = replace(lite.settings, web_edit=True)
    for table in ("nozzle_ranges", "nozzle_packages", "nozzle_parts"):
        lite.sql(f"DELETE FROM {table}")
    for template, name in (("gantry4", "G"), ("desktop", "D")):
        save(settings, from_template(read_factory(settings), template, name))
    machines = read_factory(settings).plant.machines
    assert dict(machines["G"].stock) == dict.fromkeys(["N1", "N2", "N3", "N4", "N5"], 4)
    assert dict(machines["D"].stock) == {"D1": 2, "D2": 2}


def test_only_pmfs_own_tables_are_written(lite, tmp_path):
    proposal = with_positions(lite.settings, 4)
    with pytest.raises(InputError, match="switched off"):
        save(lite.settings, proposal)
    (queries := tmp_path / "queries").mkdir()
    (queries / "machines.sql").write_text("SELECT * FROM machines")
    with pytest.raises(InputError, match="the site's own query"):
        save(replace(lite.settings, web_edit=True, queries_dir=queries), proposal)
    lite.sql("ALTER TABLE modules DROP COLUMN description")
    with pytest.raises(InputError, match="the site's own database"):
        save(replace(lite.settings, web_edit=True), proposal)
    assert lite.sql("SELECT positions FROM machines") == [(3,)]
    assert lite.sql("SELECT name FROM sqlite_master WHERE name LIKE 'pmf%'") == []


@pytest.mark.parametrize("template", TEMPLATES)
def test_a_template_makes_a_whole_plant_out_of_nothing(tmp_path, template):
    settings = Settings.at(tmp_path / "home")
    proposal = from_template(read_factory(settings), template, "M1")
    assert not settings.home.exists()
    save(settings, proposal)
    factory = read_factory(settings)
    assert faults_of(factory) == {}
    assert factory.plant.setups["M1"].is_timed
    assert factory.plant.machines["M1"].gantry
    assert set(factory.plant.setups["M1"].head) <= set(factory.plant.rules.nozzles)


def test_example_nozzles_join_other_examples_but_never_real_rules(tmp_path, lite):
    settings = Settings.at(tmp_path / "new")
    for template in TEMPLATES:
        save(settings, from_template(read_factory(settings), template, template))
    assert len(read_factory(settings).rows("nozzle_ranges")) == 2 + 5
    proposal = from_template(read_factory(lite.settings), "desktop", "D")
    assert "nozzle_ranges" not in proposal.tables
    assert "No rule names its nozzles D1 and D2" in proposal.notes[-1]


def test_editing_is_on_by_default_only_for_the_plant_at_home(monkeypatch):
    assert load_settings().may_edit
    monkeypatch.setenv("PMF_WEB_EDIT", "0")
    assert not load_settings().may_edit
    monkeypatch.setenv("PMF_PLANT_URL", "sqlite:///erp.db")
    monkeypatch.setenv("PMF_WEB_EDIT", "")
    assert not load_settings().may_edit
    monkeypatch.setenv("PMF_WEB_EDIT", "True")
    assert load_settings().may_edit
    monkeypatch.setenv("PMF_WEB_EDIT", "maybe")
    with pytest.raises(SettingsError, match="PMF_WEB_EDIT is 'maybe'"):
        load_settings()
