import io
import os
import time

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from pmf_core.errors import InputError
from pmf_core.web import uploads
from pmf_core.web.uploads import Expired, Uploads, safe_name, swept
from tests.flows.servers import wait_for


@pytest.fixture
def store(tmp_path):
    return Uploads(tmp_path / "uploads")


def add(store, *names, kept=(), content=b"0123456789"):
    return store.add([(name, io.BytesIO(content)) for name in names], kept)


def age(store, token, hours):
    then = time.time() - 3600 * hours
    os.utime(store.root / token, (then, then))


@given(st.text(st.characters(), max_size=400))
@example("../../etc/x")
@example("C:\\x\\..")
@example("板" * 300 + "." + "𐍈" * 300)
def test_a_name_is_one_plain_file(name):
    safe = safe_name(name)
    assert safe.strip(". ") == safe != "" and safe.isprintable()
    assert not set(safe) & set("/\\:") and len(safe.encode()) <= 255


def test_a_name_keeps_what_the_readers_go_by():
    for name in ("Platine Rückseite-bottom.pos", "顶层.csv", "board.mnb", "job.tar.gz"):
        assert safe_name(name) == name
    assert safe_name("x" * 500 + ".mnt").endswith("x.mnt")


def test_a_new_set_leaves_the_old_and_replaces_namesakes(store):
    first = store.paths(add(store, "a.csv", "b.csv", "b.csv"))
    second = store.paths(add(store, "a.csv", kept=first, content=b"new"))
    assert [path.name for path in first] == ["a.csv", "b.csv", "b.csv"]
    assert [(p.name, len(p.read_bytes())) for p in second] == [
        *[("b.csv", 10)] * 2,
        ("a.csv", 3),
    ]
    assert first[0].read_bytes() == b"0123456789"


def test_a_token_is_no_path(store):
    token = add(store, "a.csv")
    for other in ("", ".", "..", f"{token}/..", f"../uploads/{token}", token.upper(), "0" * 32):
        with pytest.raises(Expired):
            store.paths(other)
        store.remove(other)
    assert store.paths(token)


def test_limits_count_the_kept_files_and_leave_nothing(store, monkeypatch):
    monkeypatch.setattr(uploads, "MAX_BYTES", 25)
    kept = store.paths(token := add(store, "a", "b"))
    with pytest.raises(InputError, match="MB together"):
        add(store, "c", kept=kept)
    with pytest.raises(InputError, match="at most 12 files"):
        add(store, *"cdefghijklm", kept=kept, content=b"")
    assert [folder.name for folder in store.root.iterdir()] == [token]


def test_sets_expire_after_their_last_use(store):
    used, unused = add(store, "a"), add(store, "b")
    (store.root / "a planner's own").mkdir()
    age(store, "a planner's own", 100)
    age(store, used, 23)
    age(store, unused, 25)
    with pytest.raises(Expired):
        store.paths(unused)
    store.paths(used)
    assert time.time() - (store.root / used).stat().st_mtime < 3600
    with swept(store):
        wait_for(lambda: not (store.root / unused).exists())
    assert {folder.name for folder in store.root.iterdir()} == {used, "a planner's own"}


def test_the_longest_unused_make_room(store, monkeypatch):
    monkeypatch.setattr(uploads, "MAX_ALL_BYTES", 25)
    older, old = add(store, "a"), add(store, "b")
    age(store, older, 2)
    age(store, old, 1)
    new = add(store, "c")
    assert {folder.name for folder in store.root.iterdir()} == {old, new}
