"""Orbits and inspirals that start elsewhere than at periastron and phi = 0."""
import cmath
import math

import pytest

from harness import number

PHASES = "--initial-phase-r 2.5 --initial-phase-phi -0.7"


def strains(document):
    return [number(sample["strain"]) for sample in document["modes"][0]["samples"]]


def test_a_radial_phase_of_pi_starts_at_apastron(home):
    for sense in "", "--retrograde":
        document = home.json(f"orbit --p 10 --e 0.5 {sense} --initial-phase-r {math.pi} --initial-phase-phi 1 --to 0")
        assert [document["samples"][0][key] for key in ("r", "phi")] == pytest.approx([20, 1], rel=1e-14)
        assert document["initial_phase_phi"] == 1 and "azimuthal phase is 1" in document["conventions"]["time_origin"]


@pytest.mark.parametrize("orbit", ["--p 10 --e 0.5", "--p 9 --e 0.2 --retrograde", "--radius 8"])
def test_each_harmonic_is_turned_and_nothing_is_computed(home, orbit):
    job = f"{orbit} --mode 3,2 --mode 2,-2 --tol 1e-8"
    for usual, own in zip(*(home.json(f"harmonics {job} {phases}")["modes"] for phases in ("", PHASES))):
        assert own["cached"]
        for before, after in zip(usual["harmonics"], own["harmonics"], strict=True):
            turn = cmath.exp(-1j * (2.5 * before["n"] - 0.7 * own["m"]))
            assert number(after["strain"]) == pytest.approx(number(before["strain"]) * turn, abs=1e-14)
    for command in "flux", "particle":
        home.run(f"{command} {job}")
        assert all(mode["cached"] for mode in home.json(f"{command} {job} {PHASES}")["modes"])


@pytest.mark.parametrize("orbit", ["--p 10 --e 0.4", "--p 9 --e 0.3 --mass-ratio 1e-3 --tol 1e-4",
                                   "--radius 7 --retrograde --mass-ratio 1e-3 --tol 1e-4"])
def test_the_fields_are_those_of_the_path_evolved_afresh(home, orbit):
    """A table knows nothing of phases. Its start is forced, so the comparison is well after it."""
    home.run(f"orbit {orbit} {PHASES} --to 1200 --step 0.5 --output path.csv")
    for job, values in [("waveform --from 800 --to 1000 --step 50", strains),
                        ("particle --time 900", lambda own: [number(own["modes"][0]["samples"][0]["outer"]["psi"])]),
                        ("waveform --snapshot 225", lambda own: [number(own["snapshots"][0]["points"][0]["psi"])])]:
        truth = values(home.json(f"{job} --mode 3,-2 --trajectory path.csv --tol 1e-5"))
        assert values(home.json(f"{job} --mode 3,-2 {orbit} {PHASES}")) == pytest.approx(truth, abs=1e-4 * max(map(abs, truth)))


def test_an_inspiral_has_the_phases_and_shares_what_it_can(home):
    for orbit, same in ("--radius 7", PHASES), ("--p 8 --e 0.2", "--initial-phase-phi -0.7"):
        orbit += " --mass-ratio 1e-3 --tol 1e-3"
        usual, own = (home.json(f"waveform {orbit} --mode 2,2 --to 300 --step 100 {phases}") for phases in ("", same))
        assert own["modes"][0]["cached"] and own["inspiral_summary"] == usual["inspiral_summary"]
        assert strains(own) == pytest.approx([value * cmath.exp(1.4j) for value in strains(usual)], abs=1e-14)
        start, = home.json(f"orbit {orbit} {PHASES} --to 0")["samples"]
        assert [start[key] for key in ("phase_r", "phase_phi", "p")] == pytest.approx([2.5, -0.7, usual["orbit"]["p"]])
    # Another radial phase is another worldline, which the modes above must not stand in for.
    assert not home.json(f"waveform {orbit} --mode 2,2 --to 300 --step 100 {PHASES}")["modes"][0]["cached"]


def test_the_self_force_is_that_of_a_later_time(home):
    job = "selfforce --field scalar --p 10 --e 0.2 --tol 1e-3"
    own = home.json(f"{job} {PHASES} --time 0")
    later, = home.json(f"{job} --time {2.5 / own['orbit']['omega_r']}")["samples"]
    assert [own["samples"][0][key] for key in ("r", "f_r", "f_t")] == pytest.approx([later[key] for key in ("r", "f_r", "f_t")])
    usual, own = (home.json(f"selfforce --radius 10 --tol 1e-5 --metric {phases}") for phases in ("", PHASES))
    assert own["delta_u"] == usual["delta_u"]
    for before, after in zip(usual["metric"], own["metric"]):
        assert number(after["outer"]["h_rr"]) == pytest.approx(number(before["outer"]["h_rr"]) * cmath.exp(0.7j * after["m"]))


@pytest.mark.parametrize("job, words", [
    ("flux --p 20 --e 1.5 --initial-phase-r 1", "only a bound orbit"),
    ("orbit --isco --initial-phase-phi 1", "only a bound orbit"),
    ("orbit --radius 9 --initial-phase-phi nan", "initial_phase_phi = nan"),
    ("waveform --radius 9 --preset paper-fd --initial-phase-phi 1", "--initial-data steady"),
    ("converge --radius 9 --lmax 2 --vary step --initial-phase-phi 1", "no initial phases")])
def test_bad_input_is_refused(home, job, words):
    assert words in home.run(job, status=2).stderr
