"""A bound orbit's modes, frequency by frequency."""
import cmath
import math

import h5py
import pytest

from harness import FLUXES, by_mode, number, reference

ORBIT = "--p 10 --e 0.5"


def by_n(mode):
    return {harmonic["n"]: harmonic for harmonic in mode["harmonics"]}


def test_the_reference_is_matched_within_the_estimates(home):
    table = reference("harmonics.csv", "l", "m")
    flags = " ".join(f"--mode {degree},{order}" for degree, order in table)
    for options, wanted in ("--tol 1e-11 --tol-scope mode", 1e-12), ("--n -45:60", 1e-11):
        modes = by_mode(home.json(f"harmonics {ORBIT} {flags} {options}"))
        for key, rows in table.items():
            ours = by_n(modes[key])
            truth = {int(row["n"]): complex(float(row["strain_re"]), float(row["strain_im"])) for row in rows}
            largest = max(map(abs, truth.values()))
            for row in rows:
                if (own := ours.get(n := int(row["n"]))) is None:
                    assert abs(truth[n]) < min(modes[key]["remainder"], 1e-11 * largest)
                    continue
                assert own["omega"] == pytest.approx(float(row["omega"]), abs=1e-15)
                assert abs(number(own["strain"]) - truth[n]) < min(own["error"]["strain"], wanted * largest)


@pytest.mark.parametrize("orbit", [ORBIT, "--p 7.61 --e 0.8 --retrograde", "--radius 5", "--p 40 --e 0.01 --field scalar",
                                   "--p 9 --e 0.3 --initial-phase-r 2 --initial-phase-phi -1 --normalization toolkit"])
def test_they_sum_to_the_waveform_and_to_the_flux(home, orbit):
    job = f"{orbit} --mode 2,0 --mode 2,2 --mode 3,-1 --mode 5,4 --tol 1e-9"
    waves = home.json(f"waveform {job} --from -50 --to 400 --step 90")["modes"]
    fluxes = home.json(f"flux {job}")["modes"]
    for mode, wave, flux in zip(home.json(f"harmonics {job}")["modes"], waves, fluxes):
        assert mode["cached"]
        for sample in wave["samples"]:
            for key, time in ("strain", sample["u"]), ("psi_inf", sample["u"]), ("psi_hor", sample["u"] + 4):
                total = sum(number(own[key]) * cmath.exp(-1j * own["omega"] * time) for own in mode["harmonics"])
                assert abs(total - number(sample[key])) < 2e-9
                if key == "strain":
                    assert abs(total - number(sample[key])) <= mode["remainder"] + 2 * sample["error"]["strain"]
        for key in FLUXES:
            error = flux["error"][key] + sum(own["error"][key] for own in mode["harmonics"])
            assert abs(sum(own[key] for own in mode["harmonics"]) - flux[key]) <= error
            assert error < 1e-7 * abs(fluxes[1][key.replace("hor", "inf")])


def test_the_teukolsky_amplitudes_are_those_of_pybhpt(home):
    """Z. Nasipak's pybhpt 0.9.11: its amplitudes Up and In, for the spin weights -2 and 0."""
    for job, n, up, down in [
            (f"{ORBIT} --mode 2,2", -2, -1.2287605019618e-5 + 1.4928760462491e-6j, -5.5403159015976e-5 - 3.7460137258244e-6j),
            (f"{ORBIT} --mode 2,1", 1, 5.9772012994629e-6 + 2.6742704233483e-5j, 1.0972525812072e-4 - 8.6851846062665e-4j),
            (f"{ORBIT} --mode 3,3", 1, 3.6255544432370e-5 + 7.9598611436503e-5j, -4.7615114884641e-5 - 5.9148970500036e-6j),
            ("--radius 10 --mode 2,-1", 0, 6.7970020313579e-6 - 3.4168212022662e-5j, 1.0849130039067e-4 + 1.0253013519691e-3j),
            ("--radius 10 --mode 3,2", 0, -3.2408416610215e-5 + 1.2451498169125e-5j, -1.4614179913485e-5 + 1.7095196320703e-4j),
            ("--radius 10 --mode 2,2 --field scalar", 0, -9.6869111783303e-2 + 3.4691088866234e-2j,
             8.5249088747438e-4 - 2.1231389467652e-4j)]:
        own, = home.json(f"harmonics {job} --normalization teukolsky --n {n}")["modes"][0]["harmonics"]
        assert number(own["psi_inf"]) == pytest.approx(up, rel=1e-9) and number(own["psi_hor"]) == pytest.approx(down, rel=1e-9)


def test_every_format_has_the_same_numbers(home):
    job = f"harmonics {ORBIT} --mode 2,2 --mode 2,-1 --n -600:600 --tol 1e-6"
    modes = home.json(job)["modes"]
    strains = [own["strain"]["re"] for mode in modes for own in mode["harmonics"]]
    assert [own["n"] for own in modes[1]["harmonics"]] == list(range(-600, 601))
    assert [float(row["strain_re"]) for row in home.csv(job)] == strains
    home.run(f"{job} --output h.h5 --plot h.svg")
    with h5py.File(home.folder / "h.h5") as file:
        assert list(file["harmonics/strain_re"]) == strains and file["harmonics/n"].dtype.kind == "i"
        assert list(file["harmonic_modes/m"]) == [2, -1] and file.attrs["orbit_e"] == 0.5
    assert "(2,−1)" in (home.folder / "h.svg").read_text()
    line = next(line.split() for line in home.run(job).stdout.splitlines() if line.split()[:3] == ["2", "2", "1"])
    assert math.isclose(float(line[4]), by_n(modes[0])[1]["strain"]["re"], rel_tol=1e-5)


@pytest.mark.parametrize("job, words", [
    ("harmonics --p 20 --e 1.5", "only a bound geodesic"), ("harmonics --isco", "only a bound geodesic"),
    ("harmonics --radius 7 --mass-ratio 1e-3", "take a mass ratio"), (f"harmonics {ORBIT} --n 3:1", "the last n = 1"),
    (f"harmonics {ORBIT} --n 1:2:3", "FROM:TO"), (f"harmonics {ORBIT} --n 0:1000000", "100000"),
    (f"harmonics {ORBIT} --preset paper-fd", "--initial-data steady"),
    (f"flux {ORBIT} --normalization teukolsky", "only harmonics")])
def test_bad_input_is_refused(home, job, words):
    assert words in home.run(job, status=2).stderr
