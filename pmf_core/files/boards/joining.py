"""One board from its files: a BOM, placement files, or both joined by designator."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import combinations
from pathlib import Path

from pmf_core.errors import InputError
from pmf_core.files.board import BOTTOM_X, Board, Component
from pmf_core.files.boards.board_file import Choices, Listing, read_listings, side_in_name
from pmf_core.files.boards.columns import BoardHeadings
from pmf_core.files.boards.components import part_name
from pmf_core.files.boards.designators import suffixed_names
from pmf_core.files.boards.fitting.variants import is_same_variant
from pmf_core.files.boards.matching import joined
from pmf_core.files.boards.position_doubts import settled
from pmf_core.files.sheets.detection import sheet_meant, sheet_wishes
from pmf_core.files.sheets.package_cells import recognized_name
from pmf_core.files.sheets.units import UNITS
from pmf_core.wording import listed


def read_board(
    paths: Sequence[Path],
    *,
    columns: Mapping[str, str] | None = None,
    sheet: str | Sequence[str] | None = None,
    variant: str | None = None,
    encoding: str | None = None,
    units: str | None = None,
    bottom_x: str | None = None,
) -> Board:
    """Reads a BOM, a design or placement files, or any of them together.

    `columns` maps a role to its heading, in whichever files have that heading, or to "" for no
    column. `sheet` names sheets, in whichever workbooks have them, and `encoding` is that of any
    text file. With no `variant`, only what none is needed for is fitted. `units` and `bottom_x`
    answer what placement files leave open. Raises InputError where a file is ambiguous or past a
    limit.
    """
    if not paths:
        raise InputError("No file was given. Name a BOM, a placement file or a design file.")
    headings = BoardHeadings({role.strip().lower(): name for role, name in (columns or {}).items()})
    for flag, given, offered in (("--units", units, UNITS), ("--bottom-x", bottom_x, BOTTOM_X)):
        if given and given not in offered:
            raise InputError(f"{flag} is {given!r}. Give {listed(list(offered), 'or')}.")
    variant, unit = (variant or "").strip() or None, UNITS.get(units or "")
    choices = Choices(headings, sheet_wishes(sheet), variant, encoding or None, unit)
    listings = _by_purpose(_read_together([Path(path) for path in paths], choices))
    _check_sheets(listings, choices.sheets)
    for role, name in headings.named.items():
        if not any(role in headings.roles_of(x.source.columns.get(role, "")) for x in listings):
            raise InputError(
                f"{_names(listings)}: there is no column {name!r} for --column {role}. "
                "Give the heading as the file spells it."
            )

    warnings = [warning for listing in listings for warning in listing.warnings]
    variants = _variants(listings, choices.variant, warnings)
    boms = _with_sides_from_names([x for x in listings if x.source.kind == "bom"], warnings)
    placed = [listing for listing in listings if listing.source.kind == "positions"]
    designs = [listing for listing in listings if listing.source.kind == "design"]
    for group in (boms, placed, designs):
        _check_overlap(group, warnings)
    outline = tuple(run for design in designs for run in design.outline)
    spots, questions, doubts = settled(placed, _components(boms + designs), bottom_x)
    components = _components(boms or designs) if boms or designs else spots
    if boms and designs:
        # A BOM that knows no variants cannot speak for one of the design's.
        bom_rules = any(x.variants for x in boms) or not (variants and choices.variant)
        components = joined(
            components,
            _components(designs),
            _names(boms + designs),
            warnings,
            kinds=("BOM", "design"),
            bom_rules=bom_rules,
        )
    if placed and (boms or designs):
        # A placement file has its own origin, so the design's positions go with its outline.
        is_drawn = _is_one_board(_components(designs), spots)
        kinds = ("BOM" if boms else "design", "placement file")
        components = joined(
            components, spots, _names(listings), warnings, kinds=kinds, keeps_places=is_drawn
        )
        questions, doubts, outline = ([], [], outline) if is_drawn else (questions, doubts, ())
    warnings += [f"{_names(placed)}: {doubt}" for doubt in doubts]
    if not boms and (unmarked := [x for x in designs if x.source.form == "GenCAD"]):
        warnings.append(
            f"{_names(unmarked)}: GenCAD has no mark for DNP, so a part counts as fitted unless "
            "its value or a field says otherwise. Give the BOM too."
        )
    has_sides = any(listing.has_sides for listing in boms + placed + designs)
    is_joined = sum(map(bool, (boms, placed, designs))) > 1
    for listing in placed or boms:
        if has_sides and not listing.has_sides and listing.components and not is_joined:
            warnings.append(
                f"{listing.source.path.name}: this file gives no side, though another does. "
                "Its components count on no side; add a Side column."
            )
    return Board(
        tuple(_one_package_a_part(components, _names(listings), warnings)),
        has_sides,
        tuple(warnings),
        tuple(listing.source for listing in listings),
        variants,
        outline,
        next((name for name in variants if is_same_variant(name, choices.variant or "")), None),
        tuple(questions),
    )


def _check_sheets(listings: Sequence[Listing], wishes: Sequence[str]) -> None:
    books = [(x.source.path.name, x.sheet) for x in listings if x.sheet and x.sheet.book]
    for wish in wishes if books else ():
        if not any(sheet_meant(wish, file, sheet.book) == sheet.name for file, sheet in books):
            names = list(dict.fromkeys(name for _, sheet in books for name in sheet.book))
            raise InputError(
                f"{_names(listings)}: there is no sheet {wish!r} with components. "
                f"Give --sheet one of: {listed(names, 'or', 20)}."
            )


def _read_together(paths: Sequence[Path], choices: Choices) -> list[Listing]:
    """Exact names are joined first, so a BOM's R1-2 is no range where R1-2 itself is placed."""
    files = [read_listings(path, choices) for path in paths]
    boms = [x for file in files for x in file if x.source.kind == "bom"]
    others = [x for file in files for x in file if x.source.kind != "bom"]
    names = _designators(others) if boms else set()
    # With R1 or R1-1 placed as well, R1-2 is a panel's copy.
    stems = Counter(name.partition("-")[0] for name in names)
    unlisted = names - _designators(boms)
    if copies := {stem for name in unlisted for stem in suffixed_names(name) if stems[stem] == 1}:
        choices = choices._replace(placed_copies=frozenset(copies))
        files = [
            read_listings(path, choices) if file[0].source.kind == "bom" else file
            for path, file in zip(paths, files, strict=True)
        ]
    return [listing for file in files for listing in file]


