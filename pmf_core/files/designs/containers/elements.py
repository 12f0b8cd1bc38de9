"""XML, one wanted element at a time. No entity is expanded and no DTD is fetched."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement
from xml.parsers import expat

from pmf_core.files.designs import limits
from pmf_core.files.sheets.limits import MEGABYTE

_TAG_BYTES = 8 * MEGABYTE
_TEXT_LETTERS = 1000


class Record(NamedTuple):
    """An element, without namespaces. `above` has the open tags and their attributes."""

    element: Element
    above: tuple[tuple[str, dict[str, str]], ...]
    place: str

    def within(self, tag: str) -> dict[str, str] | None:
        return next((fields for name, fields in reversed(self.above) if name == tag), None)


@contextmanager
def reading(record: Record) -> Iterator[Element]:
    """Gives a bad number in the record its place."""
    with limits.reading(lambda: record.place, f"<{record.element.tag}>"):
        yield record.element


def records(
    data: bytes, place: object, wanted: Collection[str], with_text: Collection[str] = ()
) -> Iterator[Record]:
    """`wanted` holds tags, or "parent/tag" where a tag is wanted under one parent only.

    Only the tags in `with_text` keep their text.
    """
    if not data or data.isspace():
        raise limits.damaged(place, "the file is empty")
    if data.count(b"<") > limits.TAGS:
        raise limits.too_large(place, f"it has over {limits.TAGS:,} tags")
    collector = _Collector(place, wanted, with_text)
    parser, data = collector.parser, data.lstrip()
    try:
        for start in range(0, len(data), MEGABYTE):
            parser.Parse(data[start : start + MEGABYTE], False)
            if start - parser.CurrentByteIndex > _TAG_BYTES:
                what = f"one tag is over {_TAG_BYTES // MEGABYTE} MB"
                raise limits.too_large(collector.here(), what)
            yield from collector.take()
    except expat.ExpatError as error:
        cause = f"the XML is broken ({expat.ErrorString(error.code)})"
        raise limits.damaged(f"{place} line {error.lineno:,}", cause) from None
    try:
        parser.Parse(b"", True)
    except expat.ExpatError as error:
        raise limits.damaged(f"{place} line {error.lineno:,}", "the file is cut off") from None
    yield from collector.take()


class _Collector:
    def __init__(self, place: object, wanted: Collection[str], with_text: Collection[str]) -> None:
        self.place, self.with_text = place, with_text
        self.wanted = {tuple(name.rpartition("/")[::2]) for name in wanted}
        self.tags = {tag for _, tag in self.wanted}
        self.above: list[tuple[str, dict[str, str]]] = [("", {})]
        self.building: list[Element] = []
        self.items = 0
        self.started = ""
        self.done: list[Record] = []
        self.parser = expat.ParserCreate("utf-8")
        self.parser.specified_attributes = True
        self.parser.StartElementHandler = self.start
        self.parser.EndElementHandler = self.end
        self.parser.EntityDeclHandler = self.refuse_entity
        if with_text:
            self.parser.CharacterDataHandler = self.text

    def here(self) -> str:
        return f"{self.place} line {self.parser.CurrentLineNumber:,}"

    def take(self) -> list[Record]:
        done, self.done = self.done, []
        return done

    def refuse_entity(self, *_: object) -> None:
        raise limits.has_entity(self.here())

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if ":" in tag:
            tag = tag.rpartition(":")[2]
        if len(self.above) + len(self.building) > limits.NESTING:
            raise limits.too_large(self.here(), f"tags are nested over {limits.NESTING} deep")
        if self.building:
            self.building.append(SubElement(self.building[-1], tag, attributes))
            self.items += 1
            if self.items > limits.RECORD_ITEMS:
                what = f"one record has over {limits.RECORD_ITEMS:,} tags"
                raise limits.too_large(self.started, what)
        elif tag in self.tags and self.wanted & {("", tag), (self.above[-1][0], tag)}:
            self.building.append(Element(tag, attributes))
            self.items, self.started = 0, self.here()
        else:
            self.above.append((tag, attributes))

    def text(self, text: str) -> None:
        if self.building and (element := self.building[-1]).tag in self.with_text:
            element.text = ((element.text or "") + text)[:_TEXT_LETTERS]

    def end(self, _: str) -> None:
        if not self.building:
            self.above.pop()
        elif len(self.building) > 1:
            self.building.pop()
        else:
            self.done.append(Record(self.building.pop(), tuple(self.above), self.started))
