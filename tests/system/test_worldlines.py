"""The numbers of --isco and --trajectory, against other methods and against the geodesics that the tables were made from."""
import json
import math

import h5py
import numpy as np
import pytest

from harness import by_mode, mode_flags, number, numbers_of, reference

ECCENTRIC = "--p 10 --e 0.5"
SCATTERING = "--energy 1.02 --angular-momentum 6"
PLUNGE = "--energy 1.05 --angular-momentum 3"
# Each with the times t of its table, and retarded times that rest on it.
GEODESICS = {"eccentric": (ECCENTRIC, (-300, 400), (-300, 370)), "scattering": (SCATTERING, (-400, 400), (-450, 250)),
             "plunge": (PLUNGE, (-400, 40), (-450, 150)), "fast": ("--energy 2 --angular-momentum 5", (-300, 30), (-500, 150))}
ISCO = reference("isco_plunge.csv")[()]
ISCO_TIMES = {"early": -100, "crossing": 0, "late": 30}
ISCO_ERROR = 1e-8
STRAIN_OVER_PSI = math.sqrt(24) / 2  # for l = 2


def save(home, rows, digits=12):
    np.savetxt(home.folder / "path.txt", rows, fmt=f"%.{digits}g", header="t r phi")
    return "--trajectory path.txt"


def tabulate(home, orbit, times, digits=12, step=0.5):
    samples = home.json(f"orbit {orbit} --from {times[0]} --to {times[1]} --step {step}")["samples"]
    return save(home, [[sample[key] for key in ("t", "r", "phi")] for sample in samples], digits)


def table_of(home, name, **writing):
    orbit, times, _ = GEODESICS[name]
    return tabulate(home, orbit, times, **writing)


def column(mode, key):
    return np.array([number(sample[key]) for sample in mode["samples"]])


def errors(mode, key):
    return np.array([sample["error"][key] for sample in mode["samples"]])


def listed(row, name):
    return complex(float(row[f"{name}_re"]), float(row[f"{name}_im"]))


def strain_errors(found, exact):
    """The largest true error of each mode over its peak, once every sample is seen to be within the estimates."""
    for own, true in zip(found["modes"], exact["modes"], strict=True):
        distance = np.abs(column(own, "strain") - column(true, "strain"))
        assert (distance <= errors(own, "strain") + errors(true, "strain")).all()
        yield distance.max() / np.abs(column(true, "strain")).max()


def assert_same_limits(found, exact, relative):
    for own, true in zip(found["modes"][0]["samples"], exact["modes"][0]["samples"], strict=True):
        assert (own["t"], own["r"]) == pytest.approx((true["t"], true["r"]), rel=1e-10)
        size = max(abs(number(true[side]["psi"])) for side in ("inner", "outer"))
        for side in "inner", "outer":
            for key in "psi", "dt", "dr", "drr":
                distance = abs(number(own[side][key]) - number(true[side][key]))
                assert distance <= min(own["error"][key] + true["error"][key], relative * size), (own["t"], side, key)


@pytest.mark.parametrize("radius, omega", reference("accelerated_scalar.csv", "radius", "omega"))
def test_a_scalar_charge_that_is_held_on_a_circle(home, radius, omega):
    rows = reference("accelerated_scalar.csv", "radius", "omega")[radius, omega]
    table = save(home, [[t, float(radius), float(omega) * t] for t in np.arange(-200, 200, 0.5)])
    flags = f"{table} --field scalar {mode_flags(rows)} --tol 1e-8"
    waves, limits = home.json(f"waveform {flags} --from 0 --to 0"), home.json(f"particle {flags} --time 0")
    assert "not a geodesic" in " ".join(waves["conventions"]["notes"])
    for row in rows:
        (wave,), (limit,) = (by_mode(document)[row["l"], row["m"]]["samples"] for document in (waves, limits))
        for found, error, name in [(wave["psi_inf"], wave["error"]["psi_inf"], "scri"),
                                   (limit["inner"]["psi"], limit["error"]["psi"], "particle"),
                                   (limit["outer"]["psi"], limit["error"]["psi"], "particle")]:
            assert abs(number(found) - listed(row, name)) <= min(error, 1e-8 * abs(listed(row, name))), (row, name)


