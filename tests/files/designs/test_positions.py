"""What exporters and machines write that would move a component, or fit the wrong ones."""

import pytest

from pmf_core.errors import InputError
from pmf_core.files.boards.joining import read_board
from pmf_core.files.designs import fields
from tests.files.designs import samples
from tests.shared_data import SHARED, needs_shared


@pytest.mark.parametrize("form", ["eagle", "ipc2581", "gencad", "odb.tgz"])
def test_formats_agree_on_the_turn_of_the_bottom(named, form):
    assert named(samples.ALL[form])["U1"].rotation == 270


def test_a_transform_places_as_at_did(design):
    moved = samples.kicad().replace("(at 20 -10 90)", "(transform (translate 20 -10) (rotate 90))")
    assert "transform" in moved
    assert design(moved).components == design(samples.kicad()).components


@pytest.mark.parametrize(("variant", "is_told"), [("Lite", False), ("Full", True), (None, True)])
def test_eagle_7_holds_only_the_saved_variant(design, variant, is_told):
    names = '<variantdefs><variantdef name="Full"/><variantdef name="Lite" current="yes"/>'
    board = design(samples.eagle().replace("<variantdefs>", names), variant)
    assert [c.designator for c in board.components if c.dnp] == ["C1"]
    assert any("saved as the variant Lite" in warning for warning in board.warnings) == is_told


def test_gencad_that_ends_with_its_components_is_cut_off(design):
    with pytest.raises(InputError, match="cut off"):
        design(samples.gencad().partition("$DEVICES")[0])


def test_a_device_s_attributes_are_sifted_once(design):
    text = samples.gencad().replace(
        'VALUE "10k"\n', 'VALUE "10k"\n' + "".join(f"ATTRIBUTE a n{n} v\n" for n in range(300))
    )
    text = text.replace("$ENDCOMP", 'COMPONENT "R9"\nDEVICE "10k"\n' * 300 + "$ENDCOMP")
    fields._role.cache_clear()
    assert len(design(text).components) == 305
    assert sum(fields._role.cache_info()[:2]) < 20 * (300 + 300)


def job(*boards, **switches):
    entries = "".join(
        f"<entry><string>{key.replace('_', '⇒')}</string><boolean>{state}</boolean></entry>"
        for key, state in switches.items()
    )
    children = "".join(
        f'<object class="org.openpnp.model.{kind}Location" side="Top" id="{name}" '
        f'file-name="C:\\jobs\\a.{kind.lower()}.xml"/>'
        for kind, name in boards
    )
    return f"""<openpnp-job><root-panel><children>{children}</children></root-panel>
        <enabled-state-map class="java.util.HashMap">{entries}</enabled-state-map></openpnp-job>"""


@pytest.mark.parametrize(
    ("switches", "unfitted", "told"),
    [
        ({}, ["C1"], ["2 times"]),
        ({"A_R1": "false", "B_R1": "false"}, ["R1", "C1"], ["2 times"]),
        ({"A_R1": "false"}, ["C1"], ["some of the boards", "2 times"]),
        ({"A_R1": "false", "A_C1": "true", "B": "false"}, ["R1"], []),
    ],
)
def test_a_job_switches_placements(file, switches, unfitted, told):
    paths = [file(job(("Board", "A"), ("Board", "B"), **switches), "a.job.xml")]
    with pytest.raises(InputError, match=r"needs a\.board\.xml"):
        read_board(paths)
    for given in (paths, [file(samples.openpnp(), "a.board.xml"), *paths]):
        board = read_board(given)
        assert [c.designator for c in board.components if c.dnp] == unfitted
        assert all(word in warning for word, warning in zip(told, board.warnings, strict=True))


@pytest.mark.parametrize("encoding", ["utf-16", "cp1252"])
def test_a_job_reads_its_board_in_any_encoding(file, encoding):
    file(samples.edited(samples.openpnp(), "10k", "10µ"), "a.board.xml", encoding)
    assert read_board([file(job(("Board", "A")), "a.job.xml")]).components[0].value == "10µ"


def test_a_panel_that_holds_itself_is_refused(file):
    with pytest.raises(InputError, match="nested"):
        read_board([file(job(("Panel", "A"), ("Panel", "B")), "a.panel.xml")])


@needs_shared
def test_a_real_job_with_its_panel_and_board():
    files = sorted((SHARED / "openpnp/jobprocessortest").glob("pnp-test*"))
    board = read_board(files)
    assert board.components == read_board(files[1:2]).components
    assert "repeats pnp-test.board.xml 4 times" in board.warnings[0]
