"""What is known about a result."""

from enum import StrEnum


class Status(StrEnum):
    """Each member equals its string."""

    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    INVALID = "invalid"
    # The last two arise only from a search that ends without a proof.
    FEASIBLE = "feasible"
    UNKNOWN = "unknown"
