import json
import random
import re
import resource
import signal
import socket

import grpc
import pytest

from harness import ENDLESS, Server, numbers_of, wait_until


def test_only_new_modes_are_computed_also_after_a_restart(home, server):
    first = home.json(f"flux --radius 10 --lmax 5 {server.at}")
    second = home.json(f"flux --radius 10 --lmax 8 {server.at}")
    assert [mode["cached"] for mode in second["modes"]] == [True] * 18 + [False] * 24
    assert server.status()["modes_computed"] == 42 and numbers_of(second)[:18] == numbers_of(first)
    server.stop()
    server.start()
    third = home.json("flux --radius 10 --lmax 9", env={"RWZ_SERVER": server.address, "http_proxy": "http://127.0.0.1:1"})
    assert server.status()["modes_computed"] == 10 and numbers_of(third)[:42] == numbers_of(second)
    assert numbers_of(home.json("flux --radius 10 --lmax 9")) == numbers_of(third)


def test_results_stream_while_the_job_runs(home, server):
    process = home.start(f"{ENDLESS} {server.at} --format csv --name slow")
    assert process.stdout.readline().startswith("l,m,") and process.stdout.readline().startswith("2,0,")
    assert home.json(f"jobs show slow {server.at}")["state"] == "running"


def test_health_and_reflection(server):
    channel = server.channel()
    assert channel.unary_unary("/grpc.health.v1.Health/Check")(b"") == b"\x08\x01"
    list_services = b"\x3a\x00"
    (answer,) = channel.stream_stream("/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo")(iter([list_services]))
    assert b"rwz.v1.Solver" in answer and b"rwz.v1.Cache" in answer
    server.admin(f"health --listen {server.address}")


def test_the_server_validates_for_itself(server, api):
    with pytest.raises(grpc.RpcError) as refusal:
        api.call(server.channel(), "Submit", spec={"orbit": {"radius": 10}, "field": 7, "flux": {}})
    assert refusal.value.code() == grpc.StatusCode.INVALID_ARGUMENT and "field = 7" in refusal.value.details()


def test_a_busy_port_and_a_missing_server_are_explained(home):
    server = Server(home).start()
    assert "in use" in home.run(f"--listen {server.address}", program="rwzd", status=1).stderr
    server.stop()
    assert re.search("nothing is listening.*start rwzd", home.run(f"flux --radius 10 {server.at}", status=1).stderr)
    server.admin(f"health --listen {server.address}", status=1)


def test_a_detached_job_survives_kills_and_its_watcher_misses_nothing(home):
    server = Server(home, "--threads 1").start()
    command = "flux --p 9 --e 0.2 --lmax 6 --tol 1e-6"
    name = home.run(f"{command} --detach {server.at}").stdout.strip()
    watcher = home.start(f"jobs watch {name} {server.at} --format json")
    lines = [watcher.stdout.readline()]
    moments = random.Random(1)
    for how in signal.SIGKILL, signal.SIGTERM, signal.SIGKILL, signal.SIGKILL:
        enough = server.status()["cached_modes"] + moments.randint(0, 2)
        wait_until(lambda: server.status()["cached_modes"] >= min(enough, 25))
        server.stop(how)
        assert home.json("cache verify --cache", server.cache)["problems"] == []
        server.start()
    document = json.loads("".join(lines + watcher.stdout.readlines()))
    assert watcher.wait() == 0
    assert numbers_of(document) == numbers_of(home.json(command))
    assert [job["state"] for job in home.json(f"jobs list {server.at}")["jobs"]] == ["done"]
    server.stop()


def test_a_watcher_that_gives_up_says_how_to_go_on(home):
    server = Server(home).start()
    watcher = home.start(f"{ENDLESS} {server.at} --name slow --reconnect 0.3 --format json")
    lines = [watcher.stdout.readline()]
    server.stop()
    assert "rwz jobs watch slow" in json.loads("".join(lines + watcher.stdout.readlines()))["failure"]
    assert watcher.wait() == 1