def test_the_iscos_plunge_matches_another_code(home):
    modes = by_mode(home.json(f"waveform --isco {mode_flags(ISCO)} --from -100 --to 30 --step 10"))
    for row in ISCO:
        samples = {sample["u"]: sample for sample in modes[row["l"], row["m"]]["samples"]}
        for name, u in ISCO_TIMES.items():
            assert abs(number(samples[u]["strain"]) - listed(row, name)) <= ISCO_ERROR
            assert samples[u]["error"]["strain"] < ISCO_ERROR
        u = float(row["peak_u"])
        (mode,) = home.json(f"waveform --isco {mode_flags([row])} --from {u - 1e-6} --to {u + 1.5e-6} --step 1e-6")["modes"]
        assert abs(column(mode, "strain")[1]) == pytest.approx(float(row["peak_amplitude"]), abs=ISCO_ERROR)
        before, peak, after = column(mode, "pi_inf") / column(mode, "psi_inf") / 4  # the rate of ln Ψ
        assert before.real > 0 > after.real
        assert -peak.imag == pytest.approx(float(row["peak_frequency"]), abs=ISCO_ERROR)


def test_the_iscos_estimates_cover_the_distance_from_another_code(home):
    """At this tolerance the other code is the better one."""
    modes = by_mode(home.json(f"waveform --isco {mode_flags(ISCO)} --from -100 --to 30 --step 10 --tol 1e-3"))
    for row in ISCO:
        samples = {sample["u"]: sample for sample in modes[row["l"], row["m"]]["samples"]}
        for name, u in ISCO_TIMES.items():
            assert abs(number(samples[u]["strain"]) - listed(row, name)) <= samples[u]["error"]["strain"] + ISCO_ERROR


@pytest.mark.parametrize("name", ISCO_TIMES)
def test_a_snapshot_of_the_iscos_plunge_ends_in_the_other_codes_wave(home, name):
    (snapshot,) = home.json(f"waveform --isco --mode 2,2 --tol 1e-9 --snapshot {ISCO_TIMES[name] / 4}")["snapshots"]
    assert snapshot["points"][0]["sigma"] == 0
    assert abs(STRAIN_OVER_PSI * number(snapshot["points"][0]["psi"]) - listed(ISCO[0], name)) <= ISCO_ERROR


def test_long_before_its_plunge_the_isco_radiates_as_the_circle_does(home):
    """6 − r = 15552/t² is 2e-8 then, and the fluxes go as about r⁻⁵ and r⁻⁹."""
    rows = [row for row in reference("circular_modes.csv", "field", "radius")["grav", "6"] if row["l"] == "2" and row["m"] != "0"]
    modes = by_mode(home.json(f"flux --isco {mode_flags(rows)} --from -1000100 --to -1000000 --tol 1e-9"))
    assert len(rows) == 2
    for row in rows:
        mode = modes[row["l"], row["m"]]
        assert mode["energy_inf"] == pytest.approx(100 * float(row["edot_inf"]), rel=1e-7)
        assert mode["angular_momentum_inf"] == pytest.approx(100 * float(row["ldot_inf"]), rel=1e-7)


@pytest.mark.parametrize("isco", [True, False])
def test_totals_and_spectra_are_those_of_the_geodesics_strain(home, isco):
    geodesic, orbit = ("--isco", "--isco") if isco else (PLUNGE, table_of(home, "plunge"))
    (mode,) = home.json(f"waveform {geodesic} --mode 2,2 --tol 1e-7 --from -400 --to 260 --step 0.25")["modes"]
    u = np.array([sample["u"] for sample in mode["samples"]])
    strain, news = column(mode, "strain"), STRAIN_OVER_PSI * column(mode, "pi_inf") / 4
    inside = (u >= -300) & (u <= 200)
    simpson = np.where(np.arange(inside.sum()) % 2, 4.0, 2.0) * 0.25 / 3
    simpson[[0, -1]] /= 2
    flags = f"{orbit} --mode 2,2 --tol 1e-7"
    total = home.json(f"flux {flags} --from -300 --to 200")["total"]
    assert total["energy_inf"] == pytest.approx(simpson @ np.abs(news[inside]) ** 2 / (8 * math.pi), rel=1e-7)
    assert total["angular_momentum_inf"] == pytest.approx(simpson @ (strain * news.conj())[inside].imag / (4 * math.pi), rel=1e-7)
    assert "energy_hor" not in total

    samples = home.json(f"spectrum {flags} --u-from -300 --u-to 200 --from 0.05 --to 0.5 --step 0.025")["total"]["samples"]
    taper = np.array([math.sin(math.pi / 4 * math.erfc(max(-300 - time, time - 200) / 10)) for time in u])
    expected = [sum(abs(0.25 * np.sum(taper * news * np.exp(1j * sign * sample["omega"] * u))) ** 2 for sign in (1, -1))
                / (16 * math.pi ** 2) for sample in samples]
    assert [sample["de_domega"] for sample in samples] == pytest.approx(expected, abs=1e-7 * max(expected))


