"""The factory's guards and odd input, without a browser."""

import html
import json
import re

import pytest

from pmf_core.plant.editing.saving import TABLES
from pmf_core.plant.tables import PLANT_TABLES
from pmf_core.web.factory.forms import MAX_ROWS
from tests.kept.boards import FIRST, keep
from tests.web.new_boards import words
from tests.week.plants import order, stored_week, week_plant

ADD = "/factory?do=add", {"template": "gantry4", "name": "G"}


@pytest.fixture
def editor(lite, open_desk):
    return open_desk(lite, web_edit=True)


def form_of(client, path):
    """What a browser would send of the untouched form, and the names of its boxes by label."""
    text = client.get(path).text.partition('id="tables"')[2].partition("</form>")[0]
    sent, names = {}, {}
    for tag in re.findall(r"<input [^>]*>", text):
        has = {key: html.unescape(value) for key, value in re.findall(r'([\w-]+)="(.*?)"', tag)}
        names[has.get("aria-label")] = has["name"]
        if has.get("type") != "checkbox":
            sent.setdefault(has["name"], []).append(has["value"])
    for name, no, yes in re.findall(r'<select name="(.*?)".*?value="(.*?)".*?"yes"(.*?)>', text):
        sent[name] = "yes" if yes else no
    return sent, names


def send(client, path, typed):
    sent, names = form_of(client, path)
    return client.post(path, data=sent | {names[label]: text for label, text in typed.items()})


def accept(client, answer):
    assert answer.status_code == 303, answer.text
    return client.submit(answer.headers["location"], answer.headers["location"])


def test_editing_is_behind_the_password_the_token_and_the_switch(lite, open_desk):
    locked, plain = open_desk(lite, web_edit=True, web_password="secret"), open_desk(lite)
    paths = ["/factory", "/machine?id=M", "/factory/edit?what=rules", "/factory/proposal"]
    for path in [*paths, "/factory/proposal.zip"]:
        assert locked.get(path).headers["location"].startswith("/sign-in")
    for path in [*paths, "/factory/undo", "/factory/advice", "/factory/plan"]:
        assert locked.post(path).headers["location"].startswith("/sign-in")
        assert plain.post(path).status_code == 403
    address = plain.submit("/factory", *ADD).headers["location"]
    refused = plain.submit(address, address)
    assert (refused.status_code, "switched off" in refused.text) == (400, True)
    assert lite.sql("SELECT machine_id FROM machines") == [("M",)]


def test_a_second_click_saves_once_and_a_name_is_never_taken_twice(lite, editor):
    first, second = (editor.submit("/factory", *ADD) for _ in range(2))
    assert [accept(editor, first).status_code for _ in range(2)] == [303, 303]
    assert accept(editor, second).status_code == 409
    assert lite.sql("SELECT count(*) FROM pmf_plant_edits") == [(1,)]
    again = editor.submit("/factory", ADD[0], ADD[1] | {"name": "g"})
    assert "There is a machine G already" in again.text
    assert "Example figures" in editor.get("/factory").text


@pytest.mark.parametrize(
    ("label", "text", "said"),
    [
        ("Time for a subtour", "1,5", "Time for a subtour is '1,5'. Give a number from 0"),
        ("Nozzle positions", "", "Nozzle positions is empty"),
        ("Nozzles in stock, New row 1, Copies", "2", "Nozzle is empty. Fill it in."),
        ("Setup S1, Position 1, Nozzle", "a\0b", "control character"),
        ("Setup S1, Position 1, Nozzle", "n" * 300, "Shorten it to 255"),
        ("Nozzle positions", " 3.0", "This changes nothing"),
    ],
)
def test_a_wrong_box_is_named_in_the_forms_words(editor, label, text, said):
    answer = send(editor, "/machine?id=M", {label: text})
    assert (answer.status_code, said in html.unescape(answer.text)) == (400, True)


def test_a_fault_of_the_plant_is_told_in_the_forms_words(lite, editor):
    lite.add("head_offsets", {"machine_id": "M", "position": 1, "x_mm": 0, "y_mm": 0})
    for path in ("/factory", "/machine?id=M"):
        page = editor.get(path).text
        assert "has no rows in “Gantry”" in page and "“Offsets on the head” has" in page


def test_a_form_reaches_only_the_factorys_tables(editor):
    for value in (["bom_lines", {}], ["machines", {"1=1": ""}], 7):
        answer = editor.submit("/factory", "/machine?id=M", {"section": json.dumps(value)})
        assert "not one of the desk" in answer.text


