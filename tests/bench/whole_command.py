#!/usr/bin/python3
"""CPU time, peak memory and the error reached, for whole rwz commands with an empty cache.

    whole_command.py workloads --against DIR                             alternates with DIR/rwz, another build
    whole_command.py workloads --peer NAME 'C=PROGRAM ARGS' ...          and with any other program
    whole_command.py scaling                                             against tolerance, l, e and size
    whole_command.py trajectory                                          the waveform of a table, against its length
    whole_command.py inspiral                                            a merger, and a year of LISA
    whole_command.py models                                              a grid of fluxes, harmonics, and a kick
    whole_command.py selfforce                                           on eccentric and scattering orbits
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
from functools import partial
from pathlib import Path
from resource import RUSAGE_CHILDREN, getrusage

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "system"))
from harness import BIN, reference  # noqa: E402

Cost = namedtuple("Cost", "cpu wall megabytes output")
LONGEST_REPEATING = 30  # seconds, after which a workload is not repeated again
WORKLOADS = {"C": "--radius 7.9456 --lmax 20", "E1": "--p 7.50478 --e 0.188917 --lmax 5",
             "E2": "--p 8.75455 --e 0.764124 --lmax 5", "K1": "--p 10 --e 0.5", "K2": "--p 7.6 --e 0.75",
             "H": "--p 10 --e 0.5 --lmax 5 --tol 1e-13", "U": "--energy 1.02 --angular-momentum 6 --tol 1e-6"}
JOBS = {"models": ["sweep --separatrix-offset log:0.1:20:20 --e linear:0:0.7:10 --tol 1e-6", "flux --p 10 --e 0.5 --lmax 8",
                   "harmonics --p 10 --e 0.5 --lmax 8", "recoil --isco", "recoil --radius 7 --mass-ratio 1e-3"],
        "selfforce": ["selfforce --p 10 --e 0.3", "selfforce --field scalar --p 10 --e 0.3",
                      *(f"selfforce --field scalar --velocity {v} --impact-parameter {b}"
                        for v, b in ((0.2, 21), (0.3, 20), (0.5, 400), (0.5, 800)))]}


def measure(command, keep_output=True):
    """The peak comes through GNU time, as a child of Python starts with Python's own."""
    with tempfile.NamedTemporaryFile("r") as peak:
        before, start = getrusage(RUSAGE_CHILDREN), time.perf_counter()
        result = subprocess.run(["/usr/bin/time", "-f%M", "-o", peak.name, *command], check=True,
                                stdout=subprocess.PIPE if keep_output else subprocess.DEVNULL)
        wall, after = time.perf_counter() - start, getrusage(RUSAGE_CHILDREN)
        cpu = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
        return Cost(cpu, wall, int(peak.read()) / 1024, result.stdout)


def rwz(words, threads=1, warm=False, keep_output=True, folder_of_rwz=BIN):
    with tempfile.TemporaryDirectory() as folder:
        command = [folder_of_rwz / "rwz", *words.split(), "--format=json", f"--threads={threads}", f"--cache={folder}/cache"]
        if warm:
            measure(command)
        return measure(command, keep_output)


def median(costs):
    return Cost(*(statistics.median(values) for values in list(zip(*costs))[:3]), costs[0].output)


def error_of(name, output):
    """Of the energy flux, over its total: the estimate, and the distance from a second method's if there is one."""
    document = json.loads(output)
    total, p = document["total"], WORKLOADS[name].split()[1]
    keys = ("energy_inf", "energy_hor") if name == "U" else ("edot_inf", "edot_hor")
    whole = sum(total[key] for key in keys)
    text = f"estimate {sum(total['error'][key] for key in keys) / whole:.0e}"
    if name == "C":
        pairs = zip(reference("circular_totals.csv", "radius", "lmax")[p, "20"], [total])
    elif name in ("E1", "E2"):
        pairs = zip(reference("eccentric_fluxes.csv", "p")[(p,)], document["modes"])
    elif name in ("K1", "K2"):
        pairs = zip(reference("converged_fluxes.csv", "p")[(p,)], [total])
    else:
        return text
    return f"{text}  error {sum(abs(float(row[key]) - ours[key]) for row, ours in pairs for key in keys) / whole:.0e}"


