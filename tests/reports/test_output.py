import errno

import pytest

from pmf_core.errors import InputError, one_line
from pmf_core.reports import output
from pmf_core.reports.output import write_report
from pmf_core.store.opening import NoResults, open_results


def test_an_absent_or_empty_store(lite, report):
    with pytest.raises(NoResults, match="Run pmf run first"):
        report(lite)
    with open_results(lite.settings, create=True), pytest.raises(NoResults):
        report(lite, module_id="A")


@pytest.mark.parametrize(
    ("name", "options", "said"),
    [
        ("r.pdf", {}, "End its name in .html or .xlsx"),
        ("absent/r.html", {}, "there is no folder"),
        ("r.html", {"run_id": "last"}, "There is no run 'last'"),
        ("r.xlsx", {"module_id": "panel"}, "no module 'panel'. Did you mean PANEL?"),
        ("r.html", {"module_id": "GONE"}, "The current plans have no module 'GONE'"),
    ],
)
def test_a_bad_request_gets_a_plain_message(plant, report, tmp_path, name, options, said):
    with pytest.raises(InputError, match=said):
        report(plant, name, **options)
    assert list(tmp_path.iterdir()) == []


def test_a_failure_leaves_the_old_file_and_no_other(plant, tmp_path, monkeypatch):
    def fill_the_disk(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    out = tmp_path / "r.xlsx"
    out.write_text("old")
    monkeypatch.setattr(output, "workbook", fill_the_disk)
    with pytest.raises(OSError) as raised:
        write_report(plant.settings, out)
    assert one_line(raised.value).startswith(f"{out}: No space left")
    assert (list(tmp_path.iterdir()), out.read_text()) == ([out], "old")


def test_a_report_has_ordinary_permissions(plant, report, tmp_path):
    (tmp_path / "plain").touch()
    assert report(plant, "R.HTML").stat().st_mode == (tmp_path / "plain").stat().st_mode
