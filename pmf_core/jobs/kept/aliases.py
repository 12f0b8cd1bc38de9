"""Names that may stand for one part. They are only suggested: a person merges them."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from pmf_core.catalog.footprints import recognize_footprint
from pmf_core.catalog.parts.readings import readings
from pmf_core.catalog.parts.values import read_ratings, read_value
from pmf_core.errors import InputError
from pmf_core.files.board import Component
from pmf_core.jobs.site import site_plant
from pmf_core.kept.boards import TEXTS, current_revisions
from pmf_core.kept.components import component_of, kinds_in
from pmf_core.kept.reading import read_kept
from pmf_core.pipeline.extract.from_plant import extract_modules
from pmf_core.pipeline.validate.nozzles import handlings_of
from pmf_core.plant.part import NO_PACKAGE
from pmf_core.plant.values import flag
from pmf_core.settings import Settings
from pmf_core.text_columns import distinct
from pmf_core.wording import suggestion

NUMBER = "maker's number"
# A distributor may put its own number for the maker in front.
_MAKERS_PREFIX = re.compile(r"^\d{2,3}-(?=[A-Za-z]{2})")


@dataclass
class Name:
    """A part as it is planned now, with all that its BOM lines say of it."""

    part: str
    sample: Component
    modules: set[str] = field(default_factory=set)

    @property
    def facts(self) -> dict[str, str]:
        c = self.sample
        found = read_ratings(c.value, c.description, "" if c.part_number else c.part)
        found |= {"package": _package(c), NUMBER: _key(c.part_number)}
        return {name: text for name, text in found.items() if text}


class Suggestion(NamedTuple):
    why: str
    # The first says most of the part, and so is the one to keep.
    names: list[Name]
    # Those that contradict neither the first nor each other.
    agreeing: list[str]
    # What two of them give differently.
    differing: list[str]
    boards: int


def best_suggestions(settings: Settings, words: str, most: int) -> tuple[list[Suggestion], int]:
    """The first of those that have all the words, and how many have them."""
    found = []
    for each in suggestions(_names(settings)):
        texts = [each.why, *(text for name in each.names for text in (name.part, *name.modules))]
        text = "\n".join(texts).casefold() if words else ""
        found += [each] * all(word in text for word in words.casefold().split())
    return found[:most], len(found)


def check_used(settings: Settings, names: Iterable[str]) -> None:
    """A slip would merge nothing, or have a part planned under a name that nobody knows."""
    plant = site_plant(settings)
    known = {name.part for name in _names(settings)}
    known |= {*plant.rules.aliases, *plant.rules.by_part, *plant.feeders}
    known |= {feeder.part for machine in plant.machines.values() for feeder in machine.loaded}
    for name in names:
        if name not in known:
            hint = suggestion(name, known) or " Write its name as a pick list does."
            raise InputError(f"No board or feeder has a part {name!r}.{hint}")


def suggestions(names: Iterable[Name]) -> list[Suggestion]:
    """Those that would join the most boards come first."""
    groups, whys = defaultdict[object, dict[str, Name]](dict), dict[object, str]()
    for name in names:
        for key, why in _likenesses(name.sample):
            groups[key][name.part] = name
            whys.setdefault(key, why)
    found, within = [], defaultdict[str, list[set[str]]](list)
    for key, group in sorted(groups.items(), key=lambda item: (-len(item[1]), str(item[0]))):
        # A group inside a larger one says nothing new, unless it has the same maker's number.
        is_told = any(group.keys() <= larger for larger in within[min(group)])
        is_same = any(group.keys() == larger for larger in within[min(group)])
        if len(group) > 1 and not is_same and not (is_told and not isinstance(key, str)):
            found.append(_suggestion(whys[key], list(group.values())))
            for part in group:
                within[part].append(set(group))
    return sorted(found, key=lambda s: (-s.boards, len(s.differing), s.why))


def _likenesses(c: Component) -> Iterator[tuple[object, str]]:
    if number := _key(c.part_number):
        yield number, f"The same {NUMBER}, {c.part_number}"
    if not (package := _package(c)):
        return
    if value := read_value(c.designator, c.package, c.value, c.description, c.part):
        yield (value, package), f"{value} in {package}"
        return
    # A type such as BSS138 is one BOM's value and another's number.
    for text in (c.value, c.part_number):
        if re.search(r"\d", text) and re.search("[A-Za-z]", text):
            yield (_key(text), package), f"{text} in {package}"


def _suggestion(why: str, names: list[Name]) -> Suggestion:
    names.sort(key=lambda name: (-len(name.facts), -len(name.modules), name.part))
    agreed: dict[str, str] = {}
    agreeing, given = [], defaultdict(set)
    for name in names:
        facts = name.facts
        if all(agreed.get(what, text) == text for what, text in facts.items()):
            agreed |= facts
            agreeing.append(name.part)
        for what, text in facts.items():
            given[what].add(text)
    differing = [what for what, texts in given.items() if len(texts) > 1]
    return Suggestion(
        why, names, agreeing, differing, len(set().union(*(n.modules for n in names)))
    )


def _names(settings: Settings) -> list[Name]:
    """The parts that machines place, in the plant's BOMs and on the kept boards."""
    found: dict[str, Name] = {}
    if not settings.has_plant:
        return []
    with closing(extract_modules(settings)) as snapshot:
        of_files = _of_files(settings, snapshot.plant.rules.aliases)
        for boms in snapshot.batches():
            handlings, of_row = handlings_of(boms)
            is_dnp, dnp = distinct(boms.rows["dnp"], lambda text: bool(flag(text)))
            is_placed = np.array([h.nozzles is not None for h in handlings], bool)[of_row]
            rows = boms.named_rows.filter(is_placed & ~np.array(is_dnp, bool)[dnp])
            columns = rows.select(["module", "part", "package", "description", "designators"])
            for module, part, package, prose, listed in zip(
                *columns.to_pydict().values(), strict=True
            ):
                if part and part not in found:
                    package = "" if package == NO_PACKAGE else package or ""
                    own = Component(
                        listed or "", part, package, part_number=part, description=prose or ""
                    )
                    found[part] = Name(part, of_files.get(part, own))
                if part:
                    found[part].modules.add(boms.modules[module].module_id)
    return list(found.values())


def _of_files(settings: Settings, aliases: Mapping[str, str]) -> dict[str, Component]:
    """A kept board tells a value from a maker's number, as a row of bom_lines cannot."""
    boards = read_kept(settings, lambda c: current_revisions(c, None, TEXTS[:1]))
    kinds = {kind: names[0] for board in boards for kind, names in kinds_in(board.components)}
    samples = [component_of(kind, designator) for kind, designator in kinds.items()]
    # The one that says most wins, so that merging hides no rating.
    samples.sort(key=lambda c: (len(read_ratings(c.value, c.description)), c.part not in aliases))
    return {aliases.get(c.part, c.part): c for c in samples}


def _package(c: Component) -> str:
    named = recognize_footprint(c.package) if c.package else None
    named = named or next(
        (f for _, f in readings(c.package, c.part, c.description or c.value)), None
    )
    return named.package if named else c.package.rpartition(":")[2].upper()


def _key(text: str) -> str:
    """A point stays, or 1.0K would be 10K."""
    return re.sub(r"[\s_-]", "", _MAKERS_PREFIX.sub("", text)).upper()
