"""Many rows in or out of our tables, by each database's fastest safe path."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from typing import Any, TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import sqlalchemy as sa

from pmf_core.database.column_types import arrow_schema
from pmf_core.database.copy_out import copy_out, csv_columns
from pmf_core.database.subquery import VERBATIM
from pmf_core.text_columns import bytes_of, concatenated, has_empty

T = TypeVar("T")

CHUNK_ROWS = 200_000
# While one end works on so many rows, the other has the next.
COPY_ROWS = 16_384
# Far below MariaDB's default max_allowed_packet of 16 MB.
STATEMENT_BYTES = 1_000_000
# Far below every driver's limit on parameters; SQLite's is the least, at 32,766.
MAX_PARAMETERS = 2000
_COPIED_TYPES = {pa.int64(), pa.float64(), pa.string(), pa.bool_()}


def in_chunks(values: Sequence[T]) -> Iterator[Sequence[T]]:
    """Pieces of `values` that are small enough for one IN list."""
    for start in range(0, len(values), MAX_PARAMETERS):
        yield values[start : start + MAX_PARAMETERS]


def read_rows(connection: sa.Connection, query: sa.Executable) -> list[dict[str, Any]]:
    """Plain dicts, which are several times quicker to make and read than SQLAlchemy's mappings."""
    result = connection.execute(query)
    names = list(result.keys())
    return [dict(zip(names, row, strict=True)) for row in result.all()]


def read_columns(connection: sa.Connection, query: sa.Select[*tuple[Any, ...]]) -> pa.Table:
    """For many rows, of which only a chunk is ever held as Python objects."""
    columns = arrow_schema(query.selected_columns)
    if connection.dialect.driver == "psycopg" and _COPIED_TYPES.issuperset(columns.types):
        tables = list(_copy_columns(connection, query, columns))
    else:
        chunks = connection.execute(query).partitions(MAX_PARAMETERS)
        tables = [pa.table(list(zip(*rows, strict=True)), schema=columns) for rows in chunks]
    return pa.concat_tables([columns.empty_table(), *tables]).combine_chunks()


def _copy_columns(
    connection: sa.Connection, query: sa.Select[*tuple[Any, ...]], columns: pa.Schema
) -> Iterator[pa.Table]:
    select = query.compile(connection, compile_kwargs={"render_postcompile": True})
    statement = f"COPY ({select}) TO STDOUT (FORMAT csv)"
    driver: Any = connection.connection.driver_connection
    with closing(copy_out(driver, statement, COPY_ROWS, select.params)) as pieces:
        yield from (csv_columns(text, columns) for text in pieces)


def insert_rows(connection: sa.Connection, table: sa.Table, rows: pa.Table) -> None:
    """Insert `rows` within the connection's transaction."""
    quote = connection.dialect.identifier_preparer.quote
    target = f"{quote(table.name)} ({', '.join(map(quote, rows.column_names))})"
    if connection.dialect.name in ("sqlite", "mysql", "mariadb"):
        # These keep no zone, and take a time as text in UTC.
        for index, field in enumerate(rows.schema):
            if pa.types.is_timestamp(field.type):
                text = rows[index].cast(pa.timestamp("us")).cast(pa.string())
                rows = rows.set_column(index, field.name, text)
    for batch in rows.to_batches(CHUNK_ROWS):
        if not len(batch):
            continue
        if connection.dialect.driver == "psycopg" and pa.binary() in rows.schema.types:
            _copy_binary(connection, target, table, batch)
        elif connection.dialect.driver == "psycopg":
            _copy(connection, target, batch)
        elif connection.dialect.name in ("mysql", "mariadb"):
            _insert_literals(connection, target, batch)
        elif connection.dialect.name == "sqlite":
            _insert_wide(connection, target, batch)
        else:
            connection.execute(table.insert(), batch.to_pylist())


