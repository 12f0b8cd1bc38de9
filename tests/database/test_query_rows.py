"""Values arrive as they were stored, however the server and the connection are set."""

import random
from contextlib import closing, contextmanager

import pytest
import sqlalchemy as sa

from pmf_core.database import query_rows as reading
from pmf_core.database.engine import Database
from pmf_core.errors import SettingsError, TransientError
from pmf_core.plant.reader import open_plant, read_plant
from pmf_core.plant.values import id_key
from tests.site import Site, new_site


@pytest.fixture
def mariadb(tmp_path):
    with new_site("mariadb", tmp_path) as site:
        yield site


@pytest.fixture
def postgres(tmp_path):
    with new_site("postgres", tmp_path) as site:
        yield site


def with_options(url, **options):
    return sa.make_url(url).update_query_dict(options).render_as_string(hide_password=False)


def chunks_of(connection, query):
    return reading.query_rows(connection, query, reading.query_columns(connection, query))


def rows_of(url, query):
    with Database(url, "test", read_only=True) as database, database.snapshot() as connection:
        chunks = [[column.to_pylist() for column in c] for c in chunks_of(connection, query)]
        assert connection.exec_driver_sql("SELECT 7").scalar() == 7
    return [row for columns in chunks for row in zip(*columns, strict=True)]


TEXTS = ["", " ", "a\0b", ',"\n\\', "10µF 😀", "NULL", *("x" * n for n in (250, 251, 65535, 65536))]
BYTES = [b"", b"\0", b"\1", b"\xff", b"\xfb\xfe", b"10\xb5F", "µ".encode(), b"\xfe" * 300]
VALUES = {
    "LONGTEXT": TEXTS,
    "CHAR(8) CHARSET latin1": ["10µF ", "€"],
    "VARCHAR(8) CHARSET utf16": ["抵抗"],
    "BLOB": BYTES,
    "BINARY(2)": [b"a", b"\0\1"],
    "BIT(1)": [0, 1],
    "BIT(12)": [1, 4000],
    "TINYINT": [-128, 0],
    "BIGINT UNSIGNED": [2**64 - 1, 1],
    "INT(6) ZEROFILL": [42],
    "DECIMAL(40, 10)": ["4711", "0.50", "1" * 30],
    "FLOAT": [0.1, 1e20, 3],
    "DOUBLE": [1e-7, 2.5, 1e300, 12],
    "DATE": ["2026-01-02", "0000-00-00"],
    "DATETIME(3)": ["2026-01-02 03:04:05.060", "2026-01-02"],
    "TIME": ["-838:59:59", "01:02:03"],
    "YEAR": [2026],
    "ENUM('top', 'b')": ["top"],
    "SET('a', 'b')": ["a,b", ""],
    "JSON": ['{"a": "µ"}'],
}


@pytest.mark.parametrize("chunk_rows", [7, 100_000])
def test_packets_give_what_the_driver_gives_for_every_type(mariadb, monkeypatch, chunk_rows):
    rng, columns = random.Random(1), {f"c{n}": kind for n, kind in enumerate(VALUES)}
    mariadb.sql(f"CREATE TABLE t ({', '.join(f'{n} {kind}' for n, kind in columns.items())})")
    rows = [
        {n: rng.choice([None, *VALUES[kind]]) for n, kind in columns.items()} for _ in range(70)
    ]
    mariadb.add("t", *rows)
    monkeypatch.setattr(reading, "CHUNK_ROWS", chunk_rows)
    monkeypatch.setattr("pmf_core.database.row_packets._READ_BYTES", chunk_rows * 13)
    queries = ["SELECT * FROM t", "SELECT c3 FROM t", "SELECT c0 FROM t WHERE 0"]
    with monkeypatch.context() as patch:
        patch.delattr(reading, "_fetch")
        found = [rows_of(mariadb.url, query) for query in queries]
    monkeypatch.setattr(reading, "has_row_packets", lambda _: False)
    assert found == [rows_of(mariadb.url, query) for query in queries]
    assert len(found[0]) == 70


