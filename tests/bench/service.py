#!/usr/bin/python3
"""A real rwzd on loopback under load: kills, latency, fairness, cancellation and memory."""
import argparse
import json
import random
import signal
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "system"))
from harness import ENDLESS, Home, Server, numbers_of, wait_until  # noqa: E402


def kills(home, count=100):
    """Each kill comes at a seeded random moment, while one job is being submitted and others stream."""
    moments = random.Random(2306)
    server = Server(home).start()
    clients = {}
    for k in range(count):
        command = f"flux --p {9 + k / 100} --e 0.3 --lmax 4 --tol 1e-8"
        clients[command] = home.start(f"{command} {server.at} --format json --name job{k}")
        time.sleep(moments.uniform(0, 0.15))
        server.stop(signal.SIGKILL)
        assert home.json("cache verify --cache", server.cache)["problems"] == []
        server.start()
    outputs = {command: client.communicate() for command, client in clients.items()}
    jobs = {job["name"]: job["state"] for job in home.json(f"jobs list --limit 1000 {server.at}")["jobs"]}
    turned_away = 0
    for k, (command, (stdout, stderr)) in enumerate(outputs.items()):
        if "cannot reach" in stderr and f"job{k}" not in jobs:
            turned_away += 1
            continue
        assert jobs[f"job{k}"] == "done", stderr
        assert numbers_of(json.loads(stdout)) == numbers_of(home.json(command))
    print(f"{count} kills: {len(jobs)} jobs accepted, all done with the right numbers; {turned_away} found no server")


def latency(home):
    server = Server(home, "--threads 2").start()
    cached = f"flux --radius 7.9456 --lmax 5 {server.at}"
    home.run(cached)
    home.run(f"flux --p 10 --e 0.8 --lmax 40 {server.at} --detach", env={"USER": "busy"})
    wait_until(lambda: server.status()["busy_threads"] == 2)
    times = []
    for _ in range(500):
        start = time.perf_counter()
        home.run(cached)
        times.append(1000 * (time.perf_counter() - start))
    times.sort()
    print(f"cached request, whole command, every thread busy: median {times[250]:.0f} ms, 99th percentile {times[494]:.0f} ms")
    before, start = server.status()["modes_computed"], time.perf_counter()
    home.run(f"flux --radius 9 --mode 2,2 {server.at}")
    print(f"small new job: {time.perf_counter() - start:.2f} s, while {server.status()['modes_computed'] - before - 1} "
          "of the long job's modes ended")


def cancellation(home):
    server = Server(home, "--threads 2").start()
    home.run(f"{ENDLESS} {server.at} --detach --name slow")
    wait_until(lambda: server.status()["busy_threads"] == 2)
    start = time.perf_counter()
    home.run(f"jobs cancel slow {server.at}")
    wait_until(lambda: server.status()["busy_threads"] == 0)
    print(f"threads free {time.perf_counter() - start:.2f} s after a cancel")


def memory(home):
    server = Server(home).start()
    for k in range(1, 10001):
        home.run(f"flux --radius {6 + k / 1000} --lmax 3 {server.at}")
        if k in (100, 2500, 5000, 7500, 10000):
            print(f"peak after {k} jobs: {server.memory():.1f} MB", flush=True)


def slow_reader(home):
    server = Server(home).start()
    for data in "steady", "zero":
        home.start(f"waveform --radius 8 --mode 2,2 --step 1 --to 2e6 --initial-data {data} {server.at}")
        for _ in range(3):
            time.sleep(4)
            print(f"peak with a stalled reader, {data} data: {server.memory():.1f} MB", flush=True)


if __name__ == "__main__":
    benchmarks = {function.__name__: function for function in (kills, latency, cancellation, memory, slow_reader)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="|".join(benchmarks))
    for name in parser.parse_args().names or benchmarks:
        with tempfile.TemporaryDirectory() as folder:
            home = Home(folder)
            try:
                benchmarks[name](home)
            finally:
                home.close()
