#!/usr/bin/python3
"""Holds the estimated cost of seeded random jobs, of every kind, to the CPU time that a real rwzd takes for them.

Each runs with an empty cache and one watcher. Jobs estimated at more than --longest are drawn again."""
import argparse
import math
import random
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "system"))
from harness import Home, Server  # noqa: E402

KINDS = ("flux", "particle", "waveform", "snapshot", "sweep", "selfforce", "spectrum", "converge", "tail", "from_zero")


class Draw(random.Random):
    def spread(self, low, high):
        return math.exp(self.uniform(math.log(low), math.log(high)))

    def orbit(self, kinds=("circular", "eccentric", "eccentric", "scattering", "plunge")):
        kind, energy = self.choice(kinds), 1 + self.spread(1e-3, 1)
        if kind == "circular":
            return f"--radius {3 + self.spread(0.5, 1000):.5g}"
        if kind == "eccentric":
            e = self.uniform(0.01, 0.9)
            return f"--p {6 + 2 * e + self.spread(0.1, 200):.5g} --e {e:.3f}"
        r = self.spread(4.5, 1000)
        momentum = r * math.sqrt(energy**2 / (1 - 2 / r) - 1) if kind == "scattering" else self.choice([0, self.uniform(0, 3.9)])
        return f"--energy {energy:.5g} --angular-momentum {momentum:.5g}"

    def settings(self):
        return self.choice(["", "", "--field scalar"]) + self.choice(["", f" --tol {self.spread(1e-13, 1e-4):.1g}"])

    def modes(self):
        degree = round(self.spread(2, 20))
        return self.choice(["", f"--lmax {degree}", f"--lmax {degree}", f"--mode {degree},{self.randint(0, degree)}"])

    def any_modes(self):
        return f"{self.orbit()} {self.modes()} {self.settings()}"

    def flux(self):
        return f"flux {self.any_modes()}"

    def particle(self):
        return f"particle {self.any_modes()}" + self.choice(["", " --time=-20 --time=-5"])

    def waveform(self):
        samples = self.choice(["", f" --from 0 --step 1 --to {self.spread(100, 1e5):.0f}"])
        return f"waveform {self.any_modes()}{samples}" + self.choice(["", " --inclination 1"])

    def snapshot(self):
        return f"waveform {self.any_modes()} --snapshot {self.uniform(0, 50):.1f}"

    def sweep(self):
        start = self.spread(8, 50)
        grid = self.choice([f"--radius {start:.1f}:{2 * start:.1f}:{start / self.spread(10, 5000):.2g}",
                            f"--p {start:.1f}:{start + self.randint(1, 40):.1f}:1 --e 0,{self.uniform(0, 0.8):.2f}"])
        return f"sweep {grid} {self.modes()} {self.settings()}"

    def selfforce(self):
        return (f"selfforce {self.orbit(('circular', 'eccentric'))} {self.choice(['', '--field scalar'])} "
                + self.choice(["", f"--tol {self.spread(1e-10, 1e-3):.1g}", f"--lmax {self.randint(10, 40)}"]))

    def spectrum(self):
        return f"spectrum {self.orbit(('scattering', 'plunge'))} {self.modes()} {self.settings()}"

    def converge(self):
        return (f"converge {self.orbit(('circular', 'eccentric'))} --lmax {self.randint(2, 6)} "
                f"--vary {self.choice(['nodes', 'jumps', 'step'])} {self.choice(['', '', '--grid chebyshev'])}")

    def tail(self):
        return f"tail --l {self.randint(0, 4)} --tau-max {self.spread(200, 1e4):.0f}"

    def from_zero(self):
        scheme = self.choice(["--initial-data zero", "--initial-data zero", "--preset paper", "--preset paper-fd"])
        return (f"{self.choice(['flux', 'waveform'])} {self.orbit(('circular', 'eccentric'))} --lmax {self.randint(2, 5)} "
                f"{scheme}")


def measure(words, longest):
    """The estimate and the CPU seconds, which stop at about four times it; nothing if the job is refused."""
    with tempfile.TemporaryDirectory() as folder:
        home = Home(folder)
        try:
            server = Server(home, f"--threads 1 --max-cost {longest}").start()
            before = server.cpu_seconds()
            if home.start(f"{words} {server.at} --detach --name job").wait() != 0:
                return None
            estimate = home.json(f"jobs show job {server.at}")["estimated_seconds"]
            watcher = home.start(f"jobs watch job --format csv {server.at}", stdout=subprocess.DEVNULL)
            while watcher.poll() is None and server.cpu_seconds() - before < 4 * estimate + 1:
                time.sleep(0.02)
            return estimate, server.cpu_seconds() - before
        finally:
            home.close()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=200)
    parser.add_argument("--seed", type=int, default=13153)
    parser.add_argument("--longest", type=float, default=20, metavar="SECONDS")
    arguments = parser.parse_args()
    ratios, misses = [], 0
    for k in range(arguments.jobs):
        draw = Draw(f"{arguments.seed} {k}")
        while not (result := measure(words := getattr(draw, KINDS[k % len(KINDS)])(), arguments.longest)):
            pass
        estimate, seconds = result
        missed = seconds >= 1 and not 1 / 3 <= seconds / estimate <= 3
        misses += missed
        ratios += [seconds / estimate] * (seconds >= 1)
        print(f"{'MISS' if missed else '    '} {estimate:7.2f} s estimated, {seconds:6.2f} s taken: {words}", flush=True)
    print(f"Of {arguments.jobs} jobs, {len(ratios)} took a second or more: a median of {statistics.median(ratios):.2f} times the "
          f"estimate, {sum(ratio > 3 for ratio in ratios)} more than three times it, and "
          f"{sum(ratio < 1 / 3 for ratio in ratios)} less than a third.")
    return misses > 0


if __name__ == "__main__":
    sys.exit(main())
