"""The pages of review, as the server sends them."""

import html
import re
from datetime import UTC, datetime, timedelta
from io import BytesIO

import pytest
import sqlalchemy as sa

from pmf_core.results.tables import schema
from pmf_core.web.pages.night import prepare_night
from tests.database.test_query_rows import encoded
from tests.reports.plants import pick, sheet_rows, with_lines
from tests.site import new_site

NAMES = ["50%", "5_0", "500", "a/b?c=d&e#f", "<i>'\"", "Плата 1", "a+b c", "x\\y", "..", "a\nb"]


def modules_in(response, table="plans"):
    assert response.status_code == 200
    rows = response.text.split(f'id="{table}"')[1].split("</table>")[0]
    return [html.unescape(name) for name in re.findall(r'"Module"><a [^>]*>([^<]*)', rows)]


def links_in(response):
    return {html.unescape(link) for link in re.findall(r'href="(/[^"#]*)', response.text)}


def test_search_filter_sort_and_pages_on_each_database(site, open_desk):
    site.with_small_plant()
    for number, name in enumerate(NAMES):
        site.add_module(name, {"quantity": 40 + 2 * number})
    site.add("modules", *({"module_id": f"M{n:02}"} for n in range(20)))
    site.run()
    desk = open_desk(site)

    def found(**choice):
        return modules_in(desk.get("/", params={f"plans.{k}": v for k, v in choice.items()}))

    everything = sorted(["A", "B", *NAMES, *(f"M{n:02}" for n in range(20))])
    assert found() + found(page=2) == found(page="all") == everything
    assert found(page=10**30) == found(page=2)
    assert found(page="x", sort="nothing", subtours="1") == found()
    searches = {"%": ["50%"], "5_": ["5_0"], "\\": ["x\\y"], "/": [NAMES[3]], "плата": ["Плата 1"]}
    for search, expected in (searches | {"m1 BAD 9": ["M19"], "'; --": [], "\0": []}).items():
        assert found(q=search) == expected
    assert found(q="M07") == ["M07"] and found(q="planned 58") == [NAMES[-1]]
    assert found(state="Planned", sort="-subtours_low") == [*reversed(NAMES), "A", "B"]
    assert found(sort="subtours_low")[:2] == ["B", "A"]
    assert len(found(setup="(no setup)")) == 20

    opened = [
        desk.get(link) for link in links_in(desk.get("/?plans.page=all")) if "/module?" in link
    ]
    titles = [re.search(r"<h1>(.*?)</h1>", page.text, re.DOTALL)[1] for page in opened]
    assert sorted(map(html.unescape, titles)) == everything
    assert desk.get("/module", params={"id": "\0"}).status_code == 404


@pytest.mark.parametrize("site", ["postgres"], indirect=True)
def test_search_for_letters_that_the_database_cannot_hold(site, open_desk):
    with encoded(site, "LATIN1") as latin:
        latin.with_small_plant()
        for name in ("10µF", "ÄMP"):
            latin.add_module(name, {})
        latin.run()
        desk = open_desk(latin)
        # The capital of µ is Greek.
        for search, expected in {"0µf": ["10µF"], "ämp": ["ÄMP"], "плата": [], "ä%": []}.items():
            assert modules_in(desk.get("/", params={"plans.q": search})) == expected


def test_every_link_leads_somewhere_on_each_database(site, open_desk):
    with_lines(site).run()
    site.sql("DELETE FROM modules WHERE module_id = 'A'")
    site.sql("UPDATE bom_lines SET quantity = 2 WHERE module_id = 'SPLIT' AND part = 'mcu'")
    site.run()
    desk = open_desk(site)
    seen, waiting = set(), {"/", "/modules"}
    while waiting:
        seen.add(link := waiting.pop())
        response = desk.get(link, follow_redirects=True)
        assert response.status_code == 200, link
        # Each column is sorted once, on the pages that need no id or run.
        is_sorted = ".sort=" in link or not re.fullmatch(r"/\w*", link)
        found = {link for link in links_in(response) if not (is_sorted and ".sort=" in link)}
        waiting |= {link for link in found - seen if not re.search(r"xlsx|/new|/packages", link)}
    assert {"/line?id=U", "/setup?id=S2", "/module?id=A", "/runs?runs.sort=started_at"} <= seen


def test_a_module_that_left_opens_in_its_last_run(desk):
    response = desk.get("/module?id=GONE", follow_redirects=True)
    assert response.url.params["run"] == desk.site.first
    assert "has no current plan" in response.text
    assert f"/module?run={desk.site.first}&id=A" in links_in(desk.get(f"/run?id={desk.site.first}"))
    assert "Its current plans</a>" in desk.get(f"/module?run={desk.site.first}&id=A").text


