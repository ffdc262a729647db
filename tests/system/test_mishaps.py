"""What can happen to a cache's file: damage, deletion, a restored backup, a second server, a kill in a transfer."""
import errno
import os
import shutil
import signal
import sqlite3

import pytest

from harness import ENDLESS, FAULTS, Server, wait_until

SWEEP = "sweep --radius 10:20:0.25 --lmax 4"


def zero_root_page(cache, table):
    with sqlite3.connect(f"file:{cache}?immutable=1", uri=True) as database:
        page = database.execute("SELECT rootpage FROM sqlite_schema WHERE name = ?", [table]).fetchone()[0] if table else 1
    with open(cache, "r+b") as file:
        file.seek(4096 * (page - 1))
        file.write(bytes(4096))


def refused(server, **options):
    return server.home.run(f"status {server.at}", status=1, **options).stderr


@pytest.fixture
def group(home):
    """A server with an admin, a revoked user and a job."""
    server = Server(home, "--threads 1").start()
    server.root, server.eve = server.token("root", "--admin"), server.token("eve")
    home.run(f"{SWEEP} {server.at} --name first", **server.root)
    home.run(f"cache backup backup.sqlite {server.at}", **server.root)
    server.admin("token revoke eve")
    return server


@pytest.mark.parametrize("table", [None, "results", "sqlite_autoindex_results_1", "tokens"])
def test_a_repair_keeps_all_that_can_be_read_and_the_original(home, group, table):
    before = home.json(f"jobs watch first {group.at}", **group.root)["orbits"]
    group.stop()
    zero_root_page(group.cache, table)
    damaged = group.cache.read_bytes()
    assert "rwz cache repair" in home.run("cache verify --cache", group.cache, status=1).stderr
    report = home.json("cache repair --cache", group.cache)
    assert [report[key] for key in ("repaired", "entries", "jobs", "tokens")] == [True, 41 * 12, 1, 2]
    assert open(report["original"], "rb").read() == damaged
    assert not home.json("cache repair --cache", group.cache)["repaired"]
    group.start()
    assert home.json(f"jobs watch first {group.at}", **group.root)["orbits"] == before
    assert group.status(**group.root)["modes_computed"] == 0
    assert "revoked" in refused(group, **group.eve) and "needs a token" in refused(group)


def test_a_server_reports_damage_and_can_still_be_backed_up(home, group):
    group.stop()
    zero_root_page(group.cache, "sqlite_autoindex_results_1")
    group.start()
    assert "rwz cache repair" in home.run(f"{SWEEP} {group.at}", status=1, **group.root).stderr
    assert "damaged" in group.status(**group.root)["storage_problem"]
    assert "so is this copy" in home.run(f"cache backup copy.sqlite {group.at}", status=1, **group.root).stderr
    assert home.json("cache repair --cache copy.sqlite")["entries"] == 41 * 12
    assert "in use" in home.run("cache repair --cache", group.cache, status=1).stderr
    assert "on its machine" in home.run(f"cache repair {group.at}", status=2).stderr


def test_lost_tokens_leave_a_repaired_server_closed(home, group):
    group.stop()
    zero_root_page(group.cache, "tokens")
    (group.cache.parent / ".cache.sqlite.access").unlink()
    assert "token list" in home.run("cache repair --cache", group.cache).stderr
    assert "needs a token" in refused(group.start())


def test_a_repair_leaves_other_files_alone(home):
    (home.folder / "thesis.tex").write_text("words " * 3000)
    with sqlite3.connect(home.folder / "notes.db") as database:
        database.execute("CREATE TABLE notes (text)")
    assert "nothing of an rwz cache" in home.run("cache repair --cache thesis.tex", status=1).stderr
    assert "another program" in home.run("cache repair --cache notes.db", status=1).stderr
    assert "does not exist" in home.run("cache repair --cache none", status=1).stderr
    assert sorted(os.listdir(home.folder)) == ["notes.db", "thesis.tex"]


def test_a_server_that_was_set_up_never_falls_open(home):
    server = Server(home, "--tls server/tls")
    token = server.admin("setup")
    for file in server.cache.parent.glob("cache.sqlite*"):
        file.unlink()
    server.start().at += " --cert server/tls/server.crt"
    assert "needs a token" in refused(server) and server.status(env={"RWZ_TOKEN": token})["admin"]
    server.stop()
    assert "would admit anyone" in home.run("--listen 127.0.0.1:0 --tls server/tls --cache new.sqlite", program="rwzd",
                                            status=2).stderr


