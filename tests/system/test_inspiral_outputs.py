"""How an inspiral is shown: in each format, in plots and in Python. test_inspirals.py has its numbers."""
import csv
import json
import re
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest

from harness import ROOT, Home, Server, number, plot_texts

sys.path.insert(0, str(ROOT / "client" / "python"))
import rwz  # noqa: E402

MERGER = "--radius 7 --mass-ratio 5e-3 --tol 1e-4"
ECCENTRIC = "--p 8 --e 0.1 --mass-ratio 1e-3 --tol 1e-2"
KEYWORDS = {"radius": 7, "mass_ratio": 5e-3, "tol": 1e-4}
MODEL = "first order in the mass ratio"
SOLAR_SECONDS = 4.925490947e-6


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    """One server for all of these, so that the fluxes are computed once."""
    home = Home(tmp_path_factory.mktemp("inspirals"))
    server = Server(home, "--threads 2").start()
    yield server
    server.stop()
    home.close()


@pytest.fixture
def home(home, shared, monkeypatch):
    home.env["RWZ_SERVER"] = shared.address
    for key in "HOME", "RWZ_SERVER":
        monkeypatch.setenv(key, home.env[key])
    return home


def shown(text, name):
    """The value and the error that follow a name in a line for people."""
    return tuple(map(float, re.search(rf"\b{name} = (\S+) ±([\d.e+-]+)", text).groups()))


def agrees(text, name, value, error):
    digits, bound = shown(text, name)
    rounding = abs(digits - value)
    return error + rounding <= bound <= 2 * (error + rounding) and rounding <= 5 * error


def test_a_table_has_the_summary_the_peak_and_both_kinds_of_error(home):
    job = f"waveform {MERGER} --mode 2,2 --step 5"
    document, lines = home.json(job), home.run(job).stdout.splitlines()
    summary, mode = document["inspiral_summary"], document["modes"][0]
    assert document["inspiral"] == {"mass_ratio": 5e-3, "plunges": True}
    comments = "\n".join(line for line in lines if line.startswith("#"))
    assert "inspiral, mass ratio = 0.005" in lines[0] and MODEL in comments and "numerical error" in comments
    assert agrees(comments, "duration", summary["duration"], summary["duration_error"])
    assert agrees(comments, "cycles", summary["cycles"], summary["phase_error"] / (2 * np.pi))
    assert all(agrees(lines[-1], key, mode["peak"][key], error) for key, error in mode["peak"]["error"].items())
    rows = [line.split() for line in lines if not line.startswith("#")]
    assert rows[0][-1] == "phase_error" and len(rows) == len(mode["samples"]) + 1
    assert 1 <= float(rows[-1][-1]) / mode["samples"][-1]["error"]["phase"] <= 2


def test_csv_has_only_numbers_and_the_rest_goes_to_stderr(home):
    job = f"waveform {MERGER} --mode 2,2 --step 5"
    mode, result = home.json(job)["modes"][0], home.run(f"{job} --format csv")
    rows = list(csv.DictReader(result.stdout.splitlines()))
    assert list(rows[0])[-2:] == ["particle_phi", "error_phase"] and rows[-1]["particle_phi"] == ""
    assert [float(row["error_phase"]) for row in rows] == [sample["error"]["phase"] for sample in mode["samples"]]
    assert MODEL in result.stderr and "duration = " in result.stderr
    assert agrees(result.stderr, "amplitude", mode["peak"]["amplitude"], mode["peak"]["error"]["amplitude"])


def test_hdf5_has_the_summary_and_each_modes_peak(home):
    job = f"waveform {MERGER} --lmax 2 --step 5"
    document = home.json(job)
    assert MODEL in home.run(f"{job} --output modes.h5").stderr
    with h5py.File(home.folder / "modes.h5") as file:
        group = file["OutermostExtraction.dir"]
        assert (group.attrs["inspiral_mass_ratio"], group.attrs["inspiral_plunges"]) == (5e-3, 1)
        summary = document["inspiral_summary"]
        assert {key: group.attrs[f"inspiral_summary_{key}"] for key in summary} == summary
        assert MODEL in group.attrs["conventions_notes"]
        for mode in document["modes"][1:]:
            for sign in 1, -1:
                peak, attributes = mode["peak"], group[f"Y_l2_m{sign * mode['m']}.dat"].attrs
                assert (attributes["peak_u"], attributes["peak_frequency"]) == (peak["u"], sign * peak["frequency"])
                assert attributes["peak_error_amplitude"] == peak["error"]["amplitude"]
                assert attributes["error"] == max(sample["error"]["strain"] for sample in mode["samples"])
                assert attributes["phase_error"] == max(sample["error"]["phase"] for sample in mode["samples"])


