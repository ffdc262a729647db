import cmath
import math

import pytest

from harness import FIELDS, FLUXES, by_mode, mode_flags, number, reference

FLUX_ROWS = reference("eccentric_fluxes.csv", "p", "e")
FURTHER_ROWS = reference("eccentric_further.csv", "field", "p", "e")
CONVERGED_ROWS = reference("converged_fluxes.csv", "p", "e")
LIMIT_ROWS = reference("eccentric_limits.csv", "field", "p", "e")


def check_fluxes(document, rows, own_error):
    modes = by_mode(document)
    for names in FLUXES[:2], FLUXES[2:]:
        pairs = [(modes[row["l"], row["m"]], name, float(row[name])) for row in rows for name in names]
        whole = sum(exact for _, _, exact in pairs)
        assert sum(abs(mode[name] - exact) for mode, name, exact in pairs) <= 2e-10 * whole
        for mode, name, exact in pairs:
            assert abs(mode[name] - exact) <= mode["error"][name] + own_error * exact


@pytest.mark.parametrize("p, e", FLUX_ROWS)
def test_fluxes(home, p, e):
    check_fluxes(home.json(f"flux --p {p} --e {e} --lmax 5"), FLUX_ROWS[p, e], own_error=2e-11)


@pytest.mark.parametrize("field, p, e", FURTHER_ROWS)
def test_fluxes_at_the_edges_of_the_allowed_orbits(home, field, p, e):
    rows = FURTHER_ROWS[field, p, e]
    check_fluxes(home.json(f"flux --field {field} --p {p} --e {e} {mode_flags(rows)}"), rows, own_error=1e-12)


@pytest.mark.parametrize("p, e", CONVERGED_ROWS)
def test_a_converged_sum_is_within_its_estimate(home, p, e):
    (row,) = CONVERGED_ROWS[p, e]
    total = home.json(f"flux --p {p} --e {e}")["total"]
    for name in FLUXES:
        assert abs(total[name] - float(row[name])) <= total["error"][name] <= 1e-10 * float(row[name[:5] + "inf"])


def test_a_converged_sum_bounds_its_faint_modes_and_a_given_lmax_solves_them(home):
    orbit = "flux --p 9 --e 0.4 --tol 1e-7"
    first = home.json(f"{orbit} --threads 1")
    lmax = first["total"]["lmax"]
    bounded = {key: mode for key, mode in by_mode(first).items() if "settings" not in mode}
    assert len(first["modes"]) == (lmax + 1) * (lmax + 2) // 2 - 3 and len(bounded) > len(first["modes"]) / 4
    assert not any(mode["cached"] for mode in first["modes"])
    assert all(mode["cached"] for mode in home.json(orbit)["modes"])
    # More threads queue modes before the l that bounds them is known.
    assert home.json(f"{orbit} --threads 16 --cache other.sqlite")["modes"] == first["modes"]
    solved = by_mode(home.json(f"flux --p 9 --e 0.4 --tol 1e-11 --lmax {lmax}"))
    for key, mode in bounded.items():
        assert "settings" in solved[key] and mode["tolerance_met"]
        assert all(mode[name] == 0 and abs(solved[key][name]) <= mode["error"][name] for name in FLUXES)


@pytest.mark.parametrize("tol", ["0.1", "3e-5", "1e-6", "1e-10"])
def test_a_faint_or_nearly_static_mode_is_within_its_estimate(home, tol):
    for (field, p, e), rows in reference("eccentric_faint.csv", "field", "p", "e").items():
        modes = by_mode(home.json(f"flux --field {field} --p {p} --e {e} {mode_flags(rows)} --tol {tol}"))
        for row in rows:
            mode = modes[row["l"], row["m"]]
            assert all(abs(mode[name] - float(row[name])) <= mode["error"][name] for name in FLUXES), mode


def test_the_lowest_modes_are_within_their_estimates_near_round_off(home):
    for (field, p, e, tol), [row] in reference("lowest_modes.csv", "field", "p", "e", "tol").items():
        [mode] = home.json(f"flux --field {field} --p {p} --e {e} {mode_flags([row])} --tol {tol}")["modes"]
        assert all(abs(mode[name] - float(row[name])) <= mode["error"][name] for name in FLUXES), mode


def test_a_boundary_out_of_reach_is_named_and_costs_no_extended_precision(home):
    (row,) = reference("eccentric_faint.csv", "p")[("9.72",)]
    document = home.json("flux --p 9.72 --e 0.28 --mode 20,20 --tol-scope mode", status=3)
    (mode,), (warning,) = document["modes"], document["warnings"]
    assert "out of reach at the horizon" in warning and "--precision extended may reach it at infinity" in warning
    assert mode["settings"]["precision"] == "double" and mode["edot_hor"] == 0 < mode["edot_inf"]
    assert all(abs(mode[name] - float(row[name])) <= mode["error"][name] for name in FLUXES)


