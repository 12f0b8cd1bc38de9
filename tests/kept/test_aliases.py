import pytest
from hypothesis import given
from hypothesis import strategies as st

from pmf_core.catalog.parts.values import read_ratings, read_value
from pmf_core.errors import InputError
from pmf_core.files.boards.joining import read_board
from pmf_core.jobs.kept.aliases import Name, best_suggestions, suggestions
from pmf_core.jobs.site import site_plant
from pmf_core.kept.aliases import save_aliases
from pmf_core.plant.part import resolved
from tests.kept.boards import CHIP, FIRST, keep
from tests.shared_data import SHARED, needs_shared
from tests.site import new_site
from tests.web.new_boards import with_plant


def parts(site):
    rows = site.sql(
        "SELECT module_id, part, SUM(quantity) FROM pmf_current_assignments GROUP BY 1, 2"
    )
    return {(module_id, part): int(quantity) for module_id, part, quantity in rows}


def test_aliases_are_applied_before_planning_and_the_plants_win(site):
    with_plant(site).add_module(
        "OWN",
        {"part": "ERP-1", "package": "0603"},
        {"part": "RC0603FR-0710KL", "package": None},
        setup_id="FINE",
    )
    site.add("part_aliases", {"alias": "RC0603FR-0710KL", "part": "ERP-1"})
    save_aliases(site.settings, [f"10k {CHIP}"], "RC0603FR-0710KL")
    save_aliases(site.settings, ["RC0603FR-0710KL"], "overruled")
    keep(site, {name: row for name, row in FIRST.items() if name[0] == "R"})
    assert parts(site) == {("LAMP", "ERP-1"): 6}
    site.run()
    assert parts(site) == {("LAMP", "ERP-1"): 6, ("OWN", "ERP-1"): 4}
    save_aliases(site.settings, [f"10k {CHIP}"], None)
    site.run()
    assert parts(site) == {("LAMP", f"10k {CHIP}"): 6, ("OWN", "ERP-1"): 4}


def test_what_the_plant_says_of_one_name_holds_for_the_part(lite):
    rows = [("old", "new"), ("x", "y"), ("y", "x"), ("two", "a"), ("two", "b")]
    lite.add("part_aliases", *({"alias": alias, "part": part} for alias, part in rows))
    lite.add("nozzle_parts", {"nozzle": "large", "part": "old"})
    lite.add("part_feeders", {"part": "old", "feeder_width": 3})
    lite.add("loaded_feeders", {"machine_id": "M", "part": "old"})
    plant = site_plant(lite.settings)
    assert plant.rules.aliases == {"old": "new", "y": "x"}
    assert (plant.rules.handling("chip", "new").nozzles, plant.feeding("new", None).slots) == (
        ("large",),
        3,
    )
    assert [feeder.part for feeder in plant.machines["M"].loaded] == ["new"]
    assert "alias 'two'" in plant.warnings[0] and "cycle through x and y" in plant.warnings[1]
    with pytest.raises(InputError, match="255"):
        save_aliases(lite.settings, ["a" * 256], "b")


_STEPS = st.dictionaries(st.sampled_from("abcdef"), st.sampled_from("abcdef"))


@given(_STEPS, _STEPS)
def test_every_chain_and_cycle_ends_in_one_name(own, saved):
    ends = resolved(own, saved, [])
    assert not ends.keys() & set(ends.values())
    assert all(ends.get(a, a) == ends.get(b, b) for a, b in (saved | own).items())


@pytest.mark.parametrize(
    ("designator", "value", "texts"),
    [
        (
            "C1",
            "100 nF",
            ["0.1uF", ".1u", "0,1µF", "100N", "u 100nF/16V", "100,000pF", "0402 100 nF"],
        ),
        ("C1", "4.7 pF", ["4p7", "4.7 pF ±0.1pF"]),
        ("R1", "4.7 kΩ", ["4K7", "4700", "4.7kR 1%", "RES 4.7K OHM 1/16W", "4,7 kΩ", "4700R"]),
        ("R1", "1 MΩ", ["1M", "1meg", "1000k"]),
        ("R1", "1 mΩ", ["1m", "0.001", "0R001"]),
        ("L1", "1 mH", ["1mH", "1MH", "1000uH"]),
        ("C1", None, ["104", "104K", "0.1", "50V", "10k", "1.6mm"]),
        ("R1", None, ["0402", "1/16W", "100mW", "RC0402FR-0710KL", "1206 K", "1%"]),
        ("Y1", None, ["24MHz 18pF"]),
    ],
)
def test_a_value_has_one_spelling(designator, value, texts):
    assert {text: read_value(designator, "", text) for text in texts} == dict.fromkeys(texts, value)


def test_a_dielectric_is_no_voltage():
    assert read_ratings("100n Y5V") == {"dielectric": "Y5V"}


def test_suggestions_join_most_boards_first_and_show_what_differs(tmp_path):
    with new_site("sqlite", tmp_path) as site:
        described = {"package": "0603", "designators": "C1 C2", "description": "CAP 0,1uF 50V X7R"}
        with_plant(site).add_module("OWN", {"part": "ERP-7"} | described, setup_id="FINE")
        for module, value in (("A", "100n 50V"), ("B", "100nF 16V"), ("C", "100n 50V")):
            rows = {
                "C1": f"{value},C_0603_1608Metric,1mm,1mm,0,top,",
                "C2": "100n,0805,9mm,1mm,0,top,",
            }
            keep(
                site,
                rows | {"R1": f"{'10000' if module == 'A' else '10k'},{CHIP},5mm,5mm,0,top,"},
                module=module,
            )
        (first, second), total = best_suggestions(site.settings, "", 5)
        assert (first.why, first.boards, first.differing, total) == (
            "100 nF in 0603",
            4,
            ["voltage"],
            2,
        )
        assert first.agreeing == ["ERP-7", "100n 50V C_0603_1608Metric"]
        save_aliases(site.settings, second.agreeing[1:], second.agreeing[0])
        assert best_suggestions(site.settings, "10 kω", 5) == ([], 0)


@needs_shared
def test_real_boards_spell_one_capacitor_in_many_ways():
    names = {}
    for folder in ("butterstick-pos-bottom", "ciaa-acc-pos", "masterboard-mnt", "qpcie-pnp"):
        for c in read_board(sorted((SHARED / "boards" / folder).iterdir())[:1]).components:
            names.setdefault(c.part, Name(c.part, c)).modules.add(folder)
    [found] = [each for each in suggestions(names.values()) if each.why == "100 nF in 0402"]
    assert found.boards == 4 and len(found.names) >= 4
