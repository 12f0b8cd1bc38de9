"""The work behind /new. Each public function is a job for the pool, and returns plain data."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from markupsafe import Markup

from pmf_core.catalog.footprints import Footprint
from pmf_core.errors import InputError
from pmf_core.jobs.new_board.comparison import Place, compare, places_of
from pmf_core.jobs.new_board.open_packages import OpenPackages, open_packages
from pmf_core.jobs.new_board.previews import Preview, previews
from pmf_core.jobs.quote import quote
from pmf_core.jobs.what_if import HeadChoice, WhatIf, board_name, what_if
from pmf_core.jobs.what_if_report import report_of
from pmf_core.pipeline.extract.from_files import BoardFiles, BoardLines, board_lines
from pmf_core.plant.plant import Plant
from pmf_core.reports.html import module_values, template_environment
from pmf_core.reports.links import Links
from pmf_core.reports.output import module_workbook
from pmf_core.settings import Settings
from pmf_core.web.boards.choices import BEST_HEAD, NO_COLUMN, Choices
from pmf_core.web.boards.figures import Figure, Ranking, figures_of, ranking_of
from pmf_core.web.desk import plant_now
from pmf_core.web.messages import for_the_page


class Counts(NamedTuple):
    """Of the components of one board."""

    placed: int
    unknown: int
    dnp: int
    not_placed: int
    # Of `not_placed`.
    bom_only: int


@dataclass
class Answer:
    """It is filled in as far as the work gets; `error` says why it got no further."""

    name: str
    places: list[Place]
    error: str | None = None
    previews: list[Preview] = field(default_factory=list)
    variants: Sequence[str] = ()
    questions: Sequence[str] = ()
    warnings: Sequence[str] = ()
    counts: Counts | None = None
    packages: OpenPackages | None = None
    parts_without_package: Sequence[str] = ()
    ranking: Ranking | None = None
    # Where the plans below are made. None is the best head.
    place: Place | None = None
    figures: Sequence[Figure] = ()
    notes: Sequence[str] = ()
    quote: Sequence[str] = ()
    has_positions: bool = False
    # Whether the plant chooses nozzles by width, and not only by the names of packages.
    goes_by_width: bool = True
    # The reports' own markup, with what it needs.
    plans: Markup = field(default_factory=Markup)
    sheets: Markup = field(default_factory=Markup)
    scripts: Sequence[str] = ()
    styles: Sequence[str] = ()

    @property
    def headings(self) -> list[str]:
        return list(dict.fromkeys(h for preview in self.previews for h in preview.headings if h))

    @property
    def column_choices(self) -> dict[str, str]:
        return {NO_COLUMN: "None of them"} | {heading: heading for heading in self.headings}

    @property
    def workbooks(self) -> dict[str, list[str]]:
        """The sheets of each file that has several."""
        return {each.path.name: each.sheets for each in self.previews if len(each.sheets) > 1}


def work_out(settings: Settings, paths: list[Path], choices: Choices, root: str) -> Answer:
    """`root` is as in `Links`."""
    plant = plant_now(settings)
    answer, files, board = Answer(board_name(paths), places_of(plant)), BoardFiles(paths), None
    try:
        files = choices.files(paths)
        board = files.read()
        answer.name = board_name(paths, board)
        answer.questions = [question.replace("_", "-") for question in board.questions]
        _plan(answer, settings, plant, board_lines(board, files, plant), choices, root)
    except InputError as error:
        answer.error = str(error)
    answer.previews = previews(files, board)
    answer.variants = board.variants if board else _variants_anyway(files)
    return answer


def trial(
    settings: Settings, paths: list[Path], choices: Choices, answers: list[Footprint]
) -> list[Figure]:
    """The figures as they would be with these packages saved."""
    plant = plant_now(settings)
    tried = {**plant.rules.saved_answers, **{f.package.casefold(): f for f in answers}}
    plant = replace(plant, rules=replace(plant.rules, saved_answers=tried))
    return figures_of(_from_files(settings, plant, paths, choices, advises=False))


def workbook(settings: Settings, paths: list[Path], choices: Choices) -> tuple[bytes, str]:
    """With the board's name."""
    result = _from_files(settings, plant_now(settings), paths, choices)
    notes = [*result.board.warnings, *result.notes()]
    plain = [for_the_page(note, paths, has_boxes=False).unescape() for note in notes]
    report = report_of(result, plain)
    return module_workbook(report), report.module_id


def _from_files(
    settings: Settings, plant: Plant, paths: list[Path], choices: Choices, advises: bool = True
) -> WhatIf:
    files = choices.files(paths)
    return _result(settings, plant, board_lines(files.read(), files, plant), choices, advises)


def _result(
    settings: Settings, plant: Plant, lines: BoardLines, choices: Choices, advises: bool = True
) -> WhatIf:
    choice = choices.place.choice if choices.place else HeadChoice(positions=choices.positions)
    return what_if(plant, lines, choice, settings.effort, advises)


def _plan(
    answer: Answer, settings: Settings, plant: Plant, lines: BoardLines, choices: Choices, root: str
) -> None:
    unknown = sum(count for _, count in lines.unknown)
    answer.counts = Counts(
        len(lines.placements) - unknown, unknown, lines.dnp, lines.not_placed, lines.bom_only
    )
    answer.warnings, answer.packages = lines.warnings, open_packages(lines, plant.rules)
    answer.parts_without_package = lines.parts_without_package
    answer.goes_by_width = bool(plant.rules.ranges)
    if not lines.placements:
        return

    result = None
    if answer.places and not choices.place and choices["on"] != BEST_HEAD:
        comparison = compare(plant, lines, settings.effort)
        best = comparison.ranked[0]
        answer.ranking, choices = ranking_of(comparison), choices.at(best.place)
        # A setup is planned again, with its advice. A line's would hold up the first answer.
        result = best.result if best.place.kind == "line" else None
    result = result or _result(settings, plant, lines, choices)
    answer.place, answer.figures = choices.place, figures_of(result)
    answer.notes = [*result.notes(), *plant.warnings]
    if choices.quantity:
        answer.quote = list(quote(settings, plant, result, choices.quantity).lines())
    if result.plans:
        _lay_out(answer, result, root)


def _lay_out(answer: Answer, result: WhatIf, root: str) -> None:
    report = report_of(result)
    values = module_values(report)
    values |= {"links": Links(root), "on_desk": True, "settles_packages": True}
    answer.plans, answer.sheets = (
        Markup(template_environment().get_template(f"module/{name}.html").render(values))
        for name in ("answer", "sheets")
    )
    answer.scripts, answer.styles = values["scripts"], values["styles"]
    answer.has_positions = report.board is not None


def _variants_anyway(files: BoardFiles) -> Sequence[str]:
    """Those to choose from, where the chosen one was the fault."""
    try:
        return replace(files, variant=None).read().variants if files.variant else ()
    except InputError:
        return ()
