"""No user and no job can keep a server from the others."""
import os
import signal
import subprocess
import time
from pathlib import Path

import grpc
import pytest

from harness import ENDLESS, FAULTS, Server, numbers_of, wait_until

ONE_LONG_MODE = "flux --radius 10 --mode 6,6 --initial-data zero --tau-max 6e6"
LONG_STREAM = "waveform --radius 8 --lmax 12 --step 1 --to 9e5 --inclination 1"  # quick to solve, and slow to sum


@pytest.mark.parametrize("user", ["bob", "ada"])
def test_a_long_mode_gives_way_and_goes_on(home, user):
    server = Server(home, "--threads 1").start()
    home.run(f"{ONE_LONG_MODE} {server.at} --detach --name long")

    def fraction():
        return home.json(f"jobs show long {server.at}")["progress"]["fraction"]

    before = wait_until(fraction)
    small = "flux --p 10 --e 0.3 --lmax 3"
    assert numbers_of(home.json(f"{small} {server.at}", env={"USER": user})) == numbers_of(home.json(small))
    assert server.state("long") == "running" and server.status()["busy_threads"] == 1
    wait_until(lambda: fraction() > before)
    server.stop()


def test_progress_never_goes_back_and_a_mode_that_overruns_is_stopped(home, api):
    server = Server(home, "--max-overrun 0.1").start()
    home.run(f"flux --energy 2 --angular-momentum 100 --mode 2,2 {server.at} --detach --name slow")
    fractions = []
    with pytest.raises(grpc.RpcError) as stop:
        for response in api.open(server.channel(), "Watch", name="slow"):
            fractions.append(response.progress.fraction)
    assert stop.value.code() == grpc.StatusCode.ABORTED and "far beyond its estimate" in stop.value.details()
    assert fractions == sorted(fractions) and 0 < fractions[-1] < 1 and server.state("slow") == "failed"
    server.stop()


def test_a_streams_sums_take_a_thread_and_end_with_a_cancel(home):
    server = Server(home, "--threads 1").start()
    home.run(f"{LONG_STREAM} {server.at} --detach --name sum")
    wait_until(lambda: server.state("sum") == "done")
    watcher = home.start(f"jobs watch sum --format csv {server.at}", stdout=subprocess.DEVNULL)
    wait_until(lambda: server.status()["busy_threads"] == 1)
    home.run(f"flux --p 10 --e 0.3 --lmax 2 {server.at}", env={"USER": "bob"})
    home.run(f"jobs cancel sum {server.at}")
    assert watcher.wait(60) == 1 and "cancelled" in watcher.stderr.read()
    server.stop()


@pytest.mark.parametrize("method", ["Watch", "FindMissing"])
def test_work_that_sends_nothing_takes_a_thread_and_ends_with_its_reader(home, server, api, method):
    home.run(f"{LONG_STREAM} {server.at} --detach --name sum")
    home.run(f"flux --radius 10 --lmax 40 {server.at}")
    wait_until(lambda: server.state("sum") == "done")
    call = api.open(server.channel(), method, **({"name": "sum", "skip": 10**9} if method == "Watch" else
                                                 {"lmax": 40, "sweep": {"rows": [{"orbit": {"radius": 10}}] * 100_000}}))
    wait_until(lambda: server.status()["busy_threads"] == 1)
    call.cancel()

    def at_rest():
        before = server.cpu_seconds()
        time.sleep(0.3)
        return server.cpu_seconds() - before < 0.05

    wait_until(at_rest, 20)


def test_computing_a_pruned_job_again_counts_as_the_watchers_job(home):
    server = Server(home, "--max-jobs-per-user 1").start()
    bob = {"env": {"USER": "bob"}}
    home.run(f"flux --radius 10 --lmax 3 {server.at} --name old")
    home.run(f"{ENDLESS} {server.at} --detach --name busy", **bob)
    home.run(f"jobs watch old {server.at}", **bob)
    home.run(f"cache prune --max-size 0 {server.at}")
    assert "jobs per user" in home.run(f"jobs watch old {server.at}", status=1, **bob).stderr
    home.run(f"jobs cancel busy {server.at}")
    home.run(f"jobs watch old {server.at}", **bob)
    assert [group["user"] for group in home.json(f"cache stats {server.at}")["groups"]] == ["bob"]
    home.run(f"cache prune --max-size 0 {server.at}")
    server.stop()
    server = Server(home, "--max-modes 5").start()
    assert "modes per job" in home.run(f"jobs watch old {server.at}", status=1).stderr