@pytest.mark.parametrize("mishap", ["delete", "delete all", "move", "replace", "overwrite"])
def test_a_file_that_is_changed_under_the_server_stops_it_and_loses_no_token(home, group, mishap):
    home.run(f"{ENDLESS} {group.at} --detach --name late", **group.root)
    folder, backup = group.cache.parent, home.folder / "backup.sqlite"
    {"delete": group.cache.unlink, "delete all": lambda: [file.unlink() for file in folder.glob("cache.sqlite*")],
     "move": lambda: group.cache.rename(folder / "moved"), "replace": lambda: backup.rename(group.cache),
     "overwrite": lambda: shutil.copyfile(backup, group.cache)}[mishap]()
    home.run(f"flux --radius 9 --lmax 2 {group.at} --detach --reconnect 0", status=1, **group.root)
    if group.cache.exists():
        group.admin("token list")
    assert group.process.wait(60) == 1 and "deleted, moved or replaced" in group.log()
    if mishap != "overwrite":
        (saved,) = [folder / "moved"] if mishap == "move" else folder.glob("cache.sqlite.rescued-*")
        assert [job["name"] for job in home.json("jobs list --cache", saved)["jobs"]] == ["late", "first"]
        assert home.json("cache verify --cache", saved)["entries"] >= 41 * 12
    group.start()
    assert home.json(f"cache verify {group.at}", **group.root)["problems"] == []
    assert "revoked" in refused(group, **group.eve) and "needs a token" in refused(group)


def test_a_restored_backup_revives_no_revoked_token_and_takes_no_stale_log(home, group):
    home.run(f"flux --radius 30 {group.at}", **group.root)
    group.stop(signal.SIGKILL)
    shutil.copyfile(home.folder / "backup.sqlite", group.cache)
    assert "revoked ones stay revoked" in group.start().log() and "revoked" in refused(group, **group.eve)
    assert home.json(f"cache verify {group.at}", **group.root) == {"entries": 41 * 12, "damaged": 0, "problems": []}
    assert "valid again" in home.run("token list --cache backup.sqlite", program="rwzd").stderr


def test_two_servers_run_a_job_once_and_either_cancels_it(home):
    first = Server(home, "--threads 1").start()
    for name in "one", "two":
        home.run(f"{ENDLESS} {first.at} --detach --name {name}")
    second = Server(home, "--threads 1", log="second.log").start()
    watcher = home.start(f"jobs watch one {second.at}")
    assert "another rwzd" in second.log() and second.status()["running_jobs"] == 0
    home.run(f"jobs cancel one {second.at}")
    wait_until(lambda: first.status()["running_jobs"] == 1)
    assert watcher.wait(60) == 1 and "cancelled" in watcher.stderr.read()
    assert second.status()["busy_threads"] == 0
    first.stop(signal.SIGKILL)
    wait_until(lambda: second.status()["busy_threads"] == 1)
    assert (second.state("one"), second.state("two")) == ("cancelled", "running")


@pytest.mark.parametrize("owner", ["away", "at work", "killed", "killed, index gone"])
def test_an_import_changes_nothing_in_a_colleagues_folder(home, owner):
    theirs = Server(home).start()
    home.run(f"flux --radius 10 --lmax 3 {theirs.at}")
    if owner != "at work":
        theirs.stop(signal.SIGTERM if owner == "away" else signal.SIGKILL)
    if "index" in owner:
        (theirs.cache.parent / "cache.sqlite-shm").unlink()

    def files():
        return {file.name: file.read_bytes() for file in theirs.cache.parent.iterdir()
                if "-shm" not in file.name or owner != "at work"}

    before = files()
    assert home.json("cache import", theirs.cache)["added"] == 7
    assert files() == before


def test_an_import_that_was_killed_is_completed(home):
    """This is the file that it leaves, from when all has come until all is merged."""
    home.run("flux --radius 10 --lmax 3 --cache theirs.sqlite")
    home.run("flux --radius 10 --lmax 2")
    home.run("cache export --cache theirs.sqlite", f"{home.cache}-import-0123abcd")
    assert home.json("cache stats")["entries"] == 7 and not list(home.cache.parent.glob("*import*"))


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_an_interrupted_transfer_leaves_no_part_file_for_long(home, server, how):
    def parts():
        return list(home.folder.glob("*.part"))

    server.process.send_signal(signal.SIGSTOP)
    stopped, going = (home.start(f"cache backup {name}.sqlite {server.at}") for name in ("stopped", "going"))
    wait_until(lambda: len(parts()) == 2)
    stopped.send_signal(how)
    assert stopped.wait(60) == -how and len(parts()) == (2 if how == signal.SIGKILL else 1)
    home.run("cache export other.sqlite --local")
    assert len(parts()) == 1
    server.process.send_signal(signal.SIGCONT)
    assert going.wait(60) == 0 and parts() == []


@pytest.mark.parametrize("error", [errno.ENOLCK, errno.ENOSYS])
def test_a_home_without_locks_gets_a_private_local_cache(home, error):
    scratch = home.folder / "scratch"
    scratch.mkdir()
    env = {**FAULTS, "FAULT_NO_LOCKS": str(home.folder / ".cache"), "FAULT_ERRNO": str(error), "TMPDIR": str(scratch)}
    private = scratch / f"rwz-{os.geteuid()}"
    assert f"without locks, so the cache is {private}" in home.run("flux --radius 10 --lmax 2", env=env).stderr
    assert home.json("status", env=env)["cached_modes"] == 3 and private.stat().st_mode & 0o077 == 0
    assert "without locks, where" in home.run("status --cache", home.cache, env=env, status=1).stderr
