import openpyxl
import pytest

from pmf_core.catalog.footprints import Footprint
from pmf_core.jobs.new_board.comparison import compare
from pmf_core.jobs.new_board.open_packages import open_packages
from pmf_core.jobs.new_board.previews import previews
from pmf_core.jobs.site import site_plant
from pmf_core.kept.packages import save_packages
from pmf_core.pipeline.extract.from_files import BoardFiles, board_lines
from tests.site import new_site
from tests.web.new_boards import DESIGN, FILES, with_plant


@pytest.fixture
def factory(tmp_path):
    with new_site("sqlite", tmp_path) as site:
        yield with_plant(site)


def read(site, texts=FILES):
    for name, text in texts.items():
        (site.folder / name).write_text(text)
    files, plant = BoardFiles([site.folder / name for name in texts]), site_plant(site.settings)
    return plant, board_lines(files.read(), files, plant)


def ranked(site, **options):
    comparison = compare(*read(site), site.settings.effort, **options)
    return comparison, [(c.place.name, c.is_able, c.subtours) for c in comparison.ranked]


def test_the_quickest_comes_first_and_the_unable_last(factory):
    comparison, rows = ranked(factory)
    assert comparison.is_by_time
    assert rows == [("BOTH", True, 3), ("FINE", True, 3), ("EVEN", True, 6), ("TINY", False, 0)]
    factory.sql("UPDATE machines SET seconds_per_subtour = 10 WHERE machine_id = 'FINE'")
    assert [name for name, *_ in ranked(factory)[1]] == ["BOTH", "EVEN", "FINE", "TINY"]


def test_without_timings_subtours_decide(factory):
    factory.sql("UPDATE machines SET seconds_per_subtour = NULL, seconds_per_placement = NULL")
    comparison, rows = ranked(factory)
    assert not comparison.is_by_time
    assert [(name, count) for name, is_able, count in rows if is_able] == [
        ("FINE", 3),
        ("BOTH", 3),
        ("EVEN", 6),
    ]


def test_what_there_is_no_time_for_is_named(factory):
    comparison, rows = ranked(factory, seconds=0)
    assert [place.name for place in comparison.untried] == ["FINE", "TINY", "BOTH"]
    assert rows == [("EVEN", True, 6)]


def test_each_open_package_is_in_one_list(factory):
    def lists(texts=FILES):
        plant, lines = read(factory, texts)
        found = vars(open_packages(lines, plant.rules))
        return {
            name: {p.package: p for p in packages} for name, packages in found.items() if packages
        }

    found = lists()
    assert found.keys() == {"unknown", "estimated"}
    assert found["unknown"]["Whatsit"].designators == ["X1", "X2", "X3", "X4"]
    assert found["estimated"]["Blob"].estimate == Footprint("Blob", "smd", 8, 4)

    line = next(line for line in DESIGN.split("(footprint") if "Blob" in line)
    unpasted = DESIGN.replace(line, line.replace(' "F.Paste"', ""))
    assert list(lists({"lamp.kicad_pcb": unpasted})["bare"]) == ["Blob"]

    save_packages(factory.settings, [Footprint("BLOB", "through_hole")], "person")
    found = lists()
    assert found.keys() == {"unknown", "answered"}
    assert found["answered"]["Blob"].answer.mounting == "through_hole"


def test_another_part_in_the_package_gives_an_estimate(factory):
    bom = "Designator,MPN,Footprint\nR1,RC0603FR-0710KL,Mine\nR2,house 7,Mine\n"
    plant, lines = read(factory, {"bom.csv": bom})
    [unknown] = open_packages(lines, plant.rules).unknown
    assert (unknown.designators, unknown.estimate.width_mm) == (["R2"], 0.8)


def test_a_workbook_that_cannot_be_read_still_shows_its_sheets_and_headings(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Our board"])
    for row in [["Title"], ["Wo", "Was", "Worin"], ["alpha", 10, "beta"]]:
        (book["Teile"] if "Teile" in book else book.create_sheet("Teile")).append(row)
    book.save(path := tmp_path / "bom.xlsx")
    [preview] = previews(BoardFiles([path], sheet="Teile"), None)
    assert preview.sheets == ["Sheet", "Teile"]
    assert (preview.headings, preview.rows) == (["Wo", "Was", "Worin"], [["alpha", "10", "beta"]])


def test_a_rule_for_a_part_that_was_read_as_a_value_gets_a_warning(lite):
    lite.with_small_plant()
    lite.add("nozzle_parts", {"nozzle": "large", "part": "10k"})
    lite.add("part_feeders", {"part": "100n", "feeders": 2})
    (bom := lite.folder / "bom.csv").write_text("Part,Package,Qty\n10k,chip,4\n100n,chip,2\n")

    def planned(*flags):
        answer = lite.json("plan", bom, "--setup", "S1", "--side", "top", *flags)
        return answer["plans"][0]["subtours"], answer["warnings"]

    subtours, (nozzles, feeders) = planned()
    assert subtours == 3
    assert "nozzle_parts has 10k" in nozzles and "part_feeders has 100n" in feeders
    assert planned("--column", "part=Part") == (4, [])
