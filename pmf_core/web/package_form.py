"""The rows in which a person gives packages their mounting and size, on /new and /packages."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple
from urllib.parse import quote, unquote

from starlette.datastructures import FormData

from pmf_core.catalog.footprints import Footprint
from pmf_core.catalog.rules import MOUNTINGS
from pmf_core.errors import InputError, PmfError
from pmf_core.kept.packages import SavedPackage, save_packages, saved_by_name
from pmf_core.plant.part import NO_PACKAGE
from pmf_core.plant.values import amount
from pmf_core.settings import Settings
from pmf_core.web.conflicts import State, Texts, seen_in, unchanged
from pmf_core.web.desk import plant_now
from pmf_core.wording import MAX_NAME, counted

LEAST_MM, MOST_MM = 0.05, 500


class Entry(NamedTuple):
    """The texts in a row's boxes."""

    mounting: str = ""
    length: str = ""
    width: str = ""
    height: str = ""
    tape: str = ""

    @classmethod
    def of(cls, saved: Footprint | None) -> "Entry":
        if saved is None:
            return cls()
        sizes = (saved.length_mm, saved.width_mm, saved.height_mm, saved.tape_width_mm)
        return cls(saved.mounting, *(f"{size:g}" if size else "" for size in sizes))


@dataclass(frozen=True)
class PackageForm:
    """Only the rows that were changed."""

    typed: dict[str, Entry] = field(default_factory=dict)
    answers: list[Footprint] = field(default_factory=list)
    errors: dict[str, str] = field(default_factory=dict)
    # Only /packages has boxes for the height and the tape.
    has_all_boxes: bool = False

    @staticmethod
    def state(saved: Footprint | None) -> State:
        return {"Mounting and size": described(saved)} if saved else None

    def row(self, package: str, saved: Footprint | None) -> tuple[str, Entry, str | None]:
        """The row's hidden field, what its boxes show, and what is wrong with that."""
        # Quoted, since a browser would change a name's line ends.
        hidden = " ".join(quote(text, errors="replace") for text in (package, *Entry.of(saved)))
        return hidden, self.typed.get(package, Entry.of(saved)), self.errors.get(package)


def read_package_form(form: FormData) -> PackageForm:
    """A row whose hidden field has no package takes its name from the box `name`."""
    read = PackageForm(has_all_boxes="height" in form)
    boxes = Entry._fields if read.has_all_boxes else Entry._fields[:3]
    for hidden, *given in zip(*(form.getlist(name) for name in ("row", *boxes)), strict=False):
        package, *before = map(unquote, str(hidden).split(" "))
        package = package or str(form.get("name", "")).strip()
        if (texts := [str(text).strip() for text in given]) != before[: len(boxes)]:
            read.typed[package] = entry = Entry(*texts)
            try:
                read.answers.append(_answer(package, entry))
            except InputError as error:
                read.errors[package] = str(error)
    return read


def save_rows(settings: Settings, form: FormData, rows: PackageForm) -> str:
    """Save the answers, and say what came of it."""
    if not rows.answers:
        return "No row was changed, so nothing was saved."

    def stored() -> dict[str, State]:
        now = stored_states(settings, form, [answer.package for answer in rows.answers])
        return {f.package: now[f.package] for f in rows.answers if now[f.package] != rows.state(f)}

    with unchanged(form, stored):
        saved, seen = saved_by_name(settings), seen_in(form)
        whole = [_with_the_rest(answer, saved, rows, seen) for answer in rows.answers]
        save_packages(settings, whole, "person")
    said = [f"Saved {counted(len(rows.answers), 'package')}."]
    for answer in rows.answers:
        if answer.length_mm and answer.width_mm != _millimetres(rows.typed[answer.package].width):
            said.append(
                f"{answer.package} is saved as {described(answer)}, with length and width "
                "swapped, since the width is the shorter side."
            )
    return " ".join(said + _reach(settings, rows.answers))