@pytest.mark.parametrize("field", ["gravity", "scalar"])
def test_the_isco_and_its_table_have_the_same_limits_at_the_particle(home, field):
    """They share neither their worldline nor their start."""
    flags = f"--field {field} --mode 2,2 --tol 1e-6 --time 2 --time -150 --time -20"
    table = tabulate(home, "--isco", (-1500, 30), digits=15)
    assert_same_limits(home.json(f"particle {table} {flags}"), home.json(f"particle --isco {flags}"), 1e-6)


@pytest.mark.parametrize("name, modes, tolerance", [
    ("eccentric", "--mode 2,2 --mode 2,1", 1e-8), ("eccentric", "--field scalar --mode 1,1", 1e-8),
    ("scattering", "--mode 2,2 --mode 2,1", 1e-8), ("plunge", "--mode 2,2 --mode 2,1", 1e-7),
    ("plunge", "--field scalar --mode 1,1", 1e-7), ("fast", "--mode 2,1", 1e-7)])
def test_a_table_of_twelve_digits_gives_the_geodesics_strain(home, name, modes, tolerance):
    orbit, _, (first, last) = GEODESICS[name]
    flags = f"{modes} --from {first} --to {last} --step 2.5"
    output, _ = home.start(f"waveform {table_of(home, name)} {flags} --tol {tolerance} --format json").communicate(timeout=600)
    found = json.loads(output)
    # At E = 2 the steps are too wide for the estimate to vouch for what the fit achieves.
    assert found["tolerance_met"] or name == "fast"
    assert "is a geodesic" in " ".join(found["conventions"]["notes"])
    assert max(strain_errors(found, home.json(f"waveform {orbit} {flags} --tol 1e-7"))) < 1e-8


@pytest.mark.parametrize("name", ["eccentric", "scattering", "plunge"])
def test_a_coarse_table_is_within_its_estimate_and_says_when_it_misses(home, name):
    orbit, _, (first, last) = GEODESICS[name]
    flags = f"--mode 2,2 --from {first} --to {last} --step 2.5"
    exact = home.json(f"waveform {orbit} {flags} --tol 1e-7")
    for writing, tolerance in ({"digits": 6}, 1e-7), ({"step": 5}, 1e-11):
        found = home.json(f"waveform {table_of(home, name, **writing)} {flags} --tol {tolerance}", status=3)
        assert not found["tolerance_met"] and "table is too coarse" in found["warnings"][0]
        assert max(strain_errors(found, exact)) < 1e-2


def test_a_coarse_table_meets_a_loose_tolerance(home):
    flags = f"waveform {table_of(home, 'eccentric', digits=6)} --mode 2,2"
    assert "too coarse" in home.run(flags, status=3).stderr
    home.run(f"{flags} --tol 1e-2")


def test_a_table_over_a_radial_period_radiates_the_mean_fluxes(home):
    rows = [row for row in reference("eccentric_fluxes.csv", "p", "e")["10", "0.5"] if row["l"] == "2"]
    period = 2 * math.pi / home.json(f"orbit {ECCENTRIC}")["orbit"]["omega_r"]
    modes = by_mode(home.json(f"flux {table_of(home, 'eccentric')} {mode_flags(rows)} --from -150 --to {period - 150}"))
    for total, rate in [("energy_inf", "edot_inf"), ("energy_hor", "edot_hor"), ("angular_momentum_inf", "ldot_inf")]:
        for row in rows:
            mode = modes[row["l"], row["m"]]
            assert abs(mode[total] - period * float(row[rate])) <= mode["error"][total], (row, total)