@pytest.mark.parametrize("field, p, e", LIMIT_ROWS)
def test_limits(home, field, p, e):
    rows = LIMIT_ROWS[field, p, e]
    times = list(dict.fromkeys(row["t"] for row in rows))
    modes = by_mode(home.json(f"particle --field {FIELDS[field]} --p {p} --e {e} {mode_flags(rows)}",
                              *(f"--time={t}" for t in times)))
    for row in rows:
        sample = modes[row["l"], row["m"]]["samples"][times.index(row["t"])]
        assert sample["r"] == pytest.approx(float(row["r"]), rel=1e-13)
        for name in "psi", "dt", "dr":
            for side in "inner", "outer":
                exact = complex(float(row[f"{name}_{side}_re"]), float(row[f"{name}_{side}_im"]))
                assert abs(number(sample[side][name]) - exact) <= min(1e-9, sample["error"][name] + 1e-12)


def test_scalar_fluxes(home):
    total = home.json("flux --field scalar --p 10 --e 0.2")["total"]
    # pybhpt's s = 0 solver, to l = 18. The published energy flux differs from it: see docs/validation.md.
    assert total["edot_inf"] == pytest.approx(3.16806202214e-5, rel=1e-10, abs=0)
    assert total["edot_hor"] == pytest.approx(4.52519618819e-7, rel=1e-10, abs=0)
    # N. Warburton's data in the testGRwEMRIs repository.
    assert total["ldot_inf"] + total["ldot_hor"] == pytest.approx(9.6260884587976e-4, rel=1e-8, abs=0)


def test_a_tiny_eccentricity_gives_the_circular_numbers(home):
    for row in reference("circular_modes.csv", "field", "radius")["grav", "10"][:3]:
        flags = f"--p 10 --e 1e-12 {mode_flags([row])}"
        (mode,) = home.json(f"flux {flags}")["modes"]
        assert mode["edot_inf"] == pytest.approx(float(row["edot_inf"]), rel=1e-10, abs=1e-25)
        (sample,) = home.json(f"particle {flags}")["modes"][0]["samples"]
        assert sample["outer"]["drr"]["re"] == pytest.approx(float(row["drr_outer_re"]), rel=1e-9)


def test_the_mode_repeats_with_the_orbit_before_zero_and_long_after(home):
    flags = "particle --p 7.001 --e 0.5 --mode 2,-1"
    orbit = home.json(flags)["orbit"]
    period = 2 * math.pi / orbit["omega_r"]
    now, *others = home.json(flags, *(f"--time={40 + n * period}" for n in (0, -1, 1000)))["modes"][0]["samples"]
    for n, other in zip((-1, 1000), others):
        turn = cmath.exp(1j * orbit["omega_phi"] * n * period)
        assert number(other["inner"]["dr"]) == pytest.approx(number(now["inner"]["dr"]) * turn, rel=1e-10)


def test_instantaneous_fluxes_average_to_the_mean(home):
    flags = "--p 10 --e 0.5 --mode 3,2"
    document = home.json(f"flux {flags}")
    step = 2 * math.pi / document["orbit"]["omega_r"] / 200
    samples = home.json(f"waveform {flags} --from -77 --step {step} --to {199.5 * step - 77}")["modes"][0]["samples"]
    for name in FLUXES:
        assert 2 * sum(sample[name] for sample in samples) / 200 == pytest.approx(document["total"][name], rel=1e-9, abs=0)


def test_zero_data_converges_to_the_periodic_state(home):
    row = FLUX_ROWS["10", "0.5"][2]
    (mode,) = home.json(f"flux --p 10 --e 0.5 {mode_flags([row])} --initial-data zero")["modes"]
    assert mode["edot_inf"] == pytest.approx(float(row["edot_inf"]), rel=1e-10, abs=0)


# Peters and Mathews, Phys. Rev. 131 (1963) 435. The next order is a few times 1/periastron.
def test_the_widest_and_most_eccentric_orbit_radiates_as_a_quadrupole(home):
    p, e = 100, 0.95
    expected = 32 / 5 * (1 - e * e) ** 1.5 * (1 + 73 / 24 * e ** 2 + 37 / 96 * e ** 4) / p ** 5
    assert home.json(f"flux --p {p} --e {e} --lmax 3")["total"]["edot_inf"] == pytest.approx(expected, rel=0.05, abs=0)