@pytest.mark.parametrize(
    "path", ["/module", "/setup", "/line", "/run", "/run.xlsx", "/module.xlsx"]
)
def test_an_unknown_name_is_not_found(desk, path):
    response = desk.get(path, params={"id": "<absent>"})
    assert (response.status_code, "&lt;absent&gt;" in response.text) == (404, True)


def test_workbooks_are_those_of_the_reports(lite, open_desk):
    name = '../é"\r\nX: 1'
    lite.add_module(name, {})
    run_id, desk = lite.run(), open_desk(lite)
    book = desk.get("/module.xlsx", params={"id": name})
    assert book.headers["content-disposition"] == (
        "attachment; filename=\"___X_ 1.xlsx\"; filename*=UTF-8''_%C3%A9_X_%201.xlsx"
    )
    assert len(sheet_rows(BytesIO(book.content), "Pick lists")) == 2
    night = BytesIO(desk.get("/run.xlsx", params={"id": run_id}).content)
    assert pick(sheet_rows(night, "Plans"), "Subtours") == [(1,), (6,), (3,)]


def test_the_night_says_when_it_is_stale_or_the_last_run_failed(lite, open_desk):
    def fail():
        lite.pmf("run", "--direct", PMF_PLANT_URL=f"sqlite:///{empty}", status=1)

    desk, empty = open_desk(lite), lite.folder / "empty.sqlite"
    lite.pmf("init", PMF_PLANT_URL=f"sqlite:///{empty}")
    fail()
    assert "This run failed" in desk.get("/").text
    lite.run()
    assert not re.search('id="(failed|stale)"', desk.get("/").text)
    assert desk.get("/health").text == "ok"
    fail()
    assert re.search(r"last nightly run failed.*has 0 modules", desk.get("/").text, re.DOTALL)
    with lite.engine.begin() as connection:
        long_ago = datetime.now(UTC) - timedelta(hours=27)
        connection.execute(schema.runs.update().values(read_at=long_ago))
    assert "These figures are stale" in desk.get("/").text


def test_a_later_run_shows_at_once(lite, open_desk):
    lite.run()
    desk = open_desk(lite)
    assert modules_in(desk.get("/")) == ["A", "B"]
    lite.add_module("C", {})
    lite.run("--module", "C")
    assert 'newer plans were stored for <a href="/module?id=C">' in desk.get("/").text
    assert modules_in(desk.get("/modules?plans.q=c")) == ["C"]
    lite.run()
    assert modules_in(desk.get("/")) == ["A", "B", "C"]


def test_the_night_and_a_module_scan_no_table_that_grows_with_the_plant(lite, open_desk):
    lite.run()
    lite.sql("UPDATE bom_lines SET quantity = 9 WHERE quantity = 8")
    lite.run()
    desk, asked = open_desk(lite), []
    prepare_night(desk.desk)
    sa.event.listen(
        desk.desk.database.engine, "before_cursor_execute", lambda *a: asked.append(a[2:4])
    )
    assert desk.get("/").status_code == desk.get("/module?id=A").status_code == 200
    with lite.engine.connect() as connection:
        steps = [
            step[3]
            for sql, values in asked
            if "pmf_" in sql
            for step in connection.exec_driver_sql(f"EXPLAIN QUERY PLAN {sql}", values)
        ]
    assert any("pmf_plans_module" in step for step in steps)
    small = r"pmf_store|pmf_alembic_version|pmf_runs"
    assert [step for step in steps if step.startswith("SCAN") and not re.search(small, step)] == []
    assert [step for step in steps if re.search(r"overlays \(kind=\?\)|changes_run", step)] == []


def test_best_heads_on_request(tmp_path, open_desk):
    with new_site("sqlite", tmp_path) as site:
        with_lines(site).run()
        desk = open_desk(site)
        advice = site.json("advise", "--line", "L")
        page = desk.submit("/line?id=L", "/line?id=L", follow_redirects=True).text
        assert f"take {advice['total'] / 3600:.1f} hours a week in place of 2.0 hours" in page
        assert modules_in(
            desk.submit("/setup?id=S1", "/setup?id=S1", follow_redirects=True), "members"
        )
        site.sql("DELETE FROM module_setups")
        assert (
            "No module with sound data"
            in desk.submit("/setup?id=S1", "/setup?id=S1", follow_redirects=True).text
        )
