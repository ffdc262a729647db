"""Jobs that are shared out through a real Slurm, which small_cluster.py starts."""
import json
import re
import shutil
import signal
from pathlib import Path

import pytest

from harness import BIN, numbers_of, wait_until


def test_a_sweep_with_a_killed_task_equals_a_local_one_and_fills_the_server(home, server, slurm):
    """A task hands on its first results after a second, and these orbits take it many more."""
    sweep = "sweep --p 8:17.9:0.1 --e 0.6,0.7 --lmax 3"
    folder = home.folder / "it's a \"grid\" $(of) 100%j \\ orbits"
    home.run(f"flux --p 8 --e 0.6 --lmax 2 {server.at}")
    with open(home.folder / "out.csv", "w") as output:
        driver = home.start(f"{sweep} {server.at} --slurm --tasks 2 --partition short --account physics --time 10 "
                            "--format csv --work-dir", folder, env=slurm.env, stdout=output)
    job = re.search(r"job (\d+): 1397 modes of 200 orbits in 2 tasks", driver.stderr.readline())[1]
    assert slurm("squeue", "--noheader", "--format=%P %a %l").splitlines()[0] == "short physics 10:00"
    wait_until(lambda: any("modes done" in log.read_text() for log in folder.glob("*/round1-task0.log")))
    slurm("scancel", "--signal=KILL", "--full", f"{job}_0")
    again = int(re.search(r": (\d+) modes", driver.stderr.readline())[1])
    assert driver.wait(600) == 0, driver.stderr.read()
    assert 0 < again < 690 and list(folder.iterdir()) == []

    local = home.json(sweep)["orbits"]
    served = home.json(f"{sweep} {server.at}")["orbits"]
    assert [numbers_of(orbit) for orbit in served] == [numbers_of(orbit) for orbit in local]
    assert server.status()["modes_computed"] == 3
    assert (home.folder / "out.csv").read_text() == home.run(f"{sweep} --format csv").stdout


def test_open_ended_sums_and_bad_rows_reach_the_local_cache(home, slurm):
    orbits = home.json("sweep --radius 2,10,20 --slurm", env=slurm.env, status=2)["orbits"]
    assert "failure" in orbits[0] and all(mode["cached"] for orbit in orbits[1:] for mode in orbit["modes"])


def test_tasks_that_keep_failing_are_reported_and_not_run_here(home, slurm):
    result = home.run("sweep --radius 10,11 --lmax 2 --slurm --account broken", env=slurm.env, status=1)
    assert "line 2: its Slurm tasks failed" in result.stderr and home.json("status")["cached_modes"] == 0


def test_slurms_refusal_and_its_absence_are_passed_on(home, slurm):
    assert "partition" in home.run("sweep --radius 10 --slurm --partition none", env=slurm.env, status=1).stderr
    assert "login node" in home.run("sweep --radius 10 --slurm", env={"PATH": str(home.folder)}, status=1).stderr


def with_wrappers(home, slurm, **scripts):
    """The environment, with these shell scripts in place of Slurm's commands. In each, $real is the true one."""
    folder = home.folder / "wrappers"
    folder.mkdir()
    for name, script in scripts.items():
        (folder / name).write_text(f"#!/bin/sh\nreal={shutil.which(name, path=slurm.env['PATH'])}\n{script}\n")
        (folder / name).chmod(0o755)
    return {**slurm.env, "PATH": f"{folder}:{slurm.env['PATH']}"}


# Slurm reaches other clusters through an accounting database, which this one lacks.
ON_ANOTHER_CLUSTER = {"sbatch": 'echo "$($real "$@");other"', "squeue": """for word; do
  shift
  if [ "$word" = --clusters=other ]; then echo "CLUSTER: other"; exec $real "$@"; fi
  set -- "$@" "$word"
done"""}