# The first row fills a packet exactly; the second begins with the byte that also ends a result.
@pytest.mark.parametrize("length", [2**24 - 7, 2**24])
def test_a_row_may_be_longer_than_a_packet(mariadb, length):
    query = f"SELECT REPEAT('x', IF(seq = 2, {length}, 1)) AS a, seq FROM seq_1_to_3"
    found = [(len(text), number) for text, number in rows_of(mariadb.url, query)]
    assert found == [(1, "1"), (length, "2"), (1, "3")]


def test_a_query_that_fails_halfway_on_mariadb_is_not_taken_as_ended(mariadb):
    query = "SELECT ~0 + (seq = 3000) AS n FROM seq_1_to_5000"
    with pytest.raises(SettingsError, match="out of range"):
        rows_of(mariadb.url, query)


def test_a_result_that_is_cut_off_or_left_is_not_taken_as_ended(mariadb, monkeypatch):
    monkeypatch.setattr(reading, "CHUNK_ROWS", 10)
    endless = "SELECT seq FROM seq_1_to_1000000000"
    with Database(mariadb.url, "test") as database:
        with database.snapshot() as connection, closing(chunks_of(connection, endless)) as chunks:
            next(chunks)
        monkeypatch.setattr(reading, "CHUNK_ROWS", 50_000)
        with pytest.raises(TransientError), database.snapshot() as connection:
            session = connection.exec_driver_sql("SELECT CONNECTION_ID()").scalar()
            next(chunks := chunks_of(connection, endless))
            mariadb.sql(f"KILL {session}")
            list(chunks)


def test_mariadbs_settings_lose_no_row_and_no_letter(mariadb):
    limits = "SET sql_select_limit = 1, group_concat_max_len = 4"
    url = with_options(mariadb.url, charset="latin1", collation="latin1_bin", init_command=limits)
    assert rows_of(url, "SELECT GROUP_CONCAT(seq) AS names FROM seq_1_to_4") == [("1,2,3,4",)]
    assert rows_of(url, "SELECT _utf8mb4 x'CEA9' AS part FROM seq_1_to_2") == [("Ω",), ("Ω",)]


def test_a_result_that_mariadb_calls_incomplete_is_refused(mariadb):
    url = with_options(mariadb.url, init_command="SET max_recursive_iterations = 3")
    levels = "WITH RECURSIVE r AS (SELECT 1 n UNION SELECT n+1 FROM r WHERE n < {}) SELECT n FROM r"
    assert len(rows_of(url, levels.format(3))) == 3
    with pytest.raises(SettingsError, match="incomplete"):
        rows_of(url, levels.format(9))


def test_a_byte_order_mark_is_read_alike_in_every_row(postgres):
    query = "SELECT chr(65279) || 'A' AS module_id FROM generate_series(1, 2)"
    assert rows_of(postgres.url, query) == [("\ufeffA",)] * 2


def test_postgresqls_settings_change_no_value(postgres):
    database = sa.make_url(postgres.url).database
    for setting in ("DateStyle = German", "extra_float_digits = -12", "bytea_output = escape"):
        postgres.sql(f"ALTER DATABASE {database} SET {setting}")
    query = r"SELECT DATE '2026-01-02', 4711.25::float8, '10\265F'::bytea AS b, 'µ'::bytea, 'µΩ' c"
    url = with_options(postgres.url, client_encoding="latin1")
    assert rows_of(url, query) == [("2026-01-02", "4711.25", r"10\xb5F", "µ", "µΩ")]

    postgres.with_small_plant().add_module("C", {"part": "10µF"})
    postgres.run(PMF_PLANT_URL=url, PMF_RESULTS_URL=url)
    postgres.pmf("verify")
    stored = "SELECT DISTINCT part FROM pmf_current_assignments WHERE module_id = 'C'"
    assert postgres.sql(stored) == [("10µF",)]


