from collections import Counter

from hypothesis import given
from hypothesis import strategies as st

from pmf_core.planning.programs.gantry import Rack
from pmf_core.planning.week.plan import Batch
from pmf_core.plant.gantry import LoadedFeeder
from pmf_core.results.kinds.week.inputs import Shelves
from pmf_core.results.kinds.week.slots import Racks

WIDTHS = {"a": 1, "b": 1, "c": 1, "d": 1, "e": 2, "f": 2, "g": 3, "h": 4}


def racks_with(slots, *loaded):
    return Racks(Shelves([Rack("r", (0, 0), (8, 0), slots)], loaded, WIDTHS))


def change(racks, on, picked):
    """What is taken off, kept and loaded, where the search wants these feeders on."""
    batch = Batch("job", "line", 0, 0, 0, (), {"M": tuple(on)}, {"M": ()}, {"M": ()}, 0)
    batch = racks.change(batch, "M", dict.fromkeys(picked, 1))
    return ["".join(parts["M"]) for parts in (batch.unload, batch.keep, batch.load)]


def test_an_idle_feeder_in_the_way_comes_off_until_it_is_needed():
    racks = racks_with(5, LoadedFeeder("a", "r", 2), LoadedFeeder("b", "r", 5))
    assert change(racks, "abg", "ag") == ["b", "a", "g"]
    assert change(racks, "abg", "g") == ["", "ag", ""]
    assert change(racks, "abg", "b") == ["", "ag", "b"]


@given(st.lists(st.tuples(st.permutations("abcdefgh"), st.integers(1, 5)), max_size=8))
def test_whatever_fits_one_rack_is_seated_and_what_is_kept_stays(batches):
    racks, was_on = racks_with(8), set()
    for order, count in batches:
        on = [p for n, p in enumerate(order) if sum(map(WIDTHS.get, order[: n + 1])) <= 8]
        before = racks.seats
        unload, keep, load = map(set, change(racks, on, on[:count]))
        assert unload | keep == was_on
        assert set(on[:count]) <= (was_on := keep | load) == racks.seats.keys()
        assert all(racks.seats[part] == before[part] for part in keep)
        taken = Counter(x for part, seat in racks.seats.items() for x in racks.taken_by(part, seat))
        assert set(taken.values()) == {1}
        assert {slot for _, slot in taken} <= set(range(1, 9))
