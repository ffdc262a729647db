import shutil
import sqlite3
import zlib

import pytest

from harness import DATA, ENDLESS, Server, numbers_of

COMMAND = "flux --radius 10 --lmax 3"


def change(file, sql, *values):
    with sqlite3.connect(file) as connection:
        connection.execute(sql, values)
    connection.close()


def forge(file, key, new_key=None, solver=1, payload=None):
    """Changes an entry, and gives it a checksum that fits."""
    connection = sqlite3.connect(file)
    (old,) = connection.execute("SELECT payload FROM results WHERE key = ?", (key,)).fetchone()
    connection.close()
    new_key = new_key or key
    payload = payload(old) if payload else old
    change(file, "UPDATE results SET key = ?, solver = ?, payload = ?, checksum = ? WHERE key = ?",
           new_key, solver, payload, zlib.crc32(new_key.encode() + payload), key)


def last_key(home):
    return home.json("cache list")["entries"][-1]["key"]


def test_an_export_moves_results_and_their_provenance(home, server):
    local = home.json(COMMAND)
    home.run("flux --radius 11 --lmax 2")
    home.run("cache export moved.sqlite --contains", "r=10 ")
    home.run(f"flux --radius 10 --lmax 2 {server.at}", env={"USER": "bob"})
    assert home.json(f"cache import moved.sqlite {server.at}") == {"added": 4, "already_present": 3}
    assert numbers_of(home.json(f"{COMMAND} {server.at}")) == numbers_of(local)
    assert server.status()["modes_computed"] == 3
    entries = home.json(f"cache list --user ada {server.at}")["entries"]
    assert len(entries) == 4 and all(e["created"] > 0 and e["cpu_seconds"] > 0 and e["solver_version"] for e in entries)
    assert "exists already" in home.run("cache export moved.sqlite", status=2).stderr


@pytest.mark.parametrize("spoil, cause", [
    (lambda file, key: change(file, "UPDATE results SET checksum = 1 WHERE key = ?", key), "checksum"),
    (lambda file, key: forge(file, key, payload=lambda old: old[:-3]), "malformed"),
    (lambda file, key: forge(file, key, key.replace("r=10", "r=99")), "another key"),
    (lambda file, key: forge(file, key, payload=lambda old: old[:2 + len(key)]), "lacks"),
    (lambda file, key: forge(file, key, "v99" + key[key.index(" "):], 99), "newer solver"),
    (lambda file, key: change(file, "PRAGMA user_version = 99"), "newer"),
    (lambda file, key: file.write_bytes(file.read_bytes()[:9000]), "damaged"),
    (lambda file, key: file.write_text("l,m\n2,2\n"), "not a database"),
    (lambda file, key: file.unlink(), "does not exist"),
])
def test_an_import_is_all_or_nothing(home, spoil, cause):
    home.run(COMMAND)
    home.run("cache export moved.sqlite")
    spoil(home.folder / "moved.sqlite", last_key(home))
    assert cause in home.run("cache import moved.sqlite --cache other.sqlite", status=2).stderr
    assert home.json("cache stats --cache other.sqlite")["entries"] == 0
    assert not list(home.folder.glob(".rwz-*"))


def test_a_damaged_entry_is_found_and_computed_again(home):
    first = home.json(COMMAND)
    change(home.cache, "UPDATE results SET payload = substr(payload, 1, 70) || 'x' || substr(payload, 72) WHERE key = ?",
           last_key(home))
    assert home.json("cache verify", status=1)["damaged"] == 1
    again = home.json(COMMAND)
    assert numbers_of(again) == numbers_of(first) and [mode["cached"] for mode in again["modes"]] == [True] * 6 + [False]
    assert home.json("cache verify")["damaged"] == 0


def test_an_older_solvers_result_is_kept_but_not_served(home):
    home.run(COMMAND)
    key = last_key(home)
    older = "v0" + key[key.index(" "):]
    forge(home.cache, key, older, 0, lambda old: old.replace(key.encode(), older.encode()))
    assert not home.json(COMMAND)["modes"][-1]["cached"]
    home.run("cache export all.sqlite")
    assert home.json("cache import all.sqlite --cache other.sqlite")["added"] == 8
    assert home.json("cache prune --old-solvers")["removed"] == 1


def test_a_backup_of_a_busy_server_can_be_served(home, server):
    first = home.json(f"{COMMAND} {server.at} --name early")
    home.run(f"{ENDLESS} {server.at} --detach --name slow")
    home.run(f"cache backup copy.sqlite {server.at}")
    server.stop()
    for file in server.cache.parent.iterdir():
        file.unlink()
    shutil.copy(home.folder / "copy.sqlite", server.cache)
    server.start()
    assert numbers_of(home.json(f"jobs watch early {server.at}")) == numbers_of(first)
    assert home.json(f"jobs show slow {server.at}")["state"] == "running"


def test_a_size_cap_holds_and_jobs_still_finish(home):
    server = Server(home, "--max-cache-size 200kB").start()
    command = "particle --radius 10 --lmax 40"
    assert numbers_of(home.json(f"{command} {server.at}")) == numbers_of(home.json(command))
    assert 100_000 < home.json(f"cache stats {server.at}")["bytes"] <= 200_000
    server.stop()
    assert home.json("cache prune --max-size 100kB")["bytes"] <= 100_000
    assert home.cache.stat().st_size <= 110_000
    home.run("cache prune", status=2)
    home.run("cache prune --unused-days 0")
    assert home.json("cache stats")["entries"] == 0


def test_what_the_solver_before_this_one_got_right_is_still_served(home):
    home.run("cache import", DATA / "solver_2.sqlite")
    home.run("cache prune --old-solvers")
    for command in ("flux --p 10 --e 0.5 --tol 1e-4", "flux --energy 1.1 --angular-momentum 6 --mode 2,2 --tol 1e-4",
                    "waveform --p 10 --e 0.1 --mode 2,2 --tol 1e-4"):
        assert all(mode["cached"] for mode in home.json(command)["modes"]), command


def test_the_jobs_of_a_released_file_can_still_be_collected(home):
    server = Server(home)
    server.cache.parent.mkdir()
    server.cache.write_bytes((DATA / "cache_v1.sqlite").read_bytes())
    token = {"RWZ_TOKEN": server.admin("token add reader")}
    server.start()
    assert home.json(f"cache verify {server.at}", env=token)["problems"] == []
    jobs = home.json(f"jobs list {server.at}", env=token)["jobs"]
    assert len(jobs) >= 3
    for job in jobs:
        assert home.json(f"jobs watch {job['name']} {server.at}", env=token)["tolerance_met"]
    server.stop()