def test_streams_are_shared_and_a_stalled_one_ends_with_its_token(home, api):
    server = Server(home, "--max-streams 8 --metrics 127.0.0.1:0").start()
    root, *users = server.token("root", "--admin"), *map(server.token, "abcde")
    home.run(f"waveform --radius 8 --lmax 8 --step 1 --to 2e6 {server.at} --detach --name big", **root)

    def take_all(user):
        """Reads the start of each stream, and then no more."""
        streams = []
        with pytest.raises(grpc.RpcError, match="open streams"):
            while True:
                next(stream := api.open(server.channel(), "Watch", user["env"]["RWZ_TOKEN"], name="big"))
                streams.append(stream)
        return streams

    held = [take_all(user) for user in users]
    assert list(map(len, held)) == [4, 2, 1, 1, 0]
    home.run(f"cache backup copy.sqlite {server.at}", **root)
    wait_until(lambda: server.status(**root)["busy_threads"] == 0)
    server.admin("token revoke a")
    wait_until(lambda: server.metrics()["rwz_open_streams"] == "4")
    server.stop()


def test_a_job_that_keeps_killing_the_server_is_set_aside_alone(home):
    server = Server(home, "--threads 1").start()
    home.run(f"{ENDLESS} {server.at} --detach --name guilty")
    home.run(f"{ONE_LONG_MODE} {server.at} --detach --name innocent")
    for _ in range(8):
        server.stop()
        assert server.start().status()["running_jobs"] == 2
    deaths = 0
    while "resumed job=guilty" in server.log():
        server.stop(signal.SIGKILL)
        deaths += 1
        assert deaths <= 4
        server.start()
    assert (server.state("guilty"), server.state("innocent")) == ("failed", "running")
    assert "set aside" in home.run(f"jobs watch guilty {server.at}", status=1).stderr
    assert home.json(f"jobs retry guilty {server.at}")["state"] == "running" and server.status()["running_jobs"] == 2
    server.stop()


@pytest.mark.parametrize("quota, threads", [(50_000, 1), (150_000, 2), (None, 2)])
def test_the_default_threads_heed_a_containers_quota(home, mount, quota, threads):
    """The files are those of both versions of the kernel's interface, in a folder that covers the real one."""
    root = mount(Path("/sys/fs/cgroup"), 1).folder
    (root / "cpu.max").write_text(f"{quota or 'max'} 100000\n")
    for name in "cpu", "cpu,cpuacct":
        (root / name).mkdir()
        (root / name / "cpu.cfs_quota_us").write_text(f"{quota or -1}\n")
        (root / name / "cpu.cfs_period_us").write_text("100000\n")
    allowed = sorted(os.sched_getaffinity(0))[:2]
    status = home.json("status", preexec_fn=lambda: os.sched_setaffinity(0, allowed))
    assert status["threads"] == min(threads, len(allowed))


def test_a_limit_on_processes_is_named_and_the_server_survives_it(home):
    limit = home.folder / "limit"
    server = Server(home, env={**FAULTS, "FAULT_NO_THREADS": str(limit)}).start()
    limit.touch()
    assert "limit on processes" in home.run(f"flux --radius 10 --lmax 2 {server.at}", status=1).stderr
    assert "limit on processes" in home.run("flux --radius 10 --lmax 2", status=1, **server.options).stderr
    limit.unlink()
    home.run(f"flux --radius 10 --lmax 2 {server.at}")
    server.stop()


def test_a_name_that_only_the_system_knows_is_found(home, server):
    address = server.address.replace("127.0.0.1", "lab.localhost")
    assert home.json(f"status --server {address}", env={**FAULTS, "FAULT_HOST": "lab.localhost"})["threads"] == 2
