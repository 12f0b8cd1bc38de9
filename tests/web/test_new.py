"""/new by its forms alone, as a browser with no scripts would use it."""

import io
import re
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlencode

import openpyxl
import pytest

from pmf_core.errors import SettingsError
from pmf_core.jobs.orchestrator import FlowState
from pmf_core.web import uploads
from pmf_core.web.pool import Pool
from tests.flows.servers import wait_for
from tests.site import new_site
from tests.web.new_boards import BOM, FILES, upload, with_plant, words


class NoPrefect:
    def submit(self, settings, parameters, key):
        return None


@pytest.fixture
def factory(tmp_path):
    with new_site("sqlite", tmp_path) as site:
        yield with_plant(site)


def store(client, board, **fields):
    fields = {"module": "LAMP", "once": "1"} | fields
    return client.submit("/new", f"/new/store?{urlencode(board)}", fields)


def ending(client, response):
    """The page that follows the progress."""
    address = response.headers["location"]
    wait_for(
        lambda: client.get(address.replace("store", "state")).json().startswith(("done", "failed"))
    )
    return client.get(address, follow_redirects=True)


def test_with_no_plant_the_best_head_answers_and_nothing_is_created(tmp_path, open_desk):
    with new_site("sqlite", tmp_path) as site:
        site.settings = site.settings.at(tmp_path / "home")
        client = open_desk(site)
        board = upload(client, {"bom.csv": "Ref,Value,Package\nR1-R8,1k,0603\n"})
        page = words(client.get("/new", params=board | {"positions": 2, "panel": 3}))
    assert "12 subtours" in page and "example nozzle set" in page
    assert "knows none of your plant's yet" in page
    assert [path.name for path in (tmp_path / "home").iterdir()] == ["uploads"]


def test_reading_is_corrected_in_the_page(factory, open_desk):
    client = open_desk(factory)
    bom = "Wo;Wert;Hülle;Variant\nEINS;1k;0603;\nZWEI;2k;0603;+Pro\n".encode("cp850")
    board = upload(client, {"liste.csv": bom}) | {"on": "setup:TINY", "encoding": "cp850"}
    failed = client.get("/new", params=board)
    assert "could not be read" in failed.text and 'href="#column-designator"' in failed.text
    assert '<option value="Hülle">' in failed.text and str(factory.folder) not in failed.text

    board |= {"column-designator": "Wo", "column-package": "Hülle"}
    assert "Choose Pro in the box Variant" in words(client.get("/new", params=board))
    wrong = client.get("/new", params=board | {"variant": "Max"})
    assert "In the box Variant, choose Pro" in words(wrong) and '<option value="Pro">' in wrong.text
    assert "2 subtours" in words(client.get("/new", params=board | {"variant": "Pro"}))


def test_a_plant_that_goes_by_names_says_that_sizes_will_not_do(factory, open_desk):
    factory.sql("DELETE FROM nozzle_ranges")
    factory.add("nozzle_packages", {"nozzle": "small", "package": "0603"})
    client = open_desk(factory)
    page = words(client.get("/new", params=upload(client, FILES)))
    assert "None of the 4 compared can build it" in page and "No nozzle for 1 part" in page
    assert "no nozzle for 1 package of this board" in page and "a size gives no nozzle yet" in page


def test_files_are_added_and_removed_and_expire(factory, open_desk):
    client = open_desk(factory)
    first = upload(client, {"bom.csv": BOM}) | {"panel": "2"}
    both = upload(client, {"lamp.kicad_pcb": FILES["lamp.kicad_pcb"]}, f"/new?{urlencode(first)}")
    assert both["panel"] == "2" and len(client.desk.uploads.paths(both["board"])) == 2
    less = client.submit("/new", f"/new?{urlencode(both)}", {"remove": "00"})
    left = client.desk.uploads.paths(re.search(r"board=(\w+)", less.headers["location"])[1])
    assert [path.name for path in left] == ["lamp.kicad_pcb"]

    client.desk.uploads.remove(first["board"])
    gone = client.get("/new", params=first)
    assert gone.status_code == 410 and "Drop them again" in gone.text
    assert client.submit("/new", "/new").status_code == 400
    too_large = [("files", ("big.csv", io.BytesIO(b"x" * (uploads.MAX_BYTES + 10))))]
    assert "100 MB together" in client.submit("/new", "/new", files=too_large).text


def test_reading_is_stopped_at_the_pools_limit(factory, open_desk):
    client = open_desk(factory, pool=Pool(megabytes=1))
    stopped = client.get("/new", params=upload(client, FILES))
    assert stopped.status_code == 422 and "1 MB of memory" in stopped.text
    assert client.get("/packages").status_code == 200