def test_the_totals_of_a_table_that_plunges_include_the_ringdown(home):
    """The table leaves out what is radiated beyond r = 1000, which is under a millionth."""
    table = tabulate(home, PLUNGE, (-3000, 0))
    found, exact = (home.json(f"flux {orbit} --mode 2,2 --tol 1e-7")["total"] for orbit in (table, PLUNGE))
    assert found["energy_inf"] == pytest.approx(exact["energy_inf"], rel=1e-6)


@pytest.mark.parametrize("mode", ["--mode 2,1", "--field scalar --mode 1,1"])
def test_a_table_gives_the_geodesics_limits_and_snapshot(home, mode):
    table = table_of(home, "eccentric")
    flags = f"{mode} --time 120 --time -290 --time 0"
    assert_same_limits(home.json(f"particle {table} {flags} --tol 1e-6"), home.json(f"particle {ECCENTRIC} {flags}"), 1e-7)
    found, exact = (home.json(f"waveform {orbit} {mode} --snapshot 10")["snapshots"][0]["points"] for orbit in (table, ECCENTRIC))
    assert len(found) > 50
    for own, true in zip(found, exact, strict=True):
        assert own["sigma"] == pytest.approx(true["sigma"], rel=1e-10)
        assert abs(number(own["psi"]) - number(true["psi"])) <= own["error"] + true["error"]


@pytest.mark.parametrize("isco", [True, False])
def test_another_sampling_comes_from_the_cache(home, isco):
    flags = f"waveform {'--isco' if isco else table_of(home, 'eccentric')} --mode 2,2 --tol 1e-5"
    first, again, other = (home.json(f"{flags} {more}") for more in ("--step 2", "--step 2", "--from -50 --to 90 --step 7"))
    assert [document["modes"][0]["cached"] for document in (first, again, other)] == [False, True, True]
    assert numbers_of(first) == numbers_of(again)
    assert other["modes"][0]["samples"][0] in first["modes"][0]["samples"]
    totals = [home.json(f"{flags.replace('waveform', 'flux')} --from -100 --to {to}")["modes"][0] for to in (0, 50, 0)]
    assert [mode["cached"] for mode in totals] == [False, False, True]
    assert totals[1]["energy_inf"] > 1.01 * totals[0]["energy_inf"]


def test_the_orbits_csv_is_a_trajectory_whose_hdf5_has_the_other_codes_strain(home):
    home.run("orbit --isco --from -1500 --output plunge.csv")
    home.run("waveform --trajectory plunge.csv --lmax 2 --from -100 --to 30 --step 10 --output h.h5")
    with h5py.File(home.folder / "h.h5") as file:
        group = file["OutermostExtraction.dir"]
        assert group.attrs["orbit_kind"] == "trajectory" and len(group) == 5
        for row in ISCO:
            strain = {u: complex(re, im) for u, re, im in group[f"Y_l2_m{row['m']}.dat"][()]}
            for name, u in ISCO_TIMES.items():
                assert abs(strain[u] - listed(row, name)) <= ISCO_ERROR


def test_a_waveforms_samples_have_the_particles_angle(home):
    def particles(orbit):
        (mode,) = home.json(f"waveform {orbit} --field scalar --mode 1,1 --tol 1e-3 --from 0 --to 300 --step 30")["modes"]
        return np.array([[sample["particle"][key] for key in ("t", "phi")] for sample in mode["samples"]]).T

    def angle(t):
        return 1 - 0.03 * t + 0.1 * np.sin(0.05 * t)

    t, phi = particles("--radius 10")
    assert phi == pytest.approx(t * 10 ** -1.5, abs=1e-12)
    t, phi = particles(save(home, [[t, 10, angle(t) % (2 * math.pi)] for t in np.arange(-50, 400, 0.5)]))
    assert phi == pytest.approx(angle(t) + 2 * math.pi * round((phi[0] - angle(t[0])) / (2 * math.pi)), abs=1e-9)


@pytest.mark.parametrize("command", ["selfforce", "converge --mode 2,2 --vary step"])
def test_commands_for_bound_orbits_refuse_them(home, command):
    for orbit in "--isco", table_of(home, "eccentric"):
        assert home.run(f"{command} {orbit}", status=2).stdout == ""
