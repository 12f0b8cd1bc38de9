"""SQL around a site's query. Only a query can stand inside another, so nothing that writes can."""

import re
from collections.abc import Collection, Iterator
from typing import Any

COMMENT = r"--[^\n]*|/\*(?:(?!\*/).)*\*/"
_TOKEN = re.compile(rf"""{COMMENT}|'[^']*'|"[^"]*"|\[[^\]]*\]|[()]|[\w@#$]+""", re.DOTALL)
# The execution option by which % and : in a statement mean nothing to the driver.
VERBATIM = {"no_parameters": True}

# With more, the search costs the server as much as sending every row.
MAX_SOUGHT = 20
# Servers refuse a very long pattern.
_LONGEST_PIECE = 100
# Characters that mean nothing in a literal or a pattern of any database.
_PLAIN = re.compile(r"[a-z0-9 _/-]+")
POSTGRES_BYTEA = 17
# Whole numbers, text and decimals.
_POSTGRES_CAST_ALIKE = {20, 21, 23, 25, 1042, 1043, 1700}
# Whole numbers, decimals and text. The server spells the other types unlike the driver.
_MYSQL_SPELT_ALIKE = {1, 2, 3, 8, 9, 15, 246, 249, 250, 251, 252, 253, 254}


def select_from(query: str, kind: str, columns: str = "*", where: str | None = None) -> str:
    before = after = ""
    if kind in ("mssql", "oracle"):
        before, query, after = _parts(query, kind)
    condition = f" WHERE {where}" if where else ""
    return f"{before}SELECT {columns} FROM (\n{query}\n) q{condition}{after}"


def _parts(query: str, kind: str) -> tuple[str, str, str]:
    """What must stand before a subquery, what may stand in it, and what must follow it.

    SQL Server takes no WITH or OPTION inside, and Oracle no WITH inside another.
    """
    words = list(_outermost_words(query))
    places = dict(reversed(words))
    start = places.get("SELECT", 0) if words and words[0][0] == "WITH" else 0
    end = places.get("OPTION", len(query)) if kind == "mssql" else len(query)
    inside = query[start:end]
    if kind == "mssql" and "ORDER" in places and not places.keys() & {"TOP", "OFFSET"}:
        inside += "\nOFFSET 0 ROWS"
    return query[:start], inside, query[end:] and f"\n{query[end:]}"


def _outermost_words(query: str) -> Iterator[tuple[str, int]]:
    depth = 0
    for token in _TOKEN.finditer(query):
        depth += (token[0] == "(") - (token[0] == ")")
        if not depth and token[0].isalpha():
            yield token[0].upper(), token.start()


def may_spell(column: str, type_code: Any, keys: Collection[str], kind: str) -> str | None:
    """A condition that holds at least where the column's text, once folded, is one of `keys`.

    Servers fold letters in ways of their own, so they judge only values of plain ASCII, and let
    all others through. They search within a value, which may be padded or end in `.0`. None means
    that nothing can be promised.
    """
    sought = set()
    for key in keys:
        # These may be our own spelling of a NUL, a stray byte or a bit.
        if "\N{SYMBOL FOR NULL}" in key or "\\" in key or key in ("0", "1"):
            return None
        if key.isascii():
            sought.add(max(_PLAIN.findall(key), key=len, default="")[:_LONGEST_PIECE])
    if "" in sought or len(sought) > MAX_SOUGHT:
        return None
    if kind == "postgresql" and type_code != POSTGRES_BYTEA:
        spelt = f"{column}::text" if type_code in _POSTGRES_CAST_ALIKE else f"concat({column})"
        text = f'{spelt} COLLATE "C"'
        # The pattern is right in every encoding, but takes several times as long.
        odd = (
            "CASE WHEN (SELECT current_setting('server_encoding') = 'UTF8') "
            f"THEN octet_length({text}) <> length({text}) ELSE {text} ~ '[^ -~]' END"
        )
        # The planner expects few rows of an equation, and only then shares the scan among cores.
        return _any_of(f"({odd})::int = 1", f"lower({text})", sought)
    if kind == "mysql" and type_code in _MYSQL_SPELT_ALIKE:
        # A server may be set to ignore the spaces in a pattern.
        pattern = "|".join(["[^ -~]", *(piece.replace(" ", ".") for piece in sorted(sought))])
        text = f"CONVERT({column} USING utf8mb4) COLLATE utf8mb4_general_ci"
        # MySQL makes NULL of text that it cannot convert.
        return f"({text} REGEXP '{pattern}') IS NOT FALSE"
    if kind == "sqlite":
        odd = f"typeof({column}) IN ('real', 'blob') OR {column} GLOB '*[^ -~]*'"
        return _any_of(odd, column, sought)
    return None


def _any_of(is_odd: str, text: str, sought: set[str]) -> str:
    return " OR ".join([is_odd, *(f"{text} LIKE '%{piece}%'" for piece in sorted(sought))])
