#!/usr/bin/python3
"""A real rwzd on loopback under load: latency, fairness, upkeep, cancellation and memory."""
import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "system"))
from harness import ENDLESS, Home, Server, wait_until  # noqa: E402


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


def fairness(home):
    """One long mode for each kind of evolution. The first takes over an hour."""
    long_modes = ("flux --radius 10 --mode 2,2 --preset paper-fd --nodes 20000 --step 0.01 --tau-max 1e5",
                  "flux --p 7.9001 --e 0.95 --mode 100,100 --precision extended --tol 1e-14 --tol-scope mode",
                  "flux --energy 2 --angular-momentum 1700 --mode 100,100 --precision extended --tol 1e-14 --tol-scope mode")
    small_jobs = "flux --radius 9 --lmax 5", "flux --radius 9", "flux --p 10 --e 0.3 --lmax 5", "flux --p 10 --e 0.3"
    server = Server(home, "--threads 1 --max-overrun 0").start()

    def times():
        for words in small_jobs:
            home.run(f"cache prune --max-size 0 {server.at}")
            start = time.perf_counter()
            home.run(f"{words} {server.at}")
            yield time.perf_counter() - start

    print("small jobs alone:", *(f"{seconds:.2f}" for seconds in times()), "s")
    for words in long_modes:
        job = home.json(f"{words} {server.at} --detach", env={"USER": "busy"})
        time.sleep(3)
        print(f"beside a mode estimated at {job['estimated_seconds']:.0f} s:", *(f"{seconds:.2f}" for seconds in times()), "s")
        assert home.json(f"jobs cancel {job['name']} {server.at}")["state"] == "cancelled"


def upkeep(home):
    """Cached requests, while a million entries are imported and then pruned."""
    home.run("sweep --radius 10:50:0.0008 --lmax 6 --tol 1e-4 --cache million.sqlite", stdout=subprocess.DEVNULL)
    server = Server(home).start()
    cached = f"flux --radius 7.9456 --lmax 5 {server.at}"
    for words in "import million.sqlite", "prune --max-size 10MB":
        home.run(cached)
        task, times, log = home.start(f"cache {words} {server.at} --format json"), [], 0
        while task.poll() is None:
            start = time.perf_counter()
            home.run(cached)
            times.append(time.perf_counter() - start)
            log = max(log, Path(f"{server.cache}-wal").stat().st_size)
        print(f"{words}: {task.stdout.read().strip()} in {sum(times):.0f} s; the slowest of {len(times)} requests took "
              f"{max(times):.2f} s, and the log reached {log / 1e6:.0f} MB")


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
    benchmarks = {function.__name__: function for function in (latency, fairness, upkeep, cancellation, memory, slow_reader)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="|".join(benchmarks))
    for name in parser.parse_args().names or benchmarks:
        with tempfile.TemporaryDirectory() as folder:
            home = Home(folder)
            try:
                benchmarks[name](home)
            finally:
                home.close()
