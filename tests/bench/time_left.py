#!/usr/bin/python3
"""Holds the time left that a terminal shows to the time that jobs with no --lmax then take, each with an empty cache.

It looks at every line of progress from a third of the way on, but for the last two seconds, as the line has whole seconds."""
import argparse
import os
import pty
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "system"))
from harness import Home  # noqa: E402

JOBS = (
    "flux --p 9 --e 0.95 --tol 1e-11",
    "flux --isco --tol 1e-7",
    "flux --velocity 0.4 --impact-parameter 15 --tol 1e-8",
    "flux --energy 1 --angular-momentum 2 --tol 1e-5",
    "waveform --p 11 --e 0.6 --step 50",
    "spectrum --p 25 --e 1.2 --tol 1e-6",
    "recoil --isco",
    "selfforce --field scalar --p 12 --e 0.4",
    "selfforce --p 10 --e 0.5",
    "sweep --p 8:16:1 --e 0.2,0.5,0.7",
)
SECONDS = {"s": 1, "min": 60, "h": 3600, "days": 86400}
LAST_SECONDS = 2


def watch(job, threads):
    """The job's seconds, and for each line of progress its time, the seconds left that it showed, and its text."""
    with tempfile.TemporaryDirectory() as folder:
        ours, theirs = pty.openpty()
        start = time.monotonic()
        process = Home(folder).start(f"{job} --threads {threads}", stdout=subprocess.DEVNULL, stderr=theirs)
        os.close(theirs)
        lines = []
        try:
            while text := os.read(ours, 65536).decode():
                for line in re.findall(r"\r([^\r\033]+)\033", text):
                    left = re.search(r"about ([\d.]+) (\w+) left", line)
                    lines.append((time.monotonic() - start, float(left[1]) * SECONDS[left[2]] if left else float("inf"), line))
        except OSError:  # the program has ended
            os.close(ours)
        assert process.wait() in (0, 3), job
        return time.monotonic() - start, lines


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", nargs="*", default=JOBS)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--verbose", action="store_true", help="print a dozen of each job's lines")
    arguments = parser.parse_args()
    print("seconds  shown/true time left  job")
    within = True
    for job in arguments.jobs:
        seconds, lines = watch(job, arguments.threads)
        ratios = [left / (seconds - at) for at, left, _ in lines if seconds / 3 <= at <= seconds - LAST_SECONDS]
        if not ratios:
            print(f"{seconds:7.1f}  {'too short to judge':20}  {job}", flush=True)
            continue
        print(f"{seconds:7.1f}  {min(ratios):8.2f} to {max(ratios):<8.2f}  {job}", flush=True)
        within = within and 0.5 <= min(ratios) and max(ratios) <= 2
        for at, _, line in lines[::len(lines) // 12 + 1] if arguments.verbose else []:
            print(f"{'':9}{seconds - at:6.1f} s before the end: {line}")
    return 0 if within else 1


if __name__ == "__main__":
    sys.exit(main())
