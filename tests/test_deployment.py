"""What can be checked of deployment/ without a container engine or a service manager."""

import re
import secrets
import shlex
import tomllib
from dataclasses import fields
from pathlib import Path

import pytest
import sqlalchemy as sa
import yaml
from packaging.requirements import Requirement
from packaging.version import Version

from flows.cli import pmf
from pmf_core.plant.tables import PLANT_TABLES
from pmf_core.results.tables import TABLES, VIEWS
from pmf_core.settings import Settings, load_settings
from tests.site import new_site

ROOT = Path(__file__).parents[1]
DEPLOYMENT = ROOT / "deployment"


def test_the_example_settings_load():
    assert load_settings({"config": DEPLOYMENT / "pmf.toml"}).home == Path("/var/lib/pmf")


@pytest.mark.parametrize(
    ("system", "machine"), [("linux", "x86_64"), ("darwin", "arm64"), ("darwin", "x86_64")]
)
def test_every_dependency_is_pinned_within_its_range(system, machine):
    lines = (DEPLOYMENT / "constraints.txt").read_text().splitlines()
    platform, pins = {"sys_platform": system, "platform_machine": machine}, {}
    for pin in (Requirement(line) for line in lines if not line.startswith("#")):
        if not pin.marker or pin.marker.evaluate(platform):
            [exact] = pin.specifier
            assert (exact.operator, pin.name in pins) == ("==", False)
            pins[pin.name] = Version(exact.version)
    assert (pins["cryptography"].major < 49) == ((system, machine) == ("darwin", "x86_64"))
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = [
        r for name, rs in project["optional-dependencies"].items() if name != "dev" for r in rs
    ]
    for requirement in map(Requirement, project["dependencies"] + extras):
        assert pins[requirement.name] in requirement.specifier


def test_nothing_listens_beyond_loopback_without_a_password():
    services = yaml.safe_load((DEPLOYMENT / "compose.yaml").read_text())["services"]
    ports = [port for service in services.values() for port in service.get("ports", ())]
    assert len(ports) == 3
    assert all(port.startswith("127.0.0.1:") for port in ports)
    assert ":?" in services["prefect"]["environment"]["PREFECT_SERVER_API_AUTH_STRING"]
    assert ":?" in services["postgres"]["environment"]["POSTGRES_PASSWORD"]
    assert ":?" in services["desk"]["environment"]["PMF_WEB_PASSWORD"]
    for unit in ("prefect-server", "pmf-web"):
        assert "--host 127.0.0.1" in (DEPLOYMENT / f"systemd/{unit}.service").read_text()


def test_compose_passes_on_every_setting_but_its_own_folders():
    services = yaml.safe_load((DEPLOYMENT / "compose.yaml").read_text())["services"]
    wanted = {f"PMF_{setting.name.upper()}" for setting in fields(Settings)}
    missing = (wanted | {"FORWARDED_ALLOW_IPS"}) - services["desk"]["environment"].keys()
    assert missing == {"PMF_HOME", "PMF_PARQUET_DIR", "PMF_INBOX_DIR"}
    for service in (services["job"], services["desk"]):
        inside = service["environment"]["PMF_QUERIES_DIR"].partition(":+")[2].rstrip("}")
        assert f"${{PMF_QUERIES_DIR:-no-queries}}:{inside}:ro" in service["volumes"]


@pytest.mark.parametrize("prefix", ["postgresql", "mariadb"])
def test_the_grants_name_every_table(prefix):
    ours = {table.name for table in (*TABLES.values(), *VIEWS)}
    for role, names in (("plant", set(PLANT_TABLES)), ("planner", ours)):
        script = (DEPLOYMENT / "grants" / f"{prefix}-{role}.sql").read_text()
        assert names - set(re.findall(r"\w+", script)) == set()


def test_the_units_and_the_image_name_what_exists():
    units = "".join(path.read_text() for path in (DEPLOYMENT / "systemd").iterdir())
    assert (
        {"serve", "prune", "web"}
        == set(re.findall(r"bin/pmf (\w+)", units))
        <= set(pmf.list_commands(None))
    )
    for line in re.findall(r"^COPY (.*)", (DEPLOYMENT / "Dockerfile").read_text(), re.MULTILINE):
        assert all((ROOT / source).exists() for source in shlex.split(line)[:-1])


@pytest.mark.parametrize(
    ("backend", "prefix"), [("postgres", "postgresql"), ("mariadb", "mariadb")]
)
def test_the_grants_allow_reading_and_nothing_else(backend, prefix, tmp_path):
    tag = secrets.token_hex(4)
    users = {"plant": "pmf_plant_reader", "planner": "pmf_planner"}
    with new_site(backend, tmp_path) as site:
        site.with_small_plant().run()
        urls = {}
        try:
            for role, name in users.items():
                script = (DEPLOYMENT / "grants" / f"{prefix}-{role}.sql").read_text()
                user = f"{name}_{tag}"
                for statement in re.sub("--.*", "", script).replace(name, user).split(";")[:-1]:
                    site.sql(statement)
                login = (
                    "PASSWORD '{}'"
                    if backend == "postgres"
                    else "IDENTIFIED BY '{}' ACCOUNT UNLOCK"
                )
                site.sql(f"ALTER USER {user} {login.format(tag)}")
                url = sa.make_url(site.url).set(username=user, password=tag)
                urls[role] = url.render_as_string(hide_password=False)

            site.run(PMF_PLANT_URL=urls["plant"])
            site.sql(f"REVOKE SELECT ON setups FROM {users['plant']}_{tag}")
            refused = site.pmf("check", PMF_PLANT_URL=urls["plant"], status=1)
            assert "Grant that right to the user in PMF_PLANT_URL" in refused.stderr
            site.sql(f"GRANT SELECT ON setups TO {users['plant']}_{tag}")
            site.sql(f"REVOKE SELECT ON nozzle_parts FROM {users['plant']}_{tag}")
            refused = site.pmf("check", PMF_PLANT_URL=urls["plant"], status=backend == "postgres")
            assert "nozzle_parts" in refused.output
            for command in (["runs"], ["verify"], ["report", "--out", "night.html"]):
                site.pmf(*command, PMF_RESULTS_URL=urls["planner"])
            with sa.create_engine(urls["planner"], poolclass=sa.NullPool).connect() as planner:
                for view in VIEWS:
                    planner.execute(view.select())
            for role, table in (("plant", "bom_lines"), ("planner", "pmf_assignments")):
                engine = sa.create_engine(urls[role], poolclass=sa.NullPool)
                with (
                    pytest.raises(sa.exc.DBAPIError, match=r"read-only|denied"),
                    engine.begin() as c,
                ):
                    c.exec_driver_sql(f"DELETE FROM {table}")
            if backend == "postgres":
                with new_site(backend, tmp_path) as empty:
                    empty.sql("REVOKE CREATE ON SCHEMA public FROM PUBLIC")
                    url = sa.make_url(urls["planner"]).set(database=sa.make_url(empty.url).database)
                    unowned = url.render_as_string(hide_password=False)
                    said = site.pmf("check", PMF_RESULTS_URL=unowned, status=1).stderr
                    assert "may not create tables" in said
        finally:
            for user in (f"{users[role]}_{tag}" for role in urls):
                if backend == "postgres":
                    site.sql(f"DROP OWNED BY {user}")
                site.sql(f"DROP USER {user}")
