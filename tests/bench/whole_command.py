#!/usr/bin/python3
"""CPU time, peak memory and the error reached, for whole rwz commands with an empty cache.

    whole_command.py workloads --peer 'C=PROGRAM ARGS' --peer 'E1=...'   alternates with any peer, for a ratio
    whole_command.py scaling                                             against tolerance, l, e and size
    whole_command.py threads                                             what a second thread gains on E2
"""
import argparse
import json
import shlex
import statistics
import subprocess
import sys
import tempfile
import time
from collections import namedtuple
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from resource import RUSAGE_CHILDREN, getrusage

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "system"))
from harness import BIN, reference  # noqa: E402

Cost = namedtuple("Cost", "cpu wall megabytes output")
WORKLOADS = {"C": "--radius 7.9456 --lmax 20", "E1": "--p 7.50478 --e 0.188917 --lmax 5",
             "E2": "--p 8.75455 --e 0.764124 --lmax 5"}


def measure(command, keep_output=True):
    """The peak comes through GNU time, as a child of Python starts with Python's own."""
    with tempfile.NamedTemporaryFile("r") as peak:
        before, start = getrusage(RUSAGE_CHILDREN), time.perf_counter()
        result = subprocess.run(["/usr/bin/time", "-f%M", "-o", peak.name, *command], check=True,
                                stdout=subprocess.PIPE if keep_output else subprocess.DEVNULL)
        wall, after = time.perf_counter() - start, getrusage(RUSAGE_CHILDREN)
        cpu = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
        return Cost(cpu, wall, int(peak.read()) / 1024, result.stdout)


def rwz(words, threads=1, warm=False, keep_output=True):
    with tempfile.TemporaryDirectory() as folder:
        command = [BIN / "rwz", *words.split(), "--format=json", f"--threads={threads}", f"--cache={folder}/cache"]
        if warm:
            measure(command)
        return measure(command, keep_output)


def median(costs):
    return Cost(*(statistics.median(values) for values in list(zip(*costs))[:3]), costs[0].output)


def error_of(name, output):
    """Of the energy flux: the total's for C, and the sum of the modes' for the others."""
    document = json.loads(output)
    if name == "C":
        rows, found = reference("circular_totals.csv", "radius", "lmax")["7.9456", "20"], [document["total"]]
    else:
        rows, found = reference("eccentric_fluxes.csv", "p")[(WORKLOADS[name].split()[1],)], document["modes"]
    pairs = [(float(row[key]), ours[key]) for row, ours in zip(rows, found) for key in ("edot_inf", "edot_hor")]
    return sum(abs(exact - ours) for exact, ours in pairs) / sum(exact for exact, _ in pairs)


def workloads(peers, repeats):
    for name, flags in WORKLOADS.items():
        ours, theirs = [], []
        for _ in range(repeats):
            ours.append(rwz(f"flux {flags}"))
            if name in peers:
                theirs.append(measure(shlex.split(peers[name])))
        cost = median(ours)
        line = f"{name:3} {cost.cpu:7.3f} s CPU  {cost.megabytes:4.0f} MB  error {error_of(name, cost.output):.0e}"
        if theirs:
            ratios = sorted(peer.cpu / own.cpu for peer, own in zip(theirs, ours))
            line += (f"  peer {median(theirs).cpu:7.3f} s  ratio {statistics.median(ratios):.1f}"
                     f" ({ratios[0]:.1f} to {ratios[-1]:.1f})")
        print(line, flush=True)


def scaling(repeats):
    def show(words, **options):
        cost = median([rwz(words, keep_output=False, **options) for _ in range(repeats)])
        print(f"{cost.cpu:8.3f} s CPU {cost.wall:8.3f} s wall {cost.megabytes:4.0f} MB  {words} {options or ''}", flush=True)

    show(f"flux {WORKLOADS['C']}", warm=True)
    for tolerance in "1e-4", "1e-7", "1e-10", "1e-12":
        show(f"flux {WORKLOADS['E2']} --tol {tolerance}")
    for lmax in 5, 10, 20:
        show(f"flux --p 10 --e 0.5 --lmax {lmax}")
    for e in 0.1, 0.7, 0.9, 0.95:
        show(f"flux --p 10 --e {e} --lmax 5")
    for factor in 1, 10:
        show(f"flux --p 10 --e 0.5 --mode 2,2 --initial-data zero --tau-max {2e4 * factor}")
        show(f"waveform --p 10 --e 0.5 --mode 2,2 --step 4 --to {4e4 * factor}")
        show(f"sweep --radius 10:20:{10 / (1000 * factor)} --lmax 5")


def second_thread(repeats):
    """Two separate commands at once show what the machine's second core is worth at that moment."""
    words = f"flux {WORKLOADS['E2']}"
    gains = []
    with ThreadPoolExecutor(2) as pool:
        for _ in range(repeats):
            one, two = rwz(words).wall, rwz(words, threads=2).wall
            gains.append((one / two, sum(one / cost.wall for cost in pool.map(rwz, [words] * 2))))
    print("two threads {:.2f}  two commands {:.2f}".format(*map(statistics.median, zip(*gains))))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("what", choices=["workloads", "scaling", "threads"])
    parser.add_argument("--peer", action="append", default=[], metavar="WORKLOAD=COMMAND")
    parser.add_argument("--repeats", type=int, default=5)
    arguments = parser.parse_args()
    if arguments.what == "workloads":
        workloads(dict(peer.split("=", 1) for peer in arguments.peer), arguments.repeats)
    elif arguments.what == "threads":
        second_thread(arguments.repeats)
    else:
        scaling(arguments.repeats)
