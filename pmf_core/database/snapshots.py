"""How each database is made to show all its tables as of one moment, and what can spoil that."""

from collections.abc import Sequence

import sqlalchemy as sa

from pmf_core.database.subquery import VERBATIM, select_from

# Servers would wait for a locked table for ever, and say nothing.
LOCK_SECONDS = 20

# PostgreSQL finds tables through today's catalog, and rows through the snapshot. So a table that is
# truncated, renamed into place, or put behind a view or into a partition meanwhile shows its rows
# from before it was filled. Its catalog rows, as the snapshot sees them, then name in xmax a later
# transaction that has committed. The arithmetic gives that 32-bit number its epoch.
_REDEFINED = """
    WITH used AS (
        SELECT l.relation, c.relnamespace, c.oid IS NULL AS is_new, c.xmax AS changer
        FROM pg_locks l LEFT JOIN pg_class c ON c.oid = l.relation
        WHERE l.pid = pg_backend_pid() AND l.locktype = 'relation'
    ), changes AS (
        SELECT changer FROM used
        UNION ALL SELECT xmax FROM pg_namespace WHERE oid IN (SELECT relnamespace FROM used)
        UNION ALL SELECT xmax FROM pg_rewrite WHERE ev_class IN (SELECT relation FROM used)
        UNION ALL SELECT xmax FROM pg_inherits WHERE inhparent IN (SELECT relation FROM used)
    )
    SELECT EXISTS (SELECT FROM used WHERE is_new) OR EXISTS (
        SELECT FROM changes, txid_snapshot_xmax(txid_current_snapshot()) latest
        WHERE 'committed' = CASE WHEN changer::text <> '0' THEN txid_status(
            latest + ((changer::text::bigint - latest + 2147483648) & 4294967295) - 2147483648
        ) END
    )
"""
_ALLOWS_SNAPSHOTS = "SELECT snapshot_isolation_state FROM sys.databases WHERE name = DB_NAME()"


def begin_snapshot(connection: sa.Connection, kind: str, at_first_row: bool = False) -> None:
    """Begin a transaction for reading. MariaDB can put its moment off until the first row."""
    send = connection.exec_driver_sql
    if kind == "postgresql":
        send("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
        # This query also takes the snapshot.
        send(f"SELECT set_config('lock_timeout', '{LOCK_SECONDS}s', true)")
    elif kind == "mysql":
        send(f"SET SESSION lock_wait_timeout = {LOCK_SECONDS}")
        send("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
        send(f"START TRANSACTION {'' if at_first_row else 'WITH CONSISTENT SNAPSHOT, '}READ ONLY")
    elif kind == "sqlite":
        send("BEGIN")
        send("SELECT count(*) FROM sqlite_master").all()
    elif kind == "mssql":
        # Its other consistent levels hold locks, which would stop the plant's own writers.
        level = "SNAPSHOT" if allows_snapshots(connection, kind) else "READ COMMITTED"
        # A transaction that has begun cannot turn into a snapshot.
        connection.rollback()
        connection.execution_options(isolation_level=level)
        send(f"SET LOCK_TIMEOUT {1000 * LOCK_SECONDS}")
        send("SET DEADLOCK_PRIORITY LOW")
        # Asking for an optional table that is absent must not end the transaction.
        send("SET XACT_ABORT OFF")
    elif kind == "oracle":
        # Readers neither wait nor block here.
        send("SET TRANSACTION READ ONLY")
    else:
        connection.execution_options(isolation_level="SERIALIZABLE")


def begin_anew_holding(connection: sa.Connection, queries: Sequence[str]) -> None:
    """On MariaDB, a new snapshot that is taken only once the queries' tables are all held.

    Merely planning a query may read a row, but a statement opens all its tables before that.
    """
    connection.rollback()
    begin_snapshot(connection, "mysql", at_first_row=True)
    if probes := [select_from(query, "mysql", "1", "1 = 0") for query in queries]:
        connection.exec_driver_sql(" UNION ALL ".join(probes), execution_options=VERBATIM).close()


def allows_snapshots(connection: sa.Connection, kind: str) -> bool:
    """SQL Server has them only once its administrator has switched them on."""
    return kind != "mssql" or connection.exec_driver_sql(_ALLOWS_SNAPSHOTS).scalar() == 1


def read_redefined_table(connection: sa.Connection, kind: str) -> bool:
    """Whether the snapshot was spoilt in a way that the server does not report by itself."""
    return kind == "postgresql" and bool(connection.exec_driver_sql(_REDEFINED).scalar())
