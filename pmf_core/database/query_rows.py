"""Streams a query's rows as Arrow batches of trimmed text, whatever types the driver gives."""

from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from contextlib import closing, suppress
from decimal import Decimal
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import sqlalchemy as sa

from pmf_core.database.copy_out import copy_out, csv_columns
from pmf_core.database.row_packets import RawColumn, has_row_packets, row_packets
from pmf_core.database.subquery import POSTGRES_BYTEA, VERBATIM, select_from
from pmf_core.text_columns import bytes_of, distinct, has_empty

# A chunk fits a socket's buffers, so the server goes on sending while we parse.
CHUNK_ROWS = 20_000
# float4, float8 and numeric
_POSTGRES_FRACTIONS = {700, 701, 1700}
_RESULT_INCOMPLETE = 1931


def query_columns(connection: sa.Connection, query: str) -> dict[str, Any]:
    """The names of the query's columns, each with its type code."""
    probe = select_from(query, connection.dialect.name, where="1 = 0")
    if connection.dialect.driver == "psycopg":
        driver: Any = connection.connection.driver_connection
        # Binary results need the extended protocol, which refuses a second statement.
        with driver.cursor(binary=True) as cursor:
            return {column.name: column.type_code for column in cursor.execute(probe).description}
    with connection.exec_driver_sql(probe, execution_options=VERBATIM) as result:
        return {column[0]: column[1] for column in result.cursor.description}


def query_rows(
    connection: sa.Connection, query: str, columns: Mapping[str, Any], where: str | None = None
) -> Generator[list[pa.Array], None, None]:
    """The given columns of the query, in chunks. Blank values are null, and 12.0 is 12."""
    quote = connection.dialect.identifier_preparer.quote_identifier
    select = select_from(query, connection.dialect.name, ", ".join(map(quote, columns)), where)
    driver: Any = connection.connection.driver_connection
    if connection.dialect.driver == "psycopg":
        chunks = _copy_out(driver, select, list(columns.values()))
    elif connection.dialect.driver == "pymysql" and has_row_packets(driver):
        chunks = _from_packets(connection, select)
    elif connection.dialect.name == "sqlite":
        chunks = _fetch_sqlite(driver, select)
    else:
        chunks = _fetch(connection, select)
    for chunk in chunks:
        yield list(map(trimmed, chunk))
    if connection.dialect.name in ("mysql", "mariadb"):
        _raise_if_incomplete(connection)


def _raise_if_incomplete(connection: sa.Connection) -> None:
    """MariaDB ends a query at its limit on recursion or on rows examined with a mere warning."""
    for _, code, message in connection.exec_driver_sql("SHOW WARNINGS").all():
        if code == _RESULT_INCOMPLETE:
            raise connection.dialect.loaded_dbapi.DataError(code, message)


def _copy_out(driver: Any, select: str, types: list[Any]) -> Iterator[list[pa.Array]]:
    raw = pa.schema([(str(index), pa.binary()) for index in range(len(types))])
    # A SQL_ASCII database holds whatever bytes its clients sent, and cannot convert them.
    is_raw = driver.info.parameter_status("server_encoding") == "SQL_ASCII"
    copy = f"COPY ({select}) TO STDOUT (FORMAT csv, ENCODING '{'SQL_ASCII' if is_raw else 'UTF8'}')"
    with closing(copy_out(driver, copy, CHUNK_ROWS)) as pieces:
        for text in pieces:
            yield [
                _postgres_text(_whole(column), code, driver.info.encoding)
                for column, code in zip(csv_columns(text, raw).columns, types, strict=True)
            ]


def _postgres_text(column: pa.Array, type_code: int, encoding: str) -> pa.Array:
    if type_code == POSTGRES_BYTEA:
        return _converted(column, lambda digits: bytes.fromhex(digits[2:].decode()))
    text = _decoded(column, encoding)
    return _without_zeros(text) if type_code in _POSTGRES_FRACTIONS else text


def _decoded(column: pa.Array, encoding: str) -> pa.Array:
    """Each value as UTF-8 if it is that, which other text hardly ever is by chance."""

    def decode(value: bytes) -> str:
        try:
            return value.decode()
        except UnicodeDecodeError:
            return value.decode(encoding, "backslashreplace")

    # Arrow checks value by value, which takes many times as long as seeing that all is ASCII.
    if bytes_of(column)[0].max(initial=0) < 0x80:
        return column.view(pa.string())
    with suppress(pa.ArrowInvalid):
        return column.cast(pa.string())
    return _converted(column, decode)


