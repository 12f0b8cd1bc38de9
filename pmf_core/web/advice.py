"""Best heads that were asked for on the page of a setup or a line."""

from dataclasses import dataclass, field
from datetime import UTC, datetime

from pmf_core.jobs.advise import Advice
from pmf_core.reports.held import MODULE, SIDE, VOLUME
from pmf_core.reports.page_table import Listing, listing
from pmf_core.reports.table import Column, Kind, Table


@dataclass(frozen=True)
class Asked:
    """`place` is a noun and a name. It has `advice`, or else the `refusal` says why not."""

    place: tuple[str, str]
    advice: Advice | None = None
    refusal: str = ""
    at: datetime = field(default_factory=lambda: datetime.now(UTC))

    @property
    def is_timed(self) -> bool:
        """Whether its members' figures are seconds."""
        return self.place[0] == "line" and self.advice is not None and self.advice.target.is_timed

    @property
    def members(self) -> Listing:
        assert self.advice is not None
        kind: Kind = "estimate" if self.is_timed else "amount"
        each, weekly = ("Seconds", "Hours") if self.is_timed else ("Subtours", "Subtours")
        scale = 3600 if self.is_timed else 1
        today = Column(f"{each} today", kind, "today")
        advised = Column("As advised", kind, "advised")
        effect = Column("Effect", "text", "effect", is_filter=True)
        saved = Column(f"{weekly} saved a week", kind, lambda member: member.saved_a_week / scale)
        members = sorted(self.advice.members, key=lambda member: -abs(saved.getter(member)))
        columns = [MODULE, SIDE, effect, VOLUME, today, advised, saved]
        return listing(Table("Effect on each plan", columns, members), 10)
