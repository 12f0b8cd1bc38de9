import pytest


def uses(module_id, quantity=1, **more):
    return {"part": module_id, "package": None, "quantity": quantity} | more


def problems(site):
    rows = site.sql("SELECT module_id, kind, message FROM pmf_current_problems")
    return {(module_id, kind): message for module_id, kind, message in rows}


def test_phantoms_are_taken_in_and_other_modules_are_built_apart(site):
    site.with_small_plant()
    site.add_module("FILTER", {"part": "c", "quantity": 1, "designators": "C1"}, setup_id=None)
    site.add_module("CHANNEL", {}, uses("FILTER", 2), uses("B"), {"dnp": True}, setup_id=None)
    site.add_module(
        "AMP", {}, uses("CHANNEL", 3), uses("FILTER", side="bottom"), uses("A"), boards_per_panel=2
    )
    night = site.json("run", "--direct", "--no-report")

    plans = site.plans("status, placements, left_out_lines, plan_id")
    assert plans["AMP", "S1", "top"][:3] == ("optimal", 2 * (2 + 3 * (2 + 2)), 2)
    assert plans["AMP", "S1", "bottom"][:3] == ("optimal", 2, 0)
    said = problems(site)
    assert said.keys() == {("FILTER", "phantom"), ("CHANNEL", "phantom")}
    assert "part of AMP and CHANNEL" in said["FILTER", "phantom"]
    fates = night["bom_line_fates"]
    assert (fates["phantom_taken_in"], fates["built_apart"]) == (3, 2)

    # An ad hoc run reads only what it needs, and makes the very same plans.
    site.run("--module", "AMP")
    site.run("--module", "CHANNEL")
    assert site.plans("status, placements, left_out_lines, plan_id") == plans
    site.pmf("verify")


def test_a_strict_run_does_not_count_phantoms_as_bad_plans(site):
    site.with_small_plant()
    site.add_module("FILTER", {}, setup_id=None)
    site.add_module("AMP", {}, uses("FILTER"))
    site.run("--strict")
    site.run("--strict", "--module", "AMP")
    # Asked for by name, it has no count to give.
    site.run("--strict", "--module", "FILTER", status=3)

    site.add_module("UNUSED", {}, setup_id=None)
    site.run("--strict", status=3)


@pytest.mark.parametrize("setup_id", [None, "S1"])
@pytest.mark.parametrize("ad_hoc", [(), ("--module", "TOP")])
def test_a_cycle_is_a_problem(lite, setup_id, ad_hoc):
    lite.add_module("TOP", {}, uses("MID"))
    lite.add_module("MID", {}, uses("LOW"), setup_id=setup_id)
    lite.add_module("LOW", {}, uses("TOP"), setup_id=setup_id)
    lite.run(*ad_hoc)
    assert lite.plans()["TOP", "S1", "top"] == ("invalid", None)
    assert "cycle" in problems(lite)["TOP", "bad_assembly"]


@pytest.mark.parametrize(
    ("lines", "kind", "said"),
    [
        ([], "bad_assembly", "no BOM lines"),
        ([{}, {"module_id": "sub"}], "bad_assembly", "another spelling"),
        ([{"quantity": -1}], "bad_quantity", "is -1"),
        ([{"quantity": 600_000}], "bad_quantity", "is 1200000"),
    ],
)
def test_a_phantoms_fault_reaches_its_parent(lite, lines, kind, said):
    lite.add_module("SUB", *lines, setup_id=None)
    lite.add_module("TOP", {}, uses("SUB", 2))
    lite.run()
    assert lite.plans()["TOP", "S1", "top"] == ("invalid", None)
    assert said in problems(lite)["TOP", kind]


def test_phantoms_that_double_at_each_level_are_refused(lite, monkeypatch):
    monkeypatch.setattr("pmf_core.pipeline.extract.assemblies.MAX_TAKEN_IN", 100)
    for level in range(12):
        lite.add_module(f"P{level}", uses(f"P{level + 1}"), uses(f"P{level + 1}"), setup_id=None)
    lite.add_module("P12", {}, setup_id=None)
    lite.add_module("TOP", uses("P0"))
    lite.run("--module", "TOP")
    assert "Flatten the BOM" in problems(lite)["TOP", "bad_assembly"]


def test_an_unfitted_phantom_or_a_module_that_is_picked_whole_is_not_taken_in(lite):
    lite.add_module("RADIO", {"quantity": 40}, setup_id=None)
    lite.add_module("OPTION", {"quantity": 40}, setup_id=None)
    lite.add("nozzle_parts", {"nozzle": "large", "part": "RADIO"})
    lite.add_module("TOP", {}, uses("RADIO"), uses("OPTION", dnp=True))
    lite.run()
    assert lite.plans("status, placements")["TOP", "S1", "top"] == ("optimal", 3)


def test_the_parents_bom_line_is_heeded(lite):
    lite.add_module("SUB", {"setup_id": "S1", "quantity": 10}, setup_id=None)
    lite.add_module("BY-HAND", {}, uses("SUB", setup_id="hand"))
    lite.add_module("SIDE", {}, uses("SUB", side="middle"))
    lite.add_module("SPELT", {}, uses("sub"))
    lite.run()
    plans = lite.plans("subtours_high, left_out_lines")
    assert [plans[name, "S1", "top"] for name in ("BY-HAND", "SIDE", "SPELT")] == [
        (1, 1),
        (None, 0),
        (None, 0),
    ]
    assert "'middle'" in problems(lite)["SIDE", "unknown_side"]
    assert (
        "'sub' has no package, and there is a module 'SUB'"
        in problems(lite)["SPELT", "bad_assembly"]
    )


def test_the_limit_on_phantoms_is_for_the_whole_module(lite, monkeypatch):
    monkeypatch.setattr("pmf_core.pipeline.extract.assemblies.MAX_TAKEN_IN", 25)
    lite.add_module("SUB", *({"part": f"r{n}"} for n in range(10)), setup_id=None)
    lite.add_module("TWICE", uses("SUB"), uses("SUB", 2))
    lite.add_module("OFTEN", *(uses("SUB", n) for n in range(1, 101)))
    lite.run()
    plans = lite.plans("status, placements")
    assert plans["TWICE", "S1", "top"] == ("optimal", 60)
    assert plans["OFTEN", "S1", "top"] == ("invalid", None)
    [(message,)] = lite.sql("SELECT message FROM pmf_current_problems WHERE module_id = 'OFTEN'")
    assert "Flatten the BOM" in message