@pytest.mark.parametrize("place", ["hidden partition", "another cluster", "out of sight"])
def test_an_array_that_squeue_would_miss_is_submitted_once(home, slurm, place):
    wrappers = {"another cluster": ON_ANOTHER_CLUSTER, "out of sight": {"squeue": "true"}}.get(place, {})
    env = {**with_wrappers(home, slurm, **wrappers), "SQUEUE_PARTITION": "short", "SQUEUE_STATES": "FAILED"}
    errors = home.run("sweep --p 8:9:0.1 --e 0.6 --lmax 3 --slurm --tasks 2 --partition secret", env=env).stderr
    assert errors.count("submitted") == 1 and ("does not show" in errors) == (place == "out of sight")


@pytest.mark.parametrize("scancel", ['exec $real "$@"', "exit 0", "echo no controller >&2; exit 1"])
def test_a_job_that_cannot_start_says_why_and_ctrl_c_tells_the_truth(home, slurm, scancel):
    env = {**with_wrappers(home, slurm, scancel=scancel), "SCANCEL_PARTITION": "short"}
    driver = home.start("sweep --radius 10 --lmax 2 --slurm --partition closed", env=env)
    assert "submitted" in driver.stderr.readline() and "PENDING (PartitionDown)" in driver.stderr.readline()
    driver.send_signal(signal.SIGINT)
    errors, queued = driver.communicate()[1], slurm("squeue", "--noheader", "--partition=closed")
    slurm("scancel", "--partition=closed")
    assert bool(queued) == ("real" not in scancel)
    assert ("could not be cancelled" if queued else "rwz: cancelled") in errors


def test_tasks_run_though_the_program_has_been_rebuilt(home, slurm):
    program = Path(shutil.copy(BIN / "rwz", home.folder / "rwz"))
    env = with_wrappers(home, slurm, squeue=f'rm -f {program}; exec $real "$@"')
    assert len(home.csv("sweep --radius 10,11 --lmax 2 --slurm", program=program, env=env)) == 2


def submissions(errors):
    return re.findall(r"submitted Slurm job \d+: (.*)", errors)


def all_cached(document):
    return set(re.findall(r'"cached": (\w+)', document)) == {"true"}


def results_of(document):
    """Without what depends on who computed them, or when."""
    if isinstance(document, dict):
        return {key: results_of(value) for key, value in document.items() if key not in ("cached", "job")}
    return [results_of(value) for value in document] if isinstance(document, list) else document


@pytest.mark.parametrize("job, shares", [
    ("particle --radius 10 --mode 2,2 --mode 2,-2 --mode 3,1 --time 5", "2 modes in 2 tasks"),
    ("selfforce --radius 10 --tol 1e-4", "the whole job in 1 task"),
    # In these three the default range, and so what is cached, depends on the highest mode of the whole job.
    ("spectrum --energy 1 --angular-momentum 1 --mode 2,2 --mode 8,2 --tol 1e-2", "2 modes in 2 tasks"),
    ("waveform --radius 7 --mode 2,1 --mode 8,8 --initial-data zero --to 1000 --tol 0.1", "2 modes in 2 tasks"),
    ("converge --radius 10 --mode 2,2 --mode 8,8 --vary step", "2 modes in 2 tasks")])
def test_any_job_is_then_answered_from_the_cache(home, server, slurm, job, shares):
    result = home.run(f"{job} {server.at} --slurm --time-limit 10 --format json", env=slurm.env)
    assert submissions(result.stderr) == [shares] and all_cached(result.stdout)
    assert results_of(json.loads(result.stdout)) == results_of(home.json(job))
    assert not list(home.folder.glob("rwz-*"))
    assert home.run(f"{job} {server.at} --slurm", env={"PATH": str(home.folder)}).stderr == ""


def test_the_modes_that_fill_a_file_are_computed_on_the_listed_modes_samples(home, slurm):
    job = "waveform --radius 7 --mode 4,1 --initial-data zero --to 1000 --tol 0.1 --inclination 1"
    result = home.run(f"{job} --output h.h5 --slurm --format json", env=slurm.env)
    assert submissions(result.stderr) == ["5 modes in 4 tasks"] and all_cached(result.stdout)
    assert json.loads(result.stdout)["polarizations"] == home.json(job)["polarizations"]


