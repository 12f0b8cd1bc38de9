"""Reading BOMs, placement files and plant tables as their tools and people saved them."""

from pmf_core.files.board import Board, Component
from pmf_core.files.counts import BoardCounts, count_board
from pmf_core.files.fields import Field
from pmf_core.files.joining import read_board
from pmf_core.files.table import TABLE_SUFFIXES, read_table

__all__ = [
    "TABLE_SUFFIXES",
    "Board",
    "BoardCounts",
    "Component",
    "Field",
    "count_board",
    "read_board",
    "read_table",
]