def _converted(column: pa.Array, convert: Callable[[bytes], Any]) -> pa.Array:
    def read(value: Any) -> Any:
        return None if value is None else convert(value)

    values, index = distinct(column, read)
    return as_text(values).take(index)


def _from_packets(connection: sa.Connection, select: str) -> Iterator[list[pa.Array]]:
    driver: Any = connection.connection.driver_connection
    try:
        with closing(row_packets(driver, select, CHUNK_ROWS)) as pieces:
            yield from (list(map(_mysql_text, columns)) for columns in pieces)
    finally:
        if not driver.open:
            connection.invalidate()


def _mysql_text(column: RawColumn) -> pa.Array:
    values, encoding, convert = column
    if encoding and not convert:
        return _decoded(values, encoding)

    def as_the_driver_would(raw: bytes) -> Any:
        value = raw.decode(encoding) if encoding else raw
        return convert(value) if convert else value

    return _converted(values, as_the_driver_would)


def _whole(column: pa.ChunkedArray) -> pa.Array:
    return column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()


def _without_zeros(column: pa.Array) -> pa.Array:
    if not pc.any(pc.match_substring(column, ".")).as_py():
        return column
    return pc.replace_substring_regex(column, r"\.0+$", "")


def _fetch(connection: sa.Connection, select: str) -> Iterator[list[pa.Array]]:
    options = VERBATIM | {"stream_results": True}
    with connection.exec_driver_sql(select, execution_options=options) as result:
        yield from map(_columns, result.partitions(CHUNK_ROWS))


def _fetch_sqlite(driver: Any, select: str) -> Iterator[list[pa.Array]]:
    # One value that is not UTF-8 would otherwise fail the whole query.
    driver.text_factory = bytes
    try:
        with closing(driver.execute(select)) as cursor:
            while rows := cursor.fetchmany(CHUNK_ROWS):
                yield _columns(rows)
    finally:
        driver.text_factory = str


def _columns(rows: Sequence[Sequence[Any]]) -> list[pa.Array]:
    # Several times quicker than zip(*rows).
    values, width = list(chain.from_iterable(rows)), len(rows[0])
    return [as_text(values[index::width]) for index in range(width)]


def as_text(values: Sequence[Any]) -> pa.Array:
    """A driver's values as a column of text."""
    kinds = set(map(type, values)) - {type(None)}
    try:
        if kinds <= {str}:
            return pa.array(values, pa.string())
        if kinds == {int}:
            return pa.array(values, pa.int64()).cast(pa.string())
        if kinds == {bytes} and b"\0" not in values and b"\1" not in values:
            return pa.array(values, pa.binary()).cast(pa.string())
    except (pa.ArrowInvalid, OverflowError):
        pass
    texts = {value: _text(value) for value in set(values)}
    return pa.array([texts[value] for value in values], pa.string())


def _text(value: Any) -> str | None:
    if isinstance(value, bytes):
        # MariaDB gives BIT(1) as one byte.
        return str(value[0]) if value in (b"\0", b"\1") else value.decode(errors="backslashreplace")
    if isinstance(value, int | float | Decimal):
        digits = str(int(value) if isinstance(value, bool) else value)
        whole, _, fraction = f"{Decimal(digits):f}".partition(".")
        return f"{whole}.{fraction}" if fraction.strip("0") else whole
    return None if value is None else str(value)


def trimmed(column: pa.Array) -> pa.Array:
    """Text as every plant table holds it. Blank values are null."""
    if column.null_count == len(column):
        return column
    data, offsets = bytes_of(column)
    # Most columns begin and end every value with plain ASCII, and are quicker seen than trimmed.
    edges = data.take(np.concatenate([offsets, offsets - 1]), mode="clip") if len(data) else data
    if ((edges <= 0x20) | (edges >= 0x80)).any():
        column = pc.utf8_trim_whitespace(column)
    # PostgreSQL cannot store NUL.
    if not data.all():
        column = pc.replace_substring(column, "\0", "\N{SYMBOL FOR NULL}")
    if not has_empty(column):
        return column
    return pc.if_else(pc.equal(pc.binary_length(column), 0), None, column)
