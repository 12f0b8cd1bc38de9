import pytest
from starlette.datastructures import FormData

from pmf_core.catalog.footprints import Footprint
from pmf_core.web.package_form import PackageForm, read_package_form


def sent(package, *texts, saved=None):
    hidden = PackageForm().row(package, saved)[0]
    fields = zip(("row", "mounting", "length", "width"), (hidden, *texts), strict=True)
    return read_package_form(FormData(list(fields)))


@pytest.mark.parametrize(
    ("texts", "answer"),
    [
        (("smd", "3.2", "1.6"), ("smd", 3.2, 1.6)),
        (("", "1,6 mm", " 3,2"), ("smd", 3.2, 1.6)),
        (("smd", "", "2"), ("smd", None, 2)),
        (("through_hole", "9", "x"), ("through_hole",)),
        (("none", "", ""), ("none",)),
    ],
)
def test_answers(texts, answer):
    name = "Lib:ß 50%\r\n<b>"
    assert sent(name, *texts).answers == [Footprint(name, *answer)]


@pytest.mark.parametrize(
    ("package", "texts", "word"),
    [
        ("P", ("smd", "3", ""), "width"),
        *(("P", ("smd", "", size), "no size") for size in ("0", "-1", "nan", "1e9", "3x2")),
        ("P", ("glued", "", "1"), "mounting"),
        ("P" * 256, ("none", "", ""), "255"),
        ("(no package)", ("none", "", ""), "name"),
    ],
)
def test_a_fault_keeps_what_was_typed(package, texts, word):
    form = sent(package, *texts)
    _, shown, error = form.row(package, None)
    assert (form.answers, shown[:3]) == ([], texts) and word in error


def test_rows_that_were_left_alone_are_not_saved():
    saved = Footprint("P", "smd", 3.0, 1.25)
    assert sent("P", "", "", "") == sent("P", "smd", "3", "1.25", saved=saved) == PackageForm()
    assert sent("P", "smd", "3", "2", saved=saved).answers == [Footprint("P", "smd", 3, 2)]
