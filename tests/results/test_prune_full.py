from pmf_core.database.driver_errors import DiskFull
from pmf_core.results.writing import prune


def test_prune_makes_its_own_room_on_a_full_disk(lite, monkeypatch):
    old, current, write = lite.run(), lite.run(), prune.write

    def full_until_files_go(database, action):
        if (lite.root / old).exists():
            raise DiskFull("database or disk is full")
        return write(database, action)

    monkeypatch.setattr(prune, "write", full_until_files_go)
    assert lite.json("prune", "--keep-days", 0)["runs"] == [old]
    assert lite.sql("SELECT run_id FROM pmf_runs") == [(current,)]
    lite.pmf("verify")