def workloads(names, against, peers, repeats):
    """A ratio is the other's CPU time over ours, so that above 1 this rwz is the faster."""
    for name in names:
        words = f"flux {WORKLOADS[name]}"
        others = {peer: partial(measure, shlex.split(given.split("=", 1)[1]))
                  for peer, given in peers if given.startswith(f"{name}=")}
        if against:
            others["other build"] = partial(rwz, words, folder_of_rwz=against)
        ours, theirs = [], {other: [] for other in others}
        start = time.perf_counter()
        while len(ours) < repeats and (not ours or time.perf_counter() - start < LONGEST_REPEATING):
            ours.append(rwz(words))
            for other, run in others.items():
                theirs[other].append(run())
        cost = median(ours)
        print(f"{name:3} {cost.cpu:7.3f} s CPU  {cost.megabytes:4.0f} MB  {error_of(name, cost.output)}", flush=True)
        for other, costs in theirs.items():
            ratios = sorted(their.cpu / own.cpu for their, own in zip(costs, ours))
            print(f"    {median(costs).cpu:7.3f} s for {other}: ratio {statistics.median(ratios):.3g}"
                  f" ({ratios[0]:.3g} to {ratios[-1]:.3g})", flush=True)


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


def trajectory(repeats):
    """The orbit K1 as a table of 12 digits at steps of 0.5."""
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder) / "path.txt"
        for length in 4000, 40_000:
            samples = json.loads(rwz(f"orbit {WORKLOADS['K1']} --from 0 --to {length} --step 0.5").output)["samples"]
            table.write_text("t r phi\n" + "".join("{t:.12g} {r:.12g} {phi:.12g}\n".format(**sample) for sample in samples))
            words = f"waveform --trajectory {table} --lmax 4 --tol 1e-7"
            cost = median([rwz(words, keep_output=False) for _ in range(repeats)])
            print(f"{cost.cpu:8.3f} s CPU {cost.megabytes:4.0f} MB  {length} M", flush=True)


def inspiral(repeats):
    """The year is that of 10 solar masses round a million. Its steps share one cache, and are run once."""
    words = "waveform --radius 7 --mass-ratio 1e-3 --lmax 4 --tol 1e-6"
    cost = median([rwz(words, keep_output=False) for _ in range(repeats)])
    print(f"{cost.cpu:8.3f} s CPU {cost.megabytes:4.0f} MB  {words}", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        year = f"--p 10 --e 0.4 --mass-ratio 1e-5 --tol 1e-6 --to 6.4e6 --format=csv --threads=1 --cache={folder}/cache"
        for words in "orbit", "waveform --mode 2,2", "waveform --mode 2,2 --step 50":
            cost = measure([BIN / "rwz", *words.split(), *year.split()], keep_output=False)
            stored = (Path(folder) / "cache").stat().st_size / 1e6
            print(f"{cost.cpu:8.3f} s CPU {cost.megabytes:4.0f} MB, and {stored:.0f} MB of cache  {words}", flush=True)


def whole_jobs(jobs, repeats):
    for words in jobs:
        cost = median([rwz(words, keep_output=False) for _ in range(repeats)])
        print(f"{cost.cpu:8.3f} s CPU {cost.megabytes:4.0f} MB  {words}", flush=True)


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
    parser.add_argument("what", choices=["workloads", "scaling", "trajectory", "inspiral", *JOBS, "threads"])
    parser.add_argument("--only", nargs="+", choices=WORKLOADS, default=list(WORKLOADS))
    parser.add_argument("--against", type=Path, metavar="DIR")
    parser.add_argument("--peer", nargs=2, action="append", default=[], metavar=("NAME", "WORKLOAD=COMMAND"))
    parser.add_argument("--repeats", type=int, default=5)
    arguments = parser.parse_args()
    if arguments.what == "workloads":
        workloads(arguments.only, arguments.against, arguments.peer, arguments.repeats)
    elif arguments.what == "trajectory":
        trajectory(arguments.repeats)
    elif arguments.what == "inspiral":
        inspiral(arguments.repeats)
    elif arguments.what in JOBS:
        whole_jobs(JOBS[arguments.what], arguments.repeats)
    elif arguments.what == "threads":
        second_thread(arguments.repeats)
    else:
        scaling(arguments.repeats)
