from playwright.sync_api import expect

from tests.browsers import serious_faults
from tests.reports.plants import listed_rows, pick, sheet_rows, shown

BOARD = "Designator,Value,Footprint\nR1-R8,10k,chip\nJ1-J2,socket,Mystery\n"


def text_of(path):
    return path.read_text(encoding="utf-8")


def test_each_machine_has_its_sheet_and_each_designator_one_machine(lined, report, visit):
    page = visit(report(lined, module_id="SPLIT"))
    expect(page.locator(".total b")).to_have_text(["4.0 s", "900.0", "2.0"])
    expect(page.locator(".pace")).to_contain_text("No other sharing of the parts does better")
    assert serious_faults(page) == []
    designators = []
    for number, other in enumerate(["S2", "S1"]):
        page.get_by_role("link", name="Feeder list and pick list").nth(number).click()
        expect(page.locator(".sheet:target .pick").first).to_be_visible()
        picks, feeders = (shown(page, f".sheet:target {s}") for s in (".pick", ".feeders tbody tr"))
        assert sum(int(row[2]) for row in feeders) == len(picks)
        assert feeders[0][::4] == ["r", other]
        designators += [row[3] for row in picks]
        page.go_back()
    assert sorted(designators) == sorted(["U1", *(f"R{n}" for n in range(1, 11))])


def test_the_workbook_of_a_line_equals_the_views(lined, report):
    book = report(lined, "m.xlsx", module_id="SPLIT")
    titles = ("Setup", "Subtours", "Placements", "Seconds a panel (estimate)")
    assert pick(sheet_rows(book, "Machines"), *titles) == lined.sql(
        "SELECT setup_id, subtours, placements, seconds FROM pmf_current_line_loads "
        "WHERE module_id = 'SPLIT' ORDER BY sequence"
    )
    assert sum(row["Quantity"] for row in sheet_rows(book, "Feeder lists")) == 11
    assert len({row["Designator"] for row in sheet_rows(book, "Line pick lists")}) == 11


def test_a_line_without_timings_balances_subtours(lined, report):
    text = text_of(report(lined, module_id="B"))
    assert "subtours are balanced" in text
    assert "S4 sets the pace, with 3 subtours for its 3 placements." in text
    assert "No other machine can take any of them." in text
    assert "panels an hour" not in text


def test_a_line_plan_that_cannot_be_built_names_the_part(lined, report):
    assert "Cannot be built" in text_of(report(lined, module_id="STUCK"))
    problems = sheet_rows(report(lined, "m.xlsx", module_id="STUCK"), "Problems")
    assert pick(problems, "Setup or line", "Part") == [("L", "x")]


def test_a_stored_plan_shows_its_range_and_unknown_packages(lined, report):
    page = report(lined, module_id="VAGUE")
    for said in ("2 to 4 subtours", "2.0 to 6.0 s", "3 placements of 1 package are"):
        assert said in text_of(page)
    assert pick(listed_rows(page, "unknown-1"), "Package", "Designators") == [("Mystery", "J1-J3")]


def test_a_what_if_has_the_range_then_the_known_plan_then_the_packages(lined, tmp_path):
    board, out = tmp_path / "board.csv", tmp_path / "board.html"
    board.write_text(BOARD)
    lined.pmf("plan", board, "--setup", "S1", "--out", out, status=3)
    order = [
        "4 to 5 subtours",
        "Bottleneck.",
        "Packages of unknown size",
        "leaves out 2 placements",
    ]
    places = [text_of(out).index(said) for said in order]
    assert places == sorted(places)
    assert "Fill in the sizes, and a better head may be found" in text_of(out)
    assert "hold only certain nozzles" not in text_of(out)
    lined.pmf("plan", board, "--setup", "S1", "--out", book := out.with_suffix(".xlsx"), status=3)
    assert pick(sheet_rows(book, "Plans"), "Subtours", "Subtours at most") == [(None, 5)]
    assert {row["Part"] for row in sheet_rows(book, "Pick lists")} == {"10k chip"}


def test_a_what_if_on_a_line_has_its_best_heads(lined, tmp_path):
    board, out = tmp_path / "board.csv", tmp_path / "board.html"
    board.write_text("Designator,Value,Footprint\nU1-U6,mcu,ic\n")
    lined.pmf("plan", board, "--line", "L", "--out", out)
    for said in (">12.0 s<", "the cycle time is <b>3.0 s</b>, or 75% less", "Places nothing"):
        assert said in text_of(out)
