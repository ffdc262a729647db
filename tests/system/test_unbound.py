import math

import numpy as np
import pytest

from harness import by_mode, mode_flags, number, reference

GEODESICS = reference("unbound_energy.csv", "energy", "angular_momentum")
FURTHER = reference("unbound_further.csv", "field", "energy", "angular_momentum")
INFALL = "--energy 1 --angular-momentum 0"


def strain_of(document):
    return np.array([number(sample["strain"]) for sample in document["modes"][0]["samples"]])


@pytest.mark.parametrize("energy, momentum", GEODESICS)
def test_radiated_energy(home, energy, momentum):
    rows = GEODESICS[energy, momentum]
    document = home.json(f"flux --energy {energy} --angular-momentum {momentum} --lmax 4 --tol 1e-7")
    modes = by_mode(document)
    errors = [abs(modes[row["l"], row["m"]]["energy_inf"] - float(row["energy_inf"])) for row in rows]
    assert sum(errors) <= 1e-6 * sum(float(row["energy_inf"]) for row in rows)
    for row, error in zip(rows, errors):
        own_error = 1e-7 * sum(float(other["energy_inf"]) for other in rows if other["l"] == row["l"])
        assert error <= modes[row["l"], row["m"]]["error"]["energy_inf"] + own_error
    plunge = document["orbit"]["kind"] == "plunge"
    assert ("energy_hor" in document["total"]) != plunge and ("scattering_angle" in document["orbit"]) != plunge
    assert any("no horizon flux" in note for note in document["conventions"]["notes"]) == plunge


@pytest.mark.parametrize("field, energy, momentum", FURTHER)
def test_radiated_energy_of_fast_particles_and_the_scalar_field(home, field, energy, momentum):
    rows = FURTHER[field, energy, momentum]
    orbit = f"--energy {energy} --angular-momentum {momentum}"
    modes = by_mode(home.json(f"flux --field {field} {orbit} --tol 1e-7 {mode_flags(rows)}"))
    pairs = [(modes[row["l"], row["m"]], float(row["energy_inf"])) for row in rows]
    assert sum(abs(mode["energy_inf"] - exact) for mode, exact in pairs) <= 1e-6 * sum(exact for _, exact in pairs)
    for mode, exact in pairs:
        assert abs(mode["energy_inf"] - exact) <= mode["error"]["energy_inf"]


def test_radial_infall_rings_down_at_the_quasinormal_frequency(home):
    assert home.json(f"flux {INFALL} --lmax 2 --tol 1e-7")["total"]["energy_inf"] == pytest.approx(9.137127e-3, abs=1e-9)
    # Prony's method, with room for overtones and the tail; the frequency is from L. Stein's qnm package.
    step, order = 3, 9
    strain = strain_of(home.json(f"waveform {INFALL} --mode 2,2 --from 25 --to 130 --step {step} --tol 1e-8")).real
    rows = np.lib.stride_tricks.sliding_window_view(strain, order + 1)
    roots = np.roots([1, *np.linalg.lstsq(rows[:, -2::-1], -rows[:, -1], rcond=None)[0]]).astype(complex)
    assert min(abs(1j * np.log(roots) / step - (0.3736716844 - 0.0889623157j))) < 1e-4


def test_bound_orbits_tend_to_the_parabola(home):
    def energy(e):
        document = home.json(f"flux --p 20 --e {e} --mode 2,2 --tol 1e-6")
        total = document["total"]
        return total["energy_inf"] if e == 1 else total["edot_inf"] * 2 * math.pi / document["orbit"]["omega_r"]

    eccentricities = [0.75, 0.8, 0.85, 0.9, 0.95]
    assert np.polyval(np.polyfit(eccentricities, list(map(energy, eccentricities)), 4), 1) == pytest.approx(energy(1), rel=1e-4)


def test_negative_l_is_the_mirrored_orbit(home):
    flags = "--energy 1.02 --mode 2,1 --tol 1e-5 --angular-momentum"
    right, left = (home.json(f"flux {flags} {momentum}")["total"] for momentum in (4.5, -4.5))
    assert left["energy_inf"] == pytest.approx(right["energy_inf"], rel=1e-9, abs=0)
    assert left["angular_momentum_inf"] == pytest.approx(-right["angular_momentum_inf"], rel=1e-9, abs=0)


