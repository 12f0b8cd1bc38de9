"""Searches are limited by work and not by time, so that their results repeat."""


class OutOfEffort(Exception):
    """The search stopped with its question undecided."""


class Effort:
    """The work that may still be spent, in units of the search's own."""

    def __init__(self, left: int) -> None:
        self.left = left

    def spend(self, units: int) -> None:
        self.left -= units
        if self.left < 0:
            raise OutOfEffort