def _copy(connection: sa.Connection, target: str, batch: pa.RecordBatch) -> None:
    # Arrow quotes every string and leaves nulls bare, which is how COPY tells them apart.
    options = pyarrow.csv.WriteOptions(include_header=False, batch_size=COPY_ROWS)
    driver: Any = connection.connection.driver_connection
    with driver.cursor() as cursor, cursor.copy(f"COPY {target} FROM STDIN (FORMAT csv)") as copy:
        for start in range(0, len(batch), COPY_ROWS):
            text = pa.BufferOutputStream()
            pyarrow.csv.write_csv(batch.slice(start, COPY_ROWS), text, options)
            copy.write(memoryview(text.getvalue()).cast("B"))


def _copy_binary(
    connection: sa.Connection, target: str, table: sa.Table, batch: pa.RecordBatch
) -> None:
    # Row by row, which still costs both ends less than hex digits would.
    kinds = [table.c[name].type.compile(connection.dialect) for name in batch.schema.names]
    driver: Any = connection.connection.driver_connection
    statement = f"COPY {target} FROM STDIN (FORMAT binary)"
    with driver.cursor() as cursor, cursor.copy(statement) as copy:
        copy.set_types([kind.partition("(")[0].lower() for kind in kinds])
        for row in zip(*batch.to_pydict().values(), strict=True):
            copy.write_row(row)


def _insert_literals(connection: sa.Connection, target: str, batch: pa.RecordBatch) -> None:
    # LOAD DATA LOCAL is often switched off, and cuts over-long values without an error.
    values = pc.binary_join_element_wise(*map(_literal, batch.columns), ",")
    data, offsets = bytes_of(concatenated(",(", values, ")"))
    firsts = np.unique(offsets[:-1] // STATEMENT_BYTES, return_index=True)[1]
    for start, end in zip(offsets[firsts], [*offsets[firsts[1:]], offsets[-1]], strict=True):
        rows = data[start + 1 : end].tobytes().decode("ascii")
        statement = f"INSERT INTO {target} VALUES {rows}"
        connection.exec_driver_sql(statement, execution_options=VERBATIM)


def _literal(column: pa.Array) -> pa.Array:
    """SQL for each value. Text that an SQL mode could read otherwise goes as hex digits."""
    if column.type == pa.string() and _is_plain(column):
        return concatenated("'", column, "'").fill_null("NULL")
    if column.type == pa.string():
        return concatenated("_utf8mb4 x'", _hex(column), "'").fill_null("NULL")
    if column.type == pa.binary():
        return concatenated("x'", _hex(column), "'").fill_null("NULL")
    return column.cast(pa.string()).fill_null("NULL")


def _is_plain(column: pa.Array) -> bool:
    """All printable ASCII, with no quote or backslash. Some modes take empty text for null."""
    data = bytes_of(column)[0]
    is_odd = (data < ord(" ")) | (data > ord("~")) | (data == ord("'")) | (data == ord("\\"))
    return not is_odd.any() and not has_empty(column)


def _hex(column: pa.Array) -> pa.Array:
    data, offsets = bytes_of(column)
    digits = pa.py_buffer(data.tobytes().hex().encode("ascii"))
    text = pa.StringArray.from_buffers(len(column), pa.py_buffer(2 * offsets), digits)
    return pc.if_else(column.is_valid(), text, None) if column.null_count else text


def _insert_wide(connection: sa.Connection, target: str, batch: pa.RecordBatch) -> None:
    # Many rows a statement spare the driver most of its work for each row.
    width = batch.num_columns
    values: list[Any] = [None] * (width * len(batch))
    for index, column in enumerate(batch.columns):
        values[index::width] = column.to_pylist()
    row, step = f"({','.join('?' * width)})", MAX_PARAMETERS // width * width
    for start in range(0, len(values), step):
        chunk = tuple(values[start : start + step])
        rows = ",".join([row] * (len(chunk) // width))
        connection.exec_driver_sql(f"INSERT INTO {target} VALUES {rows}", chunk)
