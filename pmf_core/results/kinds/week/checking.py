"""Holds a stored week against its own stored inputs, with no solver."""

from collections import Counter
from math import isclose

from pmf_core.errors import CertificateError
from pmf_core.planning.week.certificate import check_week
from pmf_core.results.kinds.line.columns import part_of
from pmf_core.results.kinds.week.columns import COUNTS, IDENTITY, week_rows
from pmf_core.results.kinds.week.programs import Shares
from pmf_core.results.kinds.week.slots import Racks
from pmf_core.results.kinds.week.stored import StoredWeek
from pmf_core.results.result import require_same


def check(stored: StoredWeek) -> None:
    stored.hold_against({**IDENTITY, **COUNTS}, ())
    week, jobs = stored.week(), stored.jobs
    check_week(week, **jobs.arguments(week.left_out))
    _check_seats(stored)
    _check_programs(stored)
    for table, rows in week_rows(jobs, week, stored.seating, stored.week("by_due_date_")).items():
        if len(rows) != len(found := stored.details[table]):
            raise CertificateError(f"pmf_{table} has {len(found):,} rows, not {len(rows):,}")
        for row, expected in zip(found, rows, strict=True):
            # Hours have been turned into seconds and back.
            near = {
                n: v for n, v in row.items() if type(v) is float and isclose(v, expected[n] or 0)
            }
            known = expected | near | {"plan_id": row["plan_id"]}
            require_same(row, known, f"in pmf_{table}, a row's")


def _check_seats(stored: StoredWeek) -> None:
    racks = {name: Racks(shelves) for name, shelves in stored.inputs.machines.items()}
    for batch in stored.batches:
        for name in batch.load.keys() & racks.keys():
            own, seats = racks[name], stored.seating.get((batch.job, name), {})
            stay = {part: own.seats[part] for part in batch.keep[name] if part in own.seats}
            taken = Counter(slot for p, seat in seats.items() for slot in own.taken_by(p, seat))
            # Feeders that overlap in loaded_feeders are not the week's fault.
            new = [slot for p in seats.keys() - stay.keys() for slot in own.taken_by(p, seats[p])]
            if not stay.items() <= seats.items():
                raise CertificateError(f"in the batch of {batch.job!r}, a kept feeder has moved")
            if any(taken[x] > 1 or not 1 <= x[1] <= own.sizes.get(x[0], 0) for x in new):
                raise CertificateError(f"in the batch of {batch.job!r}, a slot is not free")
            own.seats = seats


def _check_programs(stored: StoredWeek) -> None:
    shares = Shares(stored.jobs)
    for sequence, batch in enumerate(stored.batches, start=1):
        for load in batch.loads:
            share, program = shares.of(batch, load), stored.program(sequence, load.name)
            whose = f"the program of {load.name} for {batch.job!r}"
            if (share and share.pieces) != (program and program.inputs.pieces):
                raise CertificateError(f"{whose} does not place that machine's share")
            if program:
                program.check()
                seconds = {"seconds": program.figures and program.figures["seconds"]}
                require_same(seconds, stored.program_rows[sequence, load.name], f"in {whose},")
                seats = stored.seating.get((batch.job, load.name), {})
                on = {(part_of(part), *seat) for part, seat in seats.items()}
                if any((x["part"], x["rack"], x["slot"]) not in on for x in program.feeder_rows):
                    raise CertificateError(f"{whose} picks from a slot that holds another feeder")