def _by_purpose(listings: list[Listing]) -> list[Listing]:
    """Some files serve another purpose when they come with others."""
    # An OpenPnP job has read its panels already, and a panel its board.
    for whole in ("OpenPnP job", "OpenPnP panel"):
        read = [_designators([x]) for x in listings if x.source.form == whole]
        parts = {"OpenPnP panel", "OpenPnP board"} - {whole}
        listings = [
            x for x in listings if x.source.form not in parts or _designators([x]) not in read
        ]
    # A BOM with coordinates, as KiBot's, is a mere BOM beside the placement files.
    placed = [x for x in listings if x.source.kind == "positions"]
    bought = [x for x in placed if x.source.columns.keys() & {"quantity", "part"}]
    names = _designators([x for x in placed if x not in bought])
    if len(bought) == 1 and 2 * len(names & _designators(bought)) > len(names):
        bom = bought[0]._replace(source=bought[0].source._replace(kind="bom"))
        return [bom if x is bought[0] else x for x in listings]
    return listings


def _is_one_board(drawn: Sequence[Component], spots: Sequence[Component]) -> bool:
    """Whether the design has what is placed, as against being one board of a panel."""
    held = Counter(c.designator.casefold() for c in drawn if c.x_mm is not None)
    wanted = Counter(c.designator.casefold() for c in spots)
    found = sum(count for name, count in wanted.items() if count <= held[name])
    return bool(held) and 3 * found >= 2 * len(spots)


def _variants(
    listings: Sequence[Listing], chosen: str | None, warnings: list[str]
) -> tuple[str, ...]:
    """The variants on offer, of which the chosen one must be one."""
    names = [name for listing in listings for name in listing.variants]
    offered = tuple({name.casefold(): name for name in names}.values())
    if chosen and not any(is_same_variant(name, chosen) for name in offered):
        remedy = (
            f"Give --variant one of: {listed(offered, 'or', 20)}."
            if offered
            else "There are no variants, so leave --variant out."
        )
        raise InputError(f"{_names(listings)}: there is no variant {chosen!r}. {remedy}")
    tables = [x for x in listings if x.variants and x.source.kind != "design"]
    if tables and not chosen:
        warnings.append(
            f"{_names(tables)}: no variant was chosen, so only what needs none was counted as "
            f"fitted. Choose {listed(offered, 'or', 20)} with --variant."
        )
    return offered


def _names(listings: Sequence[Listing]) -> str:
    return " and ".join(dict.fromkeys(listing.source.path.name for listing in listings))


def _components(listings: Sequence[Listing]) -> list[Component]:
    return [component for listing in listings for component in listing.components]


def _designators(listings: Sequence[Listing]) -> set[str]:
    return {component.designator for component in _components(listings)}


def _with_sides_from_names(boms: list[Listing], warnings: list[str]) -> list[Listing]:
    """One BOM may be for a "front panel"; only a top and bottom pair shows that sides are meant."""
    sides = [side_in_name(bom.source.path.stem) for bom in boms]
    if set(sides) != {"top", "bottom"} or any(bom.has_sides for bom in boms):
        return boms
    warnings.append(f"{_names(boms)}: only the files' names give the sides. Check them.")
    return [
        bom._replace(has_sides=True, components=[replace(c, side=side) for c in bom.components])
        for bom, side in zip(boms, sides, strict=True)
    ]


def _check_overlap(listings: Sequence[Listing], warnings: list[str]) -> None:
    for pair in combinations(listings, 2):
        first, second = (
            {c.designator: c.side for c in x.components if c.designator[-1:] not in "*?"}
            for x in pair
        )
        shared = [name for name in first if name in second]
        same = [n for n in shared if {first[n], second[n]} != {"top", "bottom"}]
        if 2 * len(same) > min(len(first), len(second)):
            raise InputError(
                f"{_names(pair)}: two files of one kind both list {listed(same, most=8)}, "
                "which would count twice. "
                "Give one BOM, and one placement file for each side, of one board."
            )
        if shared:
            warnings.append(
                f"{_names(pair)}: both list {listed(shared, most=8)}. Each mention was counted."
            )


def _one_package_a_part(
    components: list[Component], place: str, warnings: list[str]
) -> list[Component]:
    """A part has one body, so a number that comes with several packages is several parts."""
    packages: dict[str, set[str]] = defaultdict(set)
    for component in components:
        if component.part_number and not component.dnp:
            name = recognized_name(component.package) or component.package.casefold()
            packages[component.part].add(name)
    mixed = {part: None for part, names in packages.items() if len(names) > 1}
    if mixed:
        warnings.append(
            f"{place}: the part number {listed(list(mixed), most=8)} comes with more than one "
            "package. Each package was taken as a part of its own; check the numbers."
        )
    return [
        replace(c, part=part_name(c.part, c.package)) if c.part in mixed else c for c in components
    ]
