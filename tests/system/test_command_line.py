import os
import pty
import re
import signal
import sqlite3

import pytest

from harness import ENDLESS, FLUXES, numbers_of, wait_until


@pytest.mark.parametrize("words, said", [
    ("flux --radius 3 --lmax 2", "radius = 3 .* 3.01 to 10000"),
    ("flux --radius 10001 --lmax 2", "radius = 10001"),
    ("flux --radius nan --lmax 2", "radius = nan"),
    ("flux --radius 7,5 --lmax 2", "radius = 7,5"),
    ("flux --radius 10 --lmax 1", "lmax = 1 .* 2 to 100"),
    ("flux --radius 10 --lmax 2.5", "lmax = 2.5"),
    ("flux --radius 10 --mode 2,2 --mode 101,1", "l = 101"),
    ("flux --radius 10 --mode -1,0 --field scalar", "l = -1 .* 0 to 100"),
    ("particle --radius 10 --mode 2,-3", "m = -3 .* -2 to 2"),
    ("flux --radius 10 --mode 2", "L,M"),
    ("flux --radius 10 --tol 0", "tol = 0"),
    ("flux --radius 10 --tol 1e-20", "tol = 1e-20 .* 1e-14"),
    ("flux --radius 10 --lmax 2 --mode 2,2", "clash"),
    ("flux --radius 10 --p 10 --e 0", "clash"),
    ("flux --radius 10 --server 127.0.0.1:1 --cache x", "clash"),
    ("flux --radius 10 --tau-max 100", "tau_max = 100"),
    ("flux --radius 10 --detach", "needs a server"),
    ("flux --lmax 2", "no orbit"),
    ("flux --p 10", "--e"),
    ("flux --p 7 --e 0.5", "separatrix"),
    ("flux --radius 10 --threads 0", "threads = 0"),
    ("flux --radius 10 --field vector", "gravity, scalar"),
    ("particle --radius 10 --lmax 2 --time inf", "time = inf"),
    ("flux --radius 10 --lmax 2 --grid chebyshev --nodes 10 --jumps 11", "jumps = 11"),
    ("flux --radius 10 --lmax 2 --preset paper-chebyshev --nodes 9999", "nodes = 9999"),
    ("flux --radius 10 --lmax 2 --step 0", "step = 0"),
    ("flux --radius 10 --lmax 2 --order 3", "order = 3"),
    ("flux --radius 10 --lmax 2 --preset paper-fd --tau-max 1e8", "steps = "),
    ("flux --p 100 --e 0.9 --lmax 2 --step 0.01", "memory = "),
    ("waveform --radius 10 --lmax 2 --step 0", "step = 0"),
    ("waveform --radius 10 --lmax 2 --from 5 --to 1", "to = 1"),
    ("waveform --radius 10 --lmax 2 --to 1e9 --step 1", "samples = "),
    ("waveform --radius 10 --lmax 2 --plot x.gif", r"\.png"),
    ("tail --l 1 --field gravity", "l = 1"),
    ("converge --radius 10 --vary step", "--lmax or --mode"),
    ("flux --radius 10 --wrong", "--wrong"),
])
def test_bad_input_is_refused_and_nothing_is_cached(home, words, said):
    result = home.run(words, status=2)
    assert re.search(said, result.stderr) and result.stdout == ""
    assert home.json("status")["cached_modes"] == 0


def test_the_three_formats_agree(home):
    command = "flux --radius 10 --lmax 3"
    document, rows, table = home.json(command), home.csv(command), home.run(command)
    assert {"orbit", "conventions", "settings", "solver_version"} <= document.keys()
    assert document["modes"][0]["cached"] is False and document["modes"][0]["edot_inf"] == 0
    assert [[float(row[name]) for name in FLUXES] for row in rows] == [
        [mode[name] for name in FLUXES] for mode in document["modes"]]
    assert table.stderr == ""
    digits, error = re.search(r"^sum +(\S+) ±(\S+)", table.stdout, re.MULTILINE).groups()
    last_place = 10.0 ** (int(digits[-3:]) - (len(digits) - 6))
    rounding, own = abs(float(digits) - document["total"]["edot_inf"]), document["total"]["error"]["edot_inf"]
    assert rounding <= last_place / 2 and last_place / 10 <= own <= last_place
    assert own + rounding <= float(error) <= 2 * (own + rounding)