def test_a_distant_flyby_leaves_the_memory_of_its_deflection(home):
    """At leading order r h_22 = 4√(π/5) v² exp(−2iφ) for a body that moves toward φ."""
    document = home.json("waveform --p 2000 --e 3 --mode 2,2 --from -1e9 --to 1e9 --step 2e9 --tol 1e-5")
    speed_squared, angle = 1 - document["orbit"]["energy"] ** -2, document["orbit"]["scattering_angle"]
    expected = -4 * math.sqrt(math.pi / 5) * speed_squared * np.exp([1j * angle, -1j * angle])
    assert strain_of(document) == pytest.approx(expected, rel=0.01)


def test_the_spectrum_and_the_waveform_hold_the_same_energy(home):
    flags = "--energy 1 --angular-momentum 3 --mode 2,2 --tol 1e-6"
    energy = float(GEODESICS["1", "3"][2]["energy_inf"])
    samples = home.json(f"spectrum {flags} --to 1.5 --step 0.002 --plot spectrum.png")["total"]["samples"]
    assert 0.002 * sum(sample["de_domega"] for sample in samples) == pytest.approx(energy, rel=1e-5)
    samples = home.json(f"waveform {flags} --from -6000 --to 200 --step 2")["modes"][0]["samples"]
    assert 2 * 2 * sum(sample["edot_inf"] for sample in samples) == pytest.approx(energy, rel=1e-5)
    assert "particle" in samples[0] and "particle" not in samples[-1] and not {"edot_hor", "psi_hor"} & samples[0].keys()
    assert "plunge" in home.run(f"waveform {flags} --at horizon", status=2).stderr


def test_the_limits_jump_as_the_source_demands_and_end_before_the_horizon(home):
    """[[Ψ]] = 8πE Y/((λ+1)(λ + 3/r)), with Y_20 = −√(5/16π) on the equator."""
    flags = "particle --energy 1.05 --angular-momentum 2 --mode 2,0 --tol 1e-6"
    samples = home.json(f"{flags} --time -1e8 --time 0 --time 3")["modes"][0]["samples"]
    assert samples[1]["r"] == pytest.approx(3, rel=1e-14)
    for sample in samples:
        jump = -8 * math.pi * 1.05 * math.sqrt(5 / (16 * math.pi)) / (3 * (2 + 3 / sample["r"]))
        assert sample["outer"]["psi"]["re"] - sample["inner"]["psi"]["re"] == pytest.approx(jump, rel=1e-12)
    assert "r = 2.2" in home.run(f"{flags} --time 100", status=2).stderr


def test_sweeps_files_and_the_cache_work_as_for_bound_orbits(home):
    rows = home.csv("sweep - --mode 2,2 --tol 1e-3", input="p,e,energy,L\n20,1,,\n,,1,2\n10,0,,\n")
    assert [(row["kind"], bool(row["energy_inf"]), bool(row["energy_hor"]), bool(row["edot_inf"])) for row in rows] == [
        ("scattering", True, True, False), ("plunge", True, False, False), ("circular", False, False, True)]
    assert home.json("flux --energy 1.0 --angular-momentum 2 --mode 2,2 --tol 1e-3")["modes"][0]["cached"]
    home.run(f"waveform {INFALL} --lmax 2 --tol 1e-3 --output h.h5 --plot h.png")
    points = home.json(f"waveform {INFALL} --mode 2,0 --tol 1e-3 --snapshot -5 --snapshot 50")["snapshots"]
    assert [len({point["sigma"] for point in snapshot["points"]}) - len(snapshot["points"]) for snapshot in points] == [-1, 0]


@pytest.mark.parametrize("momentum", [100, 1700])
def test_a_fast_flyby_needs_no_finer_grid_than_a_slow_one(home, momentum):
    """The solver would climb far higher if the elements inside the periastron missed the waves that pass them."""
    def degree(energy, momentum):
        (mode,) = home.json(f"flux --energy {energy} --angular-momentum {momentum} --mode 2,2 --tol 1e-4")["modes"]
        return mode["settings"]["degree"]

    assert degree(2, momentum) == degree(1.01, 20)


@pytest.mark.parametrize("flags, said", [
    ("--energy 0.95 --angular-momentum 4", "--p and --e"), ("--energy 2.5 --angular-momentum 4", "from 1 to 2"),
    ("--energy 1 --angular-momentum 4.000000001", "limit of 5 turns"), (f"{INFALL} --preset paper-fd", "bound geodesics")])
def test_refusals(home, flags, said):
    assert said in home.run(f"flux {flags}", status=2).stderr
