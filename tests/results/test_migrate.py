from types import SimpleNamespace

import pytest
import sqlalchemy as sa
from alembic import command
from alembic.autogenerate import compare_metadata
from alembic.config import Config
from alembic.migration import MigrationContext

from pmf_core.results.tables import VIEWS
from pmf_core.sql_files import SQL_DIR
from pmf_core.store.migrate import REVISIONS
from pmf_core.store.opening import open_results
from pmf_core.store.tables import FORMAT_VERSION, VERSION_TABLE, metadata
from tests.users import user_of


def create(site):
    with open_results(site.settings, create=True):
        pass


def test_the_migrations_build_the_declared_tables_and_views(site):
    create(site)
    with site.engine.connect() as connection:
        options = {"version_table": VERSION_TABLE, "compare_type": True}
        context = MigrationContext.configure(connection, opts=options)
        assert compare_metadata(context, metadata) == []
        assert context.get_current_revision() == REVISIONS[-1]
        inspector = sa.inspect(connection)
        for table in metadata.tables.values():
            key = inspector.get_pk_constraint(table.name)["constrained_columns"]
            assert key == table.primary_key.columns.keys()
        assert {
            name: [column["name"] for column in inspector.get_columns(name)]
            for name in inspector.get_view_names()
        } == {view.name: view.c.keys() for view in VIEWS}
        assert all(name.startswith("pmf_") for name in inspector.get_table_names())


@pytest.mark.parametrize(
    "newer",
    [
        "UPDATE pmf_store SET format_version = 99",
        "UPDATE pmf_alembic_version SET version_num = '0099'",
    ],
)
def test_a_newer_store_is_refused_and_left_alone(site, newer):
    site.with_small_plant().run()
    site.sql(newer)
    for words in (["run", "--direct"], ["runs"], ["verify"], ["prune"], ["check"]):
        assert "written by a newer pmf" in site.pmf(*words, status=1).stderr
    assert site.sql("SELECT count(*) FROM pmf_runs") == [(1,)]


def test_a_first_migration_that_was_cut_short_is_finished(site):
    create(site)
    for statement in (
        "DELETE FROM pmf_store",
        "DELETE FROM pmf_alembic_version",
        "DROP VIEW pmf_changes",
        "DROP VIEW pmf_line_changes",
        "DROP TABLE pmf_plan_changes",
    ):
        site.sql(statement)
    site.with_small_plant().run()
    assert site.sql("SELECT count(*) FROM pmf_changes") == [(0,)]


def in_format_1(site):
    """With one of its views, cut down, and a view of the site's own on that."""
    with site.engine.begin() as connection:
        config = Config(attributes={"connection": connection})
        config.set_main_option("script_location", str(SQL_DIR / "migrations"))
        command.upgrade(config, "0001")
    site.sql("INSERT INTO pmf_store VALUES (1)")
    site.sql("CREATE VIEW pmf_current_plans AS SELECT module_id FROM pmf_plans")
    site.sql("CREATE VIEW wallboard AS SELECT module_id FROM pmf_current_plans")


@pytest.mark.parametrize("site", ["postgres", "mariadb"], indirect=True)
def test_an_upgrade_is_left_to_the_owner_and_keeps_grants_and_a_sites_views(site):
    in_format_1(site)
    with user_of(site, [*sa.inspect(site.engine).get_table_names(), "pmf_current_plans"]) as url:
        assert site.json("packages", PMF_RESULTS_URL=url) == []
        assert "once as their owner" in site.pmf("runs", status=1, PMF_RESULTS_URL=url).stderr
        if site.backend == "postgres":
            # As deployment/grants has it, which makes the refusal another one.
            role = sa.make_url(url).username
            site.sql(f"ALTER ROLE {role} SET default_transaction_read_only = on")
            assert "once as their owner" in site.pmf("runs", status=1, PMF_RESULTS_URL=url).stderr
        create(site)
        with sa.create_engine(url, poolclass=sa.NullPool).connect() as planner:
            assert planner.exec_driver_sql("SELECT subtours_low FROM pmf_current_plans").all() == []
        assert "Grant that right" in site.pmf("packages", status=1, PMF_RESULTS_URL=url).stderr
    assert site.sql("SELECT * FROM wallboard") == []


@pytest.mark.parametrize("site", ["postgres"], indirect=True)
def test_an_upgrade_gives_way_to_a_reader(site, monkeypatch):
    in_format_1(site)
    with site.engine.connect() as reader:

        def go_on_reading(_):
            assert reader.exec_driver_sql("SELECT * FROM pmf_runs").all() == []
            reader.rollback()

        monkeypatch.setattr("tenacity.nap.time", SimpleNamespace(sleep=go_on_reading))
        # Should the upgrade wait instead, this ends the test.
        reader.exec_driver_sql("SET idle_in_transaction_session_timeout = '20s'")
        reader.exec_driver_sql("SELECT * FROM wallboard")
        said = site.pmf("runs", PMF_RETRIES="0").stderr
    assert "Another session holds a lock" in said
    assert site.sql("SELECT format_version FROM pmf_store") == [(FORMAT_VERSION,)]