def test_users_text_stays_text(factory, open_desk):
    client, odd = open_desk(factory), "<img src=x></script>"
    places = f"Ref,Val,Package,PosX,PosY,Rot,Side,{odd}\n"
    places += f"R1,=1+1,0603,1,1,0,top,\nU1,{odd},{odd},5,5,0,top,\n"
    board = upload(client, {"../../<b>é;.csv": places}) | {"on": "setup:FINE"}
    [path] = client.desk.uploads.paths(board["board"])
    assert path.name == "_b_é;.csv" and path.is_relative_to(factory.settings.home / "uploads")
    for changes in ({}, {"variant": odd}, {"on": f"line:{odd}"}, {"panel": odd}, {"column-x": odd}):
        page = client.get("/new", params=board | changes).text
        assert "&lt;img src=x&gt;" in page and "<img src=x" not in page

    book = client.get("/new.xlsx", params=board)
    assert book.headers["content-disposition"].startswith('attachment; filename="_b___.xlsx"')
    cells = [
        c
        for sheet in openpyxl.load_workbook(io.BytesIO(book.content))
        for row in sheet
        for c in row
    ]
    assert {c.data_type for c in cells if "=1+1" in str(c.value)} == {"s"}


def test_a_form_sent_twice_stores_once_and_says_what_it_replaces(site, open_desk):
    client = open_desk(with_plant(site), orchestrator=NoPrefect())
    board = upload(client, FILES) | {"on": "setup:FINE"}
    client.token("/new")
    with ThreadPoolExecutor() as threads:
        sent = list(threads.map(lambda _: store(client, board, skip="1"), range(3)))
    assert "LAMP" in ending(client, sent[0]).text
    sent.append(store(client, board, skip="1"))
    assert len({response.headers["location"] for response in sent}) == 1
    assert site.sql("SELECT COUNT(*) FROM pmf_runs") == [(1,)]
    assert site.plans() == {("LAMP", "FINE", "top"): ("optimal", 3)}

    assert "replaces nothing" in words(store(client, board | {"on": "line:BOTH"}))
    assert "replaces nothing" in words(store(client, board | {"side": "bottom"}))
    doubled = board | {"panel": "2"}
    assert "replaces 1 plan" in words(store(client, doubled, skip="1"))
    assert site.subtours() == {"LAMP": 3}
    ending(client, store(client, doubled, skip="1", confirmed="1"))
    assert site.subtours() == {"LAMP": 6}
    assert site.sql("SELECT COUNT(*) FROM modules") == [(0,)]
    assert list((site.settings.inbox_dir / "desk").iterdir()) == []


def test_a_store_that_fails_says_why_and_hides_servers(factory, open_desk):
    class Unreachable:
        def submit(self, settings, parameters, key):
            if parameters["modules"] == ["DOWN"]:
                raise SettingsError("PREFECT_API_URL http://inside.example does not answer.")
            return "run" if parameters["modules"] == ["SERVED"] else None

        def state(self, flow_run_id):
            return FlowState("failed", "Choose another with --sheet.")

    client = open_desk(factory, orchestrator=Unreachable())
    board = upload(client, FILES) | {"on": "setup:GONE"}
    assert "no setup 'GONE'" in words(ending(client, store(client, board)))
    down = words(ending(client, store(client, board, module="DOWN")))
    assert "DOWN was not stored" in down and "inside.example" not in down
    assert "in the box Sheet" in words(ending(client, store(client, board, module="SERVED")))
    assert list((factory.settings.inbox_dir / "desk").iterdir()) == []
    for name in (" ", "a\nb", "x" * 256):
        assert store(client, board, module=name).status_code == 400
    assert client.get("/new/store?id=other").status_code == 404


def test_the_same_form_tries_again_after_a_failure(lite, open_desk):
    class DownOnce:
        tries = 0

        def submit(self, settings, parameters, key):
            self.tries += 1
            if self.tries == 1:
                raise SettingsError("The server does not answer.")

    client = open_desk(with_plant(lite), orchestrator=DownOnce())
    board = upload(client, FILES) | {"on": "setup:FINE"}
    assert "was not stored" in words(ending(client, store(client, board, skip="1")))
    for _ in range(2):
        assert ending(client, store(client, board, skip="1")).url.path == "/module"
    assert lite.sql("SELECT COUNT(*) FROM pmf_runs") == [(1,)]


def test_a_stored_range_says_that_the_files_must_be_stored_again(lite, open_desk):
    client = open_desk(with_plant(lite), orchestrator=NoPrefect())
    board = upload(client, FILES) | {"on": "setup:FINE"}
    assert "store the board's files again" in words(ending(client, store(client, board)))


def test_a_quotation_mark_in_a_files_name_is_not_shown_as_its_escape(factory, open_desk):
    client = open_desk(factory)
    board = upload(client, {'7" panel 5%41.csv': FILES["bom.csv"]})
    assert "7_ panel 5%41.csv" in words(client.get("/new", params=board))


def test_a_board_with_nothing_to_place_has_no_workbook(factory, open_desk):
    client = open_desk(factory)
    board = upload(client, {"bom.csv": "Reference,Value,Footprint,DNP\nR1,10k,0603,yes\n"})
    book = client.get("/new.xlsx", params=board)
    assert book.status_code == 400 and "no plan to report" in book.text
