"""Settings: flags, then PMF_* variables, then pmf.toml."""

import os
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from pmf_core.errors import SettingsError
from pmf_core.planning.heads.question import DEFAULT_EFFORT
from pmf_core.wording import suggestion

_LEAST = {"workers": 1, "effort": 0, "retries": 0, "wait_minutes": 0, "keep_days": 0}
_LEAST["program_effort"] = 0
_SWITCH = dict.fromkeys(("1", "true", "yes", "on"), True)
_SWITCH |= dict.fromkeys(("0", "false", "no", "off"), False)


@dataclass(frozen=True)
class Settings:
    """Paths are absolute. URLs may hold passwords, so they stay out of the repr."""

    home: Path
    plant_url: str = field(repr=False)
    results_url: str = field(repr=False)
    parquet_dir: Path
    inbox_dir: Path
    queries_dir: Path | None = None
    dask_address: str | None = None
    # None starts worker processes only when the work repays it.
    workers: int | None = None
    effort: int = DEFAULT_EFFORT
    retries: int = 4
    wait_minutes: int = 60
    keep_days: int = 400
    cron: str = "0 2 * * *"
    timezone: str = "UTC"
    notify_block: str | None = None
    web_url: str | None = None
    web_password: str | None = field(default=None, repr=False)
    # None is the default of plan_program, and 0 turns programs off in runs.
    program_effort: int | None = None
    # Whether the desk may edit the plant. None lets it edit only the one under `home`.
    web_edit: bool | None = None

    @classmethod
    def at(cls, home: Path, **given: Any) -> "Settings":
        """Settings that keep under `home` whatever is not given."""
        home = home.absolute()
        defaults: dict[str, Any] = {
            "plant_url": _sqlite_url(home / "plant.sqlite"),
            "results_url": _sqlite_url(home / "results.sqlite"),
            "parquet_dir": home / "parquet",
            "inbox_dir": home / "inbox",
        }
        return cls(home=home, **defaults | given)

    @property
    def has_plant(self) -> bool:
        """Whether a plant is configured, or the built-in one has been created."""
        return not self.is_plant_at_home or (self.home / "plant.sqlite").exists()

    @property
    def is_plant_at_home(self) -> bool:
        return self.plant_url == Settings.at(self.home).plant_url

    @property
    def may_edit(self) -> bool:
        return self.is_plant_at_home if self.web_edit is None else self.web_edit

    @property
    def has_results(self) -> bool:
        """Whether a store is configured, or the built-in one has been created."""
        is_default = self.results_url == Settings.at(self.home).results_url
        return not is_default or (self.home / "results.sqlite").exists()

    def as_variables(self) -> dict[str, str]:
        """The PMF_* variables that give a child process these settings in any folder."""
        values = {setting.name: getattr(self, setting.name) for setting in fields(self)}
        return {f"PMF_{name.upper()}": str(v) for name, v in values.items() if v is not None}


def load_settings(flags: Mapping[str, Any] | None = None) -> Settings:
    """Read the settings. A flag that is None, or a variable that is empty, is not given."""
    flags = flags or {}
    names = [setting.name for setting in fields(Settings)]
    values = _read_file(flags.get("config") or os.environ.get("PMF_CONFIG"), names)
    for name in names:
        variable = f"PMF_{name.upper()}"
        if flags.get(name) is not None:
            values[name] = _parse(name, flags[name], f"--{name.replace('_', '-')}", Path())
        elif text := os.environ.get(variable, "").strip():
            values[name] = _parse(name, text, variable, Path())
    return Settings.at(values.pop("home", Path("pmf-data")), **values)


def site_text(path: Path) -> str:
    """A settings or query file, also as Windows' editors save it."""
    raw = path.read_bytes()
    try:
        return raw.decode("utf-16" if raw.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig")
    except UnicodeDecodeError:
        raise SettingsError(f"{path} is not UTF-8 text. Save it as UTF-8.") from None


def _read_file(named: str | Path | None, names: list[str]) -> dict[str, Any]:
    path = Path(named or "pmf.toml")
    if not named and not path.exists():
        return {}
    try:
        table = tomllib.loads(site_text(path))
    except OSError as error:
        raise SettingsError(f"{path}: {error.strerror}. Check --config or PMF_CONFIG.") from None
    except tomllib.TOMLDecodeError as error:
        raise SettingsError(
            f"{path}: {error}. Write one name = 'value' a line, with text in single quotes."
        ) from None
    for name in table.keys() - names:
        hint = suggestion(name, names) or " Remove it."
        raise SettingsError(f"{path}: there is no setting called {name}.{hint}")
    return {
        name: _parse(name, value, f"{name} in {path}", path.parent)
        for name, value in table.items()
        if value != ""
    }


def _parse(name: str, value: Any, place: str, folder: Path) -> Any:
    if name in _LEAST:
        text = str(value)
        if not (text.isdecimal() and len(text) <= 12 and int(text) >= _LEAST[name]):
            raise SettingsError(f"{place} is {value!r}. Give a whole number from {_LEAST[name]}.")
        return int(text)
    if name == "web_edit":
        if str(value).lower() not in _SWITCH:
            raise SettingsError(f"{place} is {value!r}. Give true or false.")
        return _SWITCH[str(value).lower()]
    if not isinstance(value, str | Path):
        raise SettingsError(f"{place} is not text. Put its value in quotes.")
    if name == "home" or name.endswith("_dir"):
        return (folder / Path(value).expanduser()).absolute()
    scheme, _, path = str(value).partition(":///")
    if name.endswith("_url") and scheme.startswith("sqlite") and path and path[:5] != "file:":
        # The path is escaped already, as part of a URL; the folder is not.
        return f"{scheme}:///{Path(_escaped(folder.absolute())) / path}"
    return value


def _sqlite_url(path: Path) -> str:
    return f"sqlite:///{_escaped(path)}"


def _escaped(path: Path) -> str:
    return str(path).replace("%", "%25").replace("?", "%3F")
