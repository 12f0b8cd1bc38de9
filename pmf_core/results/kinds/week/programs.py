"""Each machine's program for a batch, around the feeders that stay."""

import json
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace

from zstandard import ZstdError, compress, decompress

from pmf_core.errors import CertificateError
from pmf_core.planning.lines.plan import Load
from pmf_core.planning.week.plan import Batch, Week
from pmf_core.results.kinds.line.columns import part_of
from pmf_core.results.kinds.program.inputs import Fixed, ProgramInputs
from pmf_core.results.kinds.program.solving import make_program
from pmf_core.results.kinds.program.stored import StoredProgram
from pmf_core.results.kinds.week.jobs import Jobs
from pmf_core.results.kinds.week.slots import Racks
from pmf_core.results.result import ResultRow
from pmf_core.text_columns import to_json

# A job and a machine.
Key = tuple[str, str]


class Shares:
    """Cuts a machine's share of a batch out of its whole side."""

    def __init__(self, jobs: Jobs) -> None:
        wholes = map(ProgramInputs.read, jobs.inputs.programs)
        self.jobs = jobs
        self._wholes = {(x.module_id, x.side, x.line_id, x.setup_id): x for x in wholes}

    def of(self, batch: Batch, load: Load) -> ProgramInputs | None:
        plan, number = self.jobs.sides[batch.job].plans[batch.line], batch.loads.index(load)
        line_id = plan.target.name if plan.target.kind == "line" else None
        whole = self._wholes.get(
            (plan.module_id, plan.side, line_id, plan.target.setups[number].name)
        )
        return whole.share(batch.loads, number) if whole and load.assignments else None


def program_among(
    share: ProgramInputs, racks: Racks, picked: Collection[str], new: Collection[str]
) -> StoredProgram:
    """It may give the `new` feeders other seats, which `racks` then has."""
    reels = [reel._replace(width=racks.width(reel.part)) for reel in share.reels]
    # Of two feeders of one part, a program picks from the first that is fixed.
    seats = sorted(racks.seats.items(), key=lambda pair: (pair[0] not in picked, pair))
    twins = Counter(map(part_of, {*racks.seats, *new}))
    for free in ({part_of(part): part for part in new if twins[part_of(part)] == 1}, {}):
        fixed = [
            Fixed(part_of(p), *seat, racks.width(p)) for p, seat in seats if p not in free.values()
        ]
        program = make_program(replace(share, reels=reels, fixed=fixed))
        # The search may fail to pack wide feeders that have been packed already.
        if program.figures or not free or not set(new) <= racks.seats.keys():
            break
    for row in program.feeder_rows:
        if part := free.get(row["part"]):
            racks.seats[part] = row["rack"], row["slot"]
    return program


def program_rows(week: Week, programs: Mapping[Key, StoredProgram]) -> Iterator[ResultRow]:
    sequences = {batch.job: number for number, batch in enumerate(week.batches, start=1)}
    for (job, machine_id), program in programs.items():
        packed = {
            "inputs": program.document.inputs(),
            "row": program.row,
            "details": program.details,
        }
        yield {
            "sequence": sequences[job],
            "machine_id": machine_id,
            "seconds": program.figures and program.figures["seconds"],
            "program": compress(to_json(packed).encode()),
        }


def unpacked(program: bytes) -> StoredProgram:
    try:
        packed = json.loads(decompress(program))
    except ZstdError:
        raise CertificateError("a batch's program cannot be read") from None
    return StoredProgram.of(ProgramInputs.read(packed["inputs"]), packed["row"], packed["details"])