def test_a_path_keeps_its_columns_after_the_adiabatic_stage(home):
    job = f"orbit {MERGER} --mass 1e6 --step 10"
    document, rows, table = home.json(job), home.csv(job), home.run(job).stdout
    assert list(rows[0]) == ["t", "r", "phi", "p", "e", "phase_phi", "phase_r", "phase_error", "seconds", "hertz"]
    assert [{key: float(cell) for key, cell in row.items() if cell} for row in rows] == document["samples"]
    assert rows[0]["p"] != "" and rows[-1]["p"] == ""
    lines = [line for line in table.splitlines() if not line.startswith("#")]
    assert lines[0].split() == list(rows[0]) and len(lines) == len(rows) + 1
    assert float(lines[-1][:lines[0].index("seconds") + 7].split()[-1]) == pytest.approx(float(rows[-1]["seconds"]))
    seconds = document["inspiral_summary"]["duration"] * 1e6 * SOLAR_SECONDS
    assert float(re.search(r"it lasts (\S+) s", table)[1]) == pytest.approx(seconds, rel=1e-3)


def test_an_eccentric_inspiral_says_where_it_ends(home):
    document, table = home.json(f"orbit {ECCENTRIC}"), home.run(f"orbit {ECCENTRIC} --plot course.svg").stdout
    assert f"{document['inspiral']['separatrix_offset']:.4g} outside the separatrix" in table and "--trajectory" in table
    assert float(re.search(r"its end at p = ([\d.]+)", table)[1]) == pytest.approx(document["inspiral_summary"]["final_p"], 1e-2)
    assert {"apastron", "periastron", "eccentricity", "horizon"} <= texts_of(home, "course.svg")


def test_the_range_of_totals_is_where_it_is_for_other_orbits(home):
    for job in f"flux {MERGER} --mode 2,2 --from 300", f"spectrum {MERGER} --mode 2,2 --u-from 300":
        document = home.json(job)
        assert document["range"] == document["inspiral_summary"]["range"] and document["range"]["start"] == 300
        assert "u from 300 to" in home.run(f"{job} --plot totals.svg").stdout
        assert any("u from 300 to" in text for text in texts_of(home, "totals.svg"))
    assert rwz.flux(**KEYWORDS, modes=[(2, 2)], start=300).info["range"] == document["range"]


def test_the_small_mass_follows_from_the_ratio_and_makes_no_inspiral_by_itself(home):
    job = "waveform --mode 2,2 --to 20 --mass 1e6"
    assert home.json(f"{job} {MERGER} --distance 10")["units"]["small_mass"] == 5000
    assert "--distance" in home.run(f"{job} {MERGER}", status=2).stderr
    assert "--small-mass" in home.run(f"{job} --radius 7 --distance 10", status=2).stderr
    for geodesic in f"{job} --distance 10", "orbit --mass 1e6":
        document = home.json(f"{geodesic} --radius 7 --small-mass 5000")
        assert document["orbit"]["kind"] == "circular" and "inspiral" not in document


def test_what_does_not_apply_is_refused(home):
    assert "horizon" in home.run(f"waveform {MERGER} --mode 2,2 --at horizon", status=2).stderr
    for command in "selfforce", "converge --vary step --mode 2,2":
        assert re.search("mass.ratio", home.run(f"{command} --radius 7 --mass-ratio 1e-3", status=2).stderr)


def texts_of(home, name):
    return plot_texts(home.folder / name)


@pytest.mark.parametrize("flags, closer", [("", True), ("--inclination 1 --mass 1e6 --distance 10", True),
                                           ("--to 400", False), ("--from 800", False), ("--portrait", False)])