def test_a_missed_tolerance_prints_results_and_exits_with_3(home):
    document = home.json("flux --radius 10 --mode 2,2 --tol 1e-14 --precision double", status=3)
    assert not document["tolerance_met"] and document["total"]["edot_inf"] > 0


@pytest.mark.parametrize("command", ["", "flux", "particle", "waveform", "converge", "tail", "status", "jobs", "cache"])
def test_help_has_examples(home, command):
    assert re.search(r"Examples?:\n  rwz", home.run(f"{command} --help").stdout)


def test_one_orbit_by_any_name_has_one_entry(home):
    first = home.json("flux --radius 10 --lmax 2")
    again = home.json("flux --p 10.0 --e 0 --lmax 2 --normalization toolkit")
    assert all(mode["cached"] for mode in again["modes"]) and numbers_of(again) == numbers_of(first)


def test_processes_share_a_new_cache(home):
    processes = [home.start(f"flux --radius 9 --lmax {lmax} --format csv") for lmax in range(8, 14)]
    for process in processes:
        assert process.wait() == 0, process.stderr.read()
    assert home.json("cache verify") == {"entries": 102, "damaged": 0, "problems": []}
    assert sqlite3.connect(home.cache).execute("PRAGMA journal_mode").fetchone() == ("wal",)


def test_an_unusable_cache_is_named_and_left_alone(home):
    (home.folder / "thesis.txt").write_text("years of work")
    assert "not a database" in home.run("flux --radius 10 --cache thesis.txt", status=1).stderr
    assert (home.folder / "thesis.txt").read_text() == "years of work"


def test_output_that_cannot_be_written_is_a_failure(home):
    with open("/dev/full", "w") as full:
        assert "cannot write" in home.run("flux --radius 10 --lmax 2", stdout=full, status=1).stderr


def test_a_terminal_gets_a_progress_bar_and_ctrl_c_cancels(home):
    ours, theirs = pty.openpty()
    process = home.start("flux --p 10 --e 0.8 --lmax 30 --threads 1", stderr=theirs)
    seen = bytearray()
    wait_until(lambda: seen.extend(os.read(ours, 999)) or re.search(rb"\[#*\.+\] +\d+% +\d+/493 modes, about", seen))
    process.send_signal(signal.SIGINT)
    assert process.wait(30) == 1
    assert home.json("flux --p 10 --e 0.8 --mode 2,0")["modes"][0]["cached"]


def test_ctrl_c_frees_a_servers_threads(home, server):
    process = home.start(f"{ENDLESS} {server.at} --name slow")
    wait_until(lambda: server.status()["busy_threads"] == 2)
    process.send_signal(signal.SIGINT)
    assert process.wait(30) == 1 and "cancelled" in process.stderr.read()
    assert home.json(f"jobs show slow {server.at}")["state"] == "cancelled"
    wait_until(lambda: server.status()["busy_threads"] == 0)


def test_progress_of_an_open_sum_shows_l_and_the_error_and_foresees_the_last_l(home, server):
    job = f"flux --p 10 --e 0.85 --tol 1e-12 --name open {server.at}"
    home.run(job + " --detach")
    show = f"jobs show open {server.at}"
    seen = wait_until(lambda: (own := home.json(show)["progress"]).get("sum", {}).get("l", 0) >= 12 and own)
    assert seen["sum"]["error"] > seen["sum"]["tolerance"] == 1e-12 and seen["seconds_left"] > 0
    assert re.search(r"l = \d+ of ~\d+, error \S+ -> 1e-12, about", home.run(show).stdout)
    assert "progress_sum_l" not in home.csv(f"jobs list {server.at}")[0]
    assert seen["sum"]["expected_lmax"] == pytest.approx(home.json(f"jobs watch open {server.at}")["total"]["lmax"], rel=0.15)