def _with_the_rest(
    answer: Footprint, stored: dict[str, SavedPackage], rows: PackageForm, seen: dict[str, Texts]
) -> Footprint:
    """What a form did not show stays as it was: the height and tape, or a measured size."""
    if (key := answer.package.casefold()) not in stored or answer.mounting != "smd":
        return answer
    saved = stored[key].footprint
    if answer.width_mm is None and not seen.get(answer.package):
        answer = replace(answer, length_mm=saved.length_mm, width_mm=saved.width_mm)
    if rows.has_all_boxes:
        return answer
    return replace(answer, height_mm=saved.height_mm, tape_width_mm=saved.tape_width_mm)


def stored_states(settings: Settings, form: FormData, names: list[str]) -> dict[str, State]:
    """A measurement is nobody's work, so it counts only where the form showed one."""
    saved, seen, states = saved_by_name(settings), seen_in(form), dict[str, State].fromkeys(names)
    for name in names:
        entry = saved.get(name.strip().casefold())
        if entry and (entry.source == "person" or seen.get(name)):
            states[name] = PackageForm.state(entry.footprint)
    return states


def described(footprint: Footprint) -> str:
    mounting, *sizes, height, tape = Entry.of(footprint)
    words = {"through_hole": "through-hole", "none": "not a part"}.get(mounting, "SMD")
    words += f", {' × '.join(filter(None, sizes))} mm" if any(sizes) else ""
    return words + (height and f", {height} mm high") + (tape and f", in {tape} mm tape")


def _reach(settings: Settings, answers: list[Footprint]) -> list[str]:
    """Which plans will follow the answers, and which answers the plant overrules."""
    try:
        rules = plant_now(settings).rules
    except PmfError:
        return ["The plant could not be read, to see whether its own tables say otherwise."]
    said = []
    for answer in answers:
        used = rules.handling(answer.package)
        has_reel = answer.height_mm or answer.tape_width_mm
        reel = rules.height_and_tape(answer.package) if has_reel else (None, None)
        given = (answer.mounting, answer.width_mm, answer.height_mm, answer.tape_width_mm)
        taken = (used.mounting, used.width_mm, *reel)
        if any(own not in (None, other) for own, other in zip(given, taken, strict=True)):
            theirs = Footprint("", used.mounting or "smd", used.length_mm, used.width_mm, *reel)
            said.append(
                f"The plant's own table packages overrules {answer.package}, which plans go on "
                f"taking as {described(theirs)}. Ask whoever keeps that table to change it."
            )
    if len(said) < len(answers):
        said.append(
            f"{'For the others, the' if said else 'The'} plant's modules follow with the next "
            "night, and so do kept boards."
        )
    return said


def _answer(package: str, entry: Entry) -> Footprint:
    if not package or package == NO_PACKAGE:
        raise InputError("Give the package's name, as the BOM writes it.")
    if len(package) > MAX_NAME or "\0" in package:
        raise InputError(
            f"A package's name is plain text of at most {MAX_NAME} characters. "
            "Give it another in the board's files."
        )
    if not any(entry):
        raise InputError("Choose its mounting. To remove an answer, forget it under Packages.")
    mounting = next((m for m in MOUNTINGS if m == (entry.mounting or "smd")), None)
    if mounting is None:
        raise InputError("Choose its mounting from the list.")
    if mounting != "smd":
        return Footprint(package, mounting)
    of_reel = [_millimetres(text) if text else None for text in (entry.height, entry.tape)]
    if any(of_reel) and not (entry.length or entry.width):
        return Footprint(package, "smd", None, None, *of_reel)
    if not entry.width:
        raise InputError("Give the width of its body, which decides the nozzle.")
    width, *length = sorted(_millimetres(text) for text in (entry.length, entry.width) if text)
    return Footprint(package, "smd", length[0] if length else None, width, *of_reel)


def _millimetres(text: str) -> float:
    size = amount(text.lower().removesuffix("mm").strip().replace(",", "."))
    if size is None or not LEAST_MM <= size <= MOST_MM:
        raise InputError(
            f"{text[:20]!r} is no size. Give millimetres from {LEAST_MM} to {MOST_MM}, as in 1.25."
        )
    return size