def test_64_clients_cause_each_mode_to_be_computed_once(home, server):
    clients = [home.start(f"flux --p 9 --e 0.1 --tol 1e-5 --lmax {3 + k % 3} {server.at} --format json",
                          env={"USER": f"user{k % 7}"}) for k in range(64)]
    documents = [json.loads(client.communicate()[0]) for client in clients]
    assert server.status()["modes_computed"] == 18
    assert sum(not mode["cached"] for document in documents for mode in document["modes"]) == 18
    assert all(numbers_of(document) == numbers_of(documents[2])[:len(document["modes"])] for document in documents)


def test_a_cancel_leaves_shared_work_running_and_a_hit_does_not_wait(home, server):
    home.run(f"flux --radius 10 --lmax 3 {server.at}")
    for user in "ada", "bob":
        home.run(f"{ENDLESS} {server.at} --detach --name {user}", env={"USER": user})
    wait_until(lambda: server.status()["busy_threads"] == 2)
    home.run(f"jobs cancel ada {server.at}")
    assert all(mode["cached"] for mode in home.json(f"flux --radius 10 --lmax 3 {server.at}")["modes"])
    assert server.status()["busy_threads"] == 2
    assert "cancelled" in home.run(f"jobs watch ada {server.at}", status=1).stderr
    assert home.json(f"jobs show bob {server.at}")["state"] == "running"
    assert "exists already" in home.run(f"flux --radius 10 {server.at} --name bob", status=1).stderr


def test_limits_are_named(home, api):
    server = Server(home, "--max-modes 30 --max-cost 1e5 --max-jobs-per-user 2 --max-streams 1").start()

    def refusal(words):
        return home.run(f"{words} {server.at}", status=1).stderr

    assert "modes per job: 42 is more than the limit of 30" in refusal("flux --radius 10 --lmax 8")
    assert "CPU seconds per job" in refusal("flux --radius 10 --lmax 6 --preset paper-fd --nodes 20000 --tau-max 3e5")
    home.start(f"{ENDLESS} {server.at} --name slow").stdout.readline()
    assert "open streams" in refusal("jobs watch slow")
    home.run(f"{ENDLESS} {server.at} --detach")
    assert "jobs per user" in refusal("flux --radius 10 --lmax 2")
    with pytest.raises(grpc.RpcError) as error:
        api.call(server.channel(), "Submit", name="x" * (33 << 20))
    assert error.value.code() == grpc.StatusCode.RESOURCE_EXHAUSTED
    server.stop()


def test_a_full_disk_stops_the_job_and_not_the_server(home):
    server = Server(home).start()
    kept = home.json(f"flux --radius 10 --lmax 3 {server.at} --name kept")
    _, unlimited = resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (300_000, unlimited))
    assert "disk" in home.run(f"particle --radius 11 --lmax 60 {server.at}", status=1).stderr
    assert "disk" in server.log()
    assert numbers_of(home.json(f"jobs watch kept {server.at}")) == numbers_of(kept)
    resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (unlimited, unlimited))
    home.run(f"flux --radius 12 --lmax 3 {server.at}")
    assert server.status()["storage_problem"] == "" and home.json(f"cache verify {server.at}")["problems"] == []
    server.stop()


def test_logs_and_metrics(home):
    server = Server(home, "--log-json --metrics 127.0.0.1:0 --threads 3").start()
    for _ in range(2):
        home.run(f"flux --radius 10 --lmax 3 {server.at}")
    host, port = re.search(r"metrics on ([\d.]+):(\d+)", server.log()).groups()
    with socket.create_connection((host, int(port))):  # an idle one must not be in the way
        metrics = server.metrics()
    assert [float(metrics[f"rwz_{name}"]) for name in (
        "threads", "queued_modes", "cache_hits_total", "modes_computed_total", 'call_seconds_count{method="Submit"}')
    ] == [3, 0, 7, 7, 2]
    server.stop()
    lines = [json.loads(line) for line in server.log().splitlines()]
    assert [(line["user"], line["state"]) for line in lines if line["message"] == "job ended"] == [("ada", "done")] * 2