@pytest.mark.parametrize("served", [False, True])
def test_a_trajectory_from_standard_input_reaches_the_tasks(home, server, slurm, served):
    table = home.run("orbit --p 10 --e 0.2 --to 500 --step 1 --format csv").stdout
    job = f"waveform --trajectory - --tol 1e-3 {server.at if served else ''}"
    home.run(f"{job} --mode 2,2", input=table)
    result = home.run(f"{job} --lmax 2 --slurm --format json", input=table, env=slurm.env)
    assert submissions(result.stderr) == ["2 modes in 2 tasks"]
    assert [mode["cached"] for mode in json.loads(result.stdout)["modes"]] == [True] * 3


def test_a_job_that_cannot_be_shared_out_or_is_bad_is_refused_before_slurm_is_asked(home):
    for job, words in ("flux --radius 10", "--lmax or --mode"), ("waveform --radius 2 --lmax 2", "radius = 2"):
        assert words in home.run(f"{job} --slurm", env={"PATH": str(home.folder)}, status=2).stderr


def test_modes_whose_tasks_keep_failing_are_named_and_not_run_here(home, slurm):
    home.run("flux --radius 10 --mode 2,1")
    result = home.run("flux --radius 10 --lmax 2 --slurm --account broken", env=slurm.env, status=1)
    assert "tasks for (2,0) (2,2) failed; their logs are in rwz-" in result.stderr and result.stdout == ""
    assert home.json("status")["cached_modes"] == 1


def test_an_inspirals_fluxes_are_computed_once_and_before_its_modes(home, server, slurm):
    job = "waveform --radius 7 --mass-ratio 5e-3 --lmax 2 --tol 1e-4 --step 20"
    result = home.run(f"{job} {server.at} --slurm --format json", env=slurm.env)
    assert submissions(result.stderr) == ["the inspiral's fluxes in 1 task", "3 modes in 3 tasks"]
    assert all_cached(result.stdout) and results_of(json.loads(result.stdout)) == results_of(home.json(job))


def test_a_task_starts_from_the_fluxes_and_the_segments_that_the_cache_has(home, server, slurm):
    job = f"waveform --radius 7 --mass-ratio 5e-5 --tol 1e-3 --step 1000 {server.at}"
    home.run(f"{job} --mode 2,2 --to 50000")
    early = [entry for entry in home.json(f"cache list {server.at} --contains nu=")["entries"] if "part=" not in entry["key"]]
    log = home.folder / "task.log"
    env = with_wrappers(home, slurm, squeue=f'$real "$@"; cp rwz-*/round1-task0.log {log} 2>/dev/null; true')
    seeded = {}
    for m in 1, 2:
        result = home.run(f"{job} --mode 2,{m} --slurm --format json", env=env)
        assert submissions(result.stderr) == ["1 mode in 1 task"] and all_cached(result.stdout)
        seeded[m] = int(re.search(r"starting from (\d+)", log.read_text())[1])
        assert int(re.findall(r"(\d+) modes done", log.read_text())[-1]) < seeded[m]
    assert 0 < seeded[2] - seeded[1] <= len(early)


def test_harmonics_a_recoil_and_a_sweeps_forces_leave_nothing_to_compute_here(home, server, slurm):
    home.run(f"sweep --p 9,10 --e 0.2 --lmax 2 --tol 1e-4 {server.at}")
    before = server.status()["modes_computed"]
    # The force's orbits are eccentric: a circle's flux balance is an open sum, which computes a few modes ahead of its need.
    for job in "sweep --p 9,10 --e 0.2 --harmonics", "recoil --isco --mass-ratio 1e-3", "sweep --p 30,40 --e 0.05 --selfforce":
        lmax = 10 if "selfforce" in job else 2
        result = home.run(f"{job} --lmax {lmax} --tol 1e-4 {server.at} --slurm --tasks 1", env=slurm.env)
        assert len(submissions(result.stderr)) == 1 and server.status()["modes_computed"] == before
