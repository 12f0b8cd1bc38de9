"""A save that would undo a colleague's change is put to the planner first.

A form says what it showed of each thing, by `seen_field`. Its action writes inside `unchanged`.
"""

import json
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress

from starlette.datastructures import FormData

# A thing's values under the labels that a person knows them by. None if there is no such thing.
State = Mapping[str, object] | None
Texts = dict[str, str]

FIELD = "seen"
_saving = threading.RLock()


class Conflict(Exception):
    """`changes` has what the form showed of each thing, and what is there now."""

    def __init__(self, form: FormData, changes: dict[str, tuple[Texts, Texts]]) -> None:
        self.changes = changes
        seen = seen_in(form) | {thing: now for thing, (_, now) in changes.items()}
        # The same form, as sent by someone who knows of the changes.
        self.fields = [(n, v) for n, v in form.multi_items() if n != FIELD and isinstance(v, str)]
        self.fields += [(FIELD, seen_value(thing, state)) for thing, state in seen.items()]


@contextmanager
def unchanged(form: FormData, read: Callable[[], Mapping[str, State]]) -> Iterator[None]:
    """`read` gives the things that the block will write. The desk saves nothing else meanwhile.

    A thing that the form does not speak of must not exist, so that adding never replaces.
    """
    seen = seen_in(form)
    with _saving:
        states = {thing: (seen.get(thing, {}), _texts(now)) for thing, now in read().items()}
        if changes := {thing: pair for thing, pair in states.items() if pair[0] != pair[1]}:
            raise Conflict(form, changes)
        yield


def seen_value(thing: str, state: State) -> str:
    return json.dumps([thing, _texts(state)])


def seen_in(form: FormData) -> dict[str, Texts]:
    seen = {}
    for value in form.getlist(FIELD):
        with suppress(ValueError, TypeError, RecursionError):
            thing, state = json.loads(str(value))
            seen[str(thing)] = _texts(dict(state))
    return seen


def _texts(state: State) -> Texts:
    return {label: "" if value is None else str(value) for label, value in (state or {}).items()}