def test_a_merger_gets_a_closer_look_if_it_is_a_small_part_of_the_plot(home, flags, closer):
    home.run(f"waveform {MERGER} --mode 2,2 {flags} --plot merger.svg")
    texts = texts_of(home, "merger.svg")
    assert any("ringdown" in text for text in texts) == closer and not any("Not drawn" in text for text in texts)
    assert any("numerical error" in text and MODEL in text for text in texts)


@pytest.mark.parametrize("stop, label", [(5e3, "Re (2,2)"), (1e7, "(2,2) envelope")])
def test_a_long_waveform_is_drawn_as_its_envelope_even_if_sampled_in_step_with_it(home, stop, label):
    period = np.pi * 10 ** 1.5
    home.run(f"waveform --radius 10 --mode 2,2 --to {stop} --step {20 * period if stop > 1e4 else 5} --plot wave.svg")
    assert label in texts_of(home, "wave.svg")


@pytest.mark.parametrize("form", ["table", "csv", "json"])
def test_a_long_waveform_is_printed_and_plotted_in_constant_memory(home, form):
    process = home.start(f"waveform --radius 10 --mode 2,2 --to 2e5 --step 1 --local --format {form} --plot wave.png")
    peaks = []
    for count, _ in enumerate(process.stdout):
        if count in (40_000, 190_000):
            peaks.append(int(re.search(r"VmHWM:\s*(\d+) kB", Path(f"/proc/{process.pid}/status").read_text())[1]))
    # Keeping the samples would take 100 MB, and their text 25 MB or more.
    assert process.wait() == 0 and peaks[1] - peaks[0] < 20_000


def test_python_has_what_json_has(home):
    document = home.json(f"waveform {MERGER} --mode 2,2 --mode 2,0 --mass 1e6 --distance 10 --step 1")
    job = rwz.submit.waveform(**KEYWORDS, modes=[(2, 2), (2, 0)], mass=1e6, distance=10, step=1)
    whole = job.result()
    assert whole.info["inspiral"] == document["inspiral"]
    for index, (mode, alone) in enumerate(zip(document["modes"], job, strict=True)):
        samples = mode["samples"]
        summary = {key: value for key, value in vars(alone.inspiral_summary).items() if value is not None}
        assert summary == document["inspiral_summary"]
        assert whole.inspiral_summary == alone.inspiral_summary
        assert whole.peak.amplitude[index] == alone.peak.amplitude == mode["peak"]["amplitude"]
        assert whole.peak.error.u[index] == mode["peak"]["error"]["u"]
        # These span several events, and have zeros and absent numbers, neither of which is sent.
        assert whole.u.tolist() == [sample["u"] for sample in samples] and 0 in whole.u and len(samples) > 600
        assert whole.strain[index].tolist() == alone.strain.tolist() == [number(sample["strain"]) for sample in samples]
        assert whole.error.phase[index].tolist() == [sample["error"]["phase"] for sample in samples]
        inner = [number(sample["particle"]["psi_inner"]) if "particle" in sample else np.nan for sample in samples]
        np.testing.assert_array_equal(whole.particle.psi_inner[index], inner)
        assert np.isnan(inner[-1]) and whole.psi_hor is None


def test_python_gives_an_inspirals_course_and_none_of_this_for_a_geodesic(home):
    samples = home.json(f"orbit {MERGER} --mass 1e6")["samples"]
    course = rwz.orbit(**KEYWORDS, mass=1e6)
    assert course.p == 7 and course.kind == "inspiral" and course.seconds.tolist() == [sample["seconds"] for sample in samples]
    for name, values in vars(course.adiabatic).items():
        np.testing.assert_array_equal(values, [sample.get(name, np.nan) for sample in samples])
    circle, wave = rwz.orbit(radius=7), rwz.waveform(radius=7, modes=[(2, 2)])
    assert circle.adiabatic is circle.inspiral_summary is circle.seconds is wave.peak is wave.error.phase is None


def test_a_detached_job_is_shown_the_same(home):
    job = f"waveform {MERGER} --mode 2,2 --step 50"
    direct = home.run(job).stdout
    name = json.loads(home.run(f"{job} --detach --format json").stdout)["name"]
    assert home.run(f"jobs watch {name}").stdout == direct