def test_a_stale_form_is_told_before_any_effect(lite, editor):
    sent, names = form_of(editor, "/machine?id=M")
    lite.sql("UPDATE machines SET max_changes = 2")
    answer = editor.post("/machine?id=M", data=sent | {names["Time for a panel"]: "4"})
    assert (answer.status_code, "Nozzle changes allowed" in answer.text) == (409, True)


def test_a_long_table_is_changed_one_name_at_a_time(lite, editor):
    lite.add("nozzle_parts", *({"nozzle": "small", "part": f"p{n}"} for n in range(MAX_ROWS + 1)))
    assert "too many for a form" in editor.get("/factory/edit?what=rules").text
    typed = {"Nozzles by part, Nozzle small, Nozzle": "large"}
    accept(editor, send(editor, "/factory/edit?what=rules&find=p7", typed))
    assert lite.sql("SELECT part FROM nozzle_parts WHERE nozzle = 'large'") == [("p7",)]
    assert lite.sql("SELECT count(*) FROM nozzle_parts") == [(MAX_ROWS + 1,)]


def test_a_plant_full_of_faults_still_shows_and_its_forms_change_nothing_by_themselves(
    lite, editor
):
    accept(editor, editor.submit("/factory", *ADD))
    for table in TABLES:
        names = PLANT_TABLES[table].names
        ids = {name: "G" for name in names if name.endswith("_id")}
        lite.add(table, dict.fromkeys(names), dict.fromkeys(names, "<x>") | ids)
        lite.add(table, dict.fromkeys(names) | ids)
    assert "<x>" not in editor.get("/factory").raise_for_status().text
    wholes = [f"/factory/edit?what={w}&id=G" for w in ("setup", "line", "rules", "reels", "hours")]
    for path in ("/machine?id=G", *wholes):
        assert "This changes nothing" in send(editor, path, {}).text, path


def test_advice_is_applied_as_promised_unless_the_head_has_changed(lite, editor):
    lite.sql("UPDATE setup_positions SET nozzle = 'large' WHERE position = 2")
    lite.run()
    asked = editor.submit("/factory", "/setup?id=S1").headers["location"].partition("advice=")[2]
    advice = editor.desk.held(asked).advice
    assert (advice.total_today, advice.total) == (14, 9)
    accept(editor, editor.submit("/factory", f"/factory/advice?advice={asked}"))
    editor.submit("/factory", "/factory/plan?change=1")
    assert sum(lite.subtours().values()) == advice.total
    assert "changed since" in editor.submit("/factory", f"/factory/advice?advice={asked}").text


def shown(client, answer):
    return words(client.get(answer.headers["location"]))


def test_a_line_is_not_undone_while_it_builds_a_kept_board(lite, editor):
    typed = {"Machines of the line, Place in the line 1, Setup": "S1"}
    accept(editor, send(editor, "/factory/edit?what=line&id=L", typed))
    early = editor.submit("/factory", "/factory/undo?change=1")
    # The plant's own module A is built where the plant says.
    for module in ("LAMP", "A"):
        keep(lite, {"R1": "10k,chip,1mm,1mm,0,top,"}, module=module, on=("--line", "L"))
    for answer in (accept(editor, early), editor.submit("/factory", "/factory/undo?change=1")):
        page = shown(editor, answer)
        assert "cannot be saved yet" in page and "builds 1 kept board" in page
        assert "LAMP, on line L" in page and "module_lines" not in page
    assert lite.sql("SELECT line_id FROM line_setups") == [("L",)]

    lite.pmf("boards", "LAMP", "--setup", "S1")
    accept(editor, early)
    assert lite.sql("SELECT line_id FROM line_setups") == []


def test_a_boards_page_says_that_its_setup_is_gone(lite, editor):
    keep(lite, FIRST, on=("--setup", "S1"))
    assert "no longer has" not in editor.get("/board?id=LAMP").text
    lite.sql("DELETE FROM setups")
    assert "The plant no longer has setup S1" in editor.get("/board?id=LAMP").text


def test_undoing_a_machine_warns_that_the_week_needs_it(site, open_desk):
    editor = open_desk(week_plant(site), web_edit=True)
    accept(editor, editor.submit("/factory", "/factory?do=copy&what=machine&id=M", {"name": "C"}))
    assert "current week" not in shown(editor, editor.submit("/factory", "/factory/undo?change=1"))
    site.add_module("OWN", {}, setup_id="C-S1")
    order(site, "own", "OWN", 5)
    order(site, "b", "B", 5)
    stored_week(site)
    page = shown(editor, undoing := editor.submit("/factory", "/factory/undo?change=1"))
    assert "The current week needs setup C-S1 as it is, for 1 of its batches" in page
    assert "needs setup S1" not in page
    accept(editor, undoing)
    assert site.sql("SELECT * FROM machines WHERE machine_id = 'C'") == []