@contextmanager
def encoded(site, encoding):
    url = sa.make_url(site.url)
    name = f"{url.database}_{encoding.lower()}"
    with site.engine.connect().execution_options(isolation_level="AUTOCOMMIT") as admin:
        admin.exec_driver_sql(
            f"CREATE DATABASE {name} TEMPLATE template0 ENCODING '{encoding}' LOCALE 'C'"
        )
        try:
            url = with_options(url.set(database=name), client_encoding="latin1")
            yield Site(site.backend, site.folder, url)
        finally:
            admin.exec_driver_sql(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.mark.parametrize("encoding", ["SQL_ASCII", "LATIN1"])
def test_latin1_text_in_postgresql(postgres, encoding):
    with encoded(postgres, encoding) as site:
        site.sql("CREATE TABLE t AS SELECT '10µF'::text AS part")
        unsaid = sa.make_url(site.url).difference_update_query(["client_encoding"])
        unsaid = with_options(unsaid)
        assert rows_of(site.url, "SELECT * FROM t WHERE part = '10µF'") == [("10µF",)]
        (site.folder / "modules.sql").write_text("SELECT 'ÄMP' AS module_id", "utf-8")
        with open_plant(site.settings) as database, read_plant(database, site.folder) as reader:
            [rows] = reader.batches("modules", only=["amp"])
        assert rows["module_id"].to_pylist() == ["ÄMP"]
        if encoding == "LATIN1":
            assert rows_of(unsaid, "SELECT * FROM t") == [("10µF",)]
            return
        site.sql(r"INSERT INTO t VALUES (E'22\xc2\xb5F')")
        assert rows_of(site.url, "SELECT * FROM t") == [("10µF",), ("22µF",)]
        assert rows_of(unsaid, "SELECT * FROM t") == [(r"10\xb5F",), ("22µF",)]
        (site.folder / "machines.sql").write_text("SELECT 'Ω' AS machine_id", "utf-8")
        said = site.pmf("check", status=1, PMF_QUERIES_DIR=str(site.folder)).stderr
        assert "machines.sql has the character 'Ω'" in said


IDS = [
    "AMP-1",
    "amp-1",
    " Amp-1\t",
    "ÁMP-1",
    "ＡＭＰ－１",
    "\u3000amp-1",
    "Straße",
    "STRASSE",
    "İO",
]
IDS += [
    "io",
    "4711",
    "o'k%",
    "O'K%",
    "a\\b",
    "(.*)",
    "抵抗",
    "\N{KELVIN SIGN}1",
    "k1",
    "a b",
    "A B",
    "other",
]
NUMBERS = {"INTEGER": "4711", "DECIMAL(9, 2)": "4711.00", "DOUBLE PRECISION": "4711"}


def test_asking_for_some_modules_misses_no_spelling_of_them(site):
    site.sql("CREATE TABLE erp (item VARCHAR(20), old CHAR(12))")
    site.add("erp", *({"item": name, "old": name} for name in IDS))
    queries = [f'SELECT {column} AS "Module_Id" FROM erp' for column in ("item", "old")]
    for number, (kind, value) in enumerate(NUMBERS.items()):
        site.sql(f"CREATE TABLE n{number} (module_id {kind})")
        site.sql(f"INSERT INTO n{number} VALUES ({value}), (5), (NULL)")
        queries.append(f"WITH w AS (SELECT * FROM n{number}) SELECT * FROM w; -- all")

    def ids(reader, only):
        batches = reader.batches("modules", only=only)
        return [name for rows in batches for name in rows["module_id"].to_pylist() if name]

    for query in queries:
        (site.folder / "modules.sql").write_text(query)
        with open_plant(site.settings) as database, read_plant(database, site.folder) as reader:
            every = ids(reader, None)
            for only in [[], ["4711", "io"], ["x" * 60_000], *([name] for name in every)]:
                keys = set(map(id_key, only))
                found = [name for name in ids(reader, only) if id_key(name) in keys]
                assert found == [name for name in every if id_key(name) in keys]
            assert "other" not in ids(reader, ["AMP-1", "抵抗"])
