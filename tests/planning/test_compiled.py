import os
import subprocess
import sys
from pathlib import Path

import pytest

OUTER = """
from pmf_core.planning.compiled import compiled
from step import step

@compiled
def twice(number):
    return step(step(number))

print(twice(1), len(twice.stats.cache_hits))
"""
STEP = """
from pmf_core.planning.compiled import inner

@inner
def step(number):
    return number + {}
"""


@pytest.fixture
def source(tmp_path):
    folder = tmp_path / "source"
    folder.mkdir()
    (folder / "outer.py").write_text(OUTER)
    (folder / "step.py").write_text(STEP.format(1))
    return folder


def answer_and_cache_hits(source, home):
    env = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    env |= {"HOME": str(home), "XDG_CACHE_HOME": str(home)}
    env["PYTHONPATH"] = str(Path(__file__).parents[2])
    command = [sys.executable, source / "outer.py"]
    done = subprocess.run(command, env=env, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    return tuple(map(int, done.stdout.split()))


def test_code_is_kept_until_a_file_that_it_calls_changes(source, tmp_path):
    assert answer_and_cache_hits(source, tmp_path) == (3, 0)
    assert answer_and_cache_hits(source, tmp_path) == (3, 1)
    (source / "step.py").write_text(STEP.format(10))
    assert answer_and_cache_hits(source, tmp_path) == (21, 0)


def test_an_install_that_cannot_be_written_to_uses_the_users_cache_or_none(source, tmp_path):
    # A file in a folder's place stops root too, which rights would not.
    (source / "__pycache__").touch()
    assert answer_and_cache_hits(source, source / "__pycache__") == (3, 0)
    assert answer_and_cache_hits(source, tmp_path / "home") == (3, 0)
    assert list((tmp_path / "home").rglob("*.nbc"))


def test_a_damaged_cache_is_made_again(source, tmp_path):
    answer_and_cache_hits(source, tmp_path)
    [index] = source.rglob("*.nbi")
    index.write_bytes(b"")
    assert answer_and_cache_hits(source, tmp_path) == (3, 0)
    assert answer_and_cache_hits(source, tmp_path) == (3, 1)
