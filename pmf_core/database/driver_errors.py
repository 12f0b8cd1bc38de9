"""Tells passing database faults from lasting ones, and words them without passwords."""

import re
import sqlite3
from urllib.parse import quote

import sqlalchemy as sa

from pmf_core.errors import LockedError, PmfError, SettingsError, TransientError

# Connection lost or refused, too many connections, server stopping, deadlock.
_PASSING_MYSQL = {0, 1040, 1053, 1158, 1159, 1160, 1161, 1213, 1317, 1412, 1927}
_PASSING_MYSQL |= {2002, 2003, 2006, 2013, 2014, 2055}
_PASSING_SQLSTATES = ("08", "40", "53300", "57P", "25P03", "HYT0")
# A deadlock, a snapshot that is too old or whose table was altered, a connection lost or refused.
_PASSING_ELSEWHERE = {f"MSSQL-{number}" for number in (1205, 3958, 3961, 20003, 20009, 20047)}
_PASSING_ELSEWHERE |= {f"ORA-{n:05}" for n in (1033, 1089, 1466, 1555, 3113, 3114, 8103, 8176)}
_PASSING_ELSEWHERE |= {"ORA-12170", "ORA-12541", "DPY-4011", "DPY-6005"}
_LOCKED = ("SQLITE_BUSY", "SQLITE_LOCKED", "55P03", "1205", "MSSQL-1222")
_DENIED = ("42501", 1142, 1143, "MSSQL-229", "MSSQL-230", "ORA-01031", "ORA-41900")
# Oracle says the same of a table that the user has no right to at all.
_ABSENT = (1146, "MSSQL-208", "ORA-00942")
# libpq gives no code for a failure to connect, only words.
_LASTING_WORDS = (
    "authentication failed",
    "no password supplied",
    "does not exist",
    "pg_hba.conf",
    "permission denied",
    "not permitted to log in",
    "name or service not known",
    "nodename nor servname",
    "invalid",
)
_FULL_WORDS = ("disk is full", "no space left", "is full", "disk i/o error")


class DiskFull(PmfError):
    """The database has no room to write."""


def explain(error: BaseException, url: sa.URL, setting: str, place: str, remedy: str) -> PmfError:
    """The error to raise for one from the driver or SQLAlchemy."""
    cause = getattr(error, "orig", None) or error
    said = next(iter(str(cause).strip().splitlines()), type(cause).__name__)
    for secret in filter(None, [url.password, url.query.get("password"), url.query.get("passwd")]):
        said = said.replace(str(secret), "***").replace(quote(str(secret), safe=""), "***")
    said = f"{place}: {' '.join(said.split()).rstrip('.')}."
    if any(words in said.lower() for words in _FULL_WORDS):
        return DiskFull(f"{said} Free some disk space and run again.")
    code = _code(cause, url.get_backend_name())
    if str(code).startswith(_LOCKED):
        return LockedError(f"{said} Another session holds a lock; let it finish, or end it.")
    if _may_pass(cause, code):
        return TransientError(f"{said} Check that the database is up.")
    if code in _DENIED:
        return SettingsError(f"{said} Grant that right to the user in {setting}.")
    return SettingsError(f"{said} {remedy}")


def is_absent(error: sa.exc.DBAPIError, kind: str) -> bool:
    return _code(error.orig or error, kind) in _ABSENT


def is_denied(error: sa.exc.DBAPIError, kind: str) -> bool:
    return _code(error.orig or error, kind) in _DENIED


def may_not_write(error: sa.exc.DBAPIError, kind: str) -> bool:
    """PostgreSQL tells a user whose transactions are read-only of that, and not of rights."""
    return _code(error.orig or error, kind) in (*_DENIED, "25006")


def interruption(error: BaseException) -> BaseException | None:
    """The Ctrl-C or signal behind `error`: a query cut short makes its rollback fail too."""
    earlier = error.__context__
    while isinstance(earlier, Exception | GeneratorExit):
        earlier = earlier.__context__
    return earlier


def _code(cause: BaseException, kind: str) -> str | int | None:
    """SQLite's name for the fault, PostgreSQL's SQLSTATE, or the number that the others give it."""
    if isinstance(cause, sqlite3.Error):
        return getattr(cause, "sqlite_errorname", "SQLITE_ERROR")
    if kind == "oracle":
        return next(iter(re.findall(r"\b(?:ORA|DPY)-\d+", str(cause))), None)
    if kind == "mssql":
        return _sql_server_code(cause)
    if cause.args and isinstance(cause.args[0], int):
        return cause.args[0]
    return getattr(cause, "sqlstate", None)


def _sql_server_code(cause: BaseException) -> str | None:
    """pymssql begins with the number. ODBC begins with a SQLSTATE, and has it in the message."""
    first = next(iter(cause.args), None)
    if isinstance(first, str) and first.startswith(_PASSING_SQLSTATES):
        return first
    numbers = re.findall(r"^\(+(\d+),|\((\d+)\) \(SQL", str(cause.args))
    return f"MSSQL-{''.join(numbers[0])}" if numbers else None


def _may_pass(cause: BaseException, code: str | int | None) -> bool:
    lasting = any(words in str(cause).lower() for words in _LASTING_WORDS)
    if isinstance(code, int):
        return code in _PASSING_MYSQL and not lasting
    if code:
        return code.startswith(_PASSING_SQLSTATES) or code in _PASSING_ELSEWHERE
    classes = {parent.__name__ for parent in type(cause).__mro__}
    return bool(classes & {"OperationalError", "InterfaceError"}) and not lasting
