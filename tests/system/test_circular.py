import cmath
import json
import math

import pytest

from harness import DATA, FIELDS, FLUXES, by_mode, mode_flags, number, reference

ORBITS = reference("circular_modes.csv", "field", "radius")


def each_row(home, command, key):
    field, radius = key
    rows = ORBITS[key]
    modes = by_mode(home.json(f"{command} --field {FIELDS[field]} --radius {radius} {mode_flags(rows)}"))
    return [(row, modes[row["l"], row["m"]]) for row in rows]


@pytest.mark.parametrize("key", ORBITS)
def test_limits_at_the_particle(home, key):
    for row, mode in each_row(home, "particle", key):
        (sample,) = mode["samples"]
        for name, bound in ("psi", 1e-10), ("dt", 1e-10), ("dr", 1e-10), ("drr", 1e-9):
            exact = {side: complex(float(row[f"{name}_{side}_re"]), float(row[f"{name}_{side}_im"]))
                     for side in ("inner", "outer")}
            error = max(abs(number(sample[side][name]) - exact[side]) for side in exact)
            assert error <= bound * max(map(abs, exact.values())), (row["l"], row["m"], name)
            assert error <= sample["error"][name], (row["l"], row["m"], name)


@pytest.mark.parametrize("key", ORBITS)
def test_every_flux_is_within_its_estimate(home, key):
    for row, mode in each_row(home, "flux", key):
        for name in FLUXES:
            assert abs(mode[name] - float(row[name])) <= mode["error"][name], (row["l"], row["m"], name)


@pytest.mark.parametrize("key", ORBITS)
def test_scope_mode_resolves_the_faintest_flux(home, key):
    for row, mode in each_row(home, "flux --tol-scope mode --tol 1e-8", key):
        for name in FLUXES:
            assert mode[name] == pytest.approx(float(row[name]), rel=1e-8, abs=0), (row["l"], row["m"], name)


@pytest.mark.parametrize("row", reference("circular_totals.csv")[()])
def test_totals(home, row):
    total = home.json(f"flux --radius {row['radius']} --lmax {row['lmax']}")["total"]
    for name in FLUXES:
        assert total[name] == pytest.approx(float(row[name]), rel=1e-10 if name.endswith("inf") else 1e-8, abs=0)


# The Black Hole Perturbation Toolkit's WaSABI data.
@pytest.mark.parametrize("radius, infinity, horizon", [(10, 6.150372549040794e-5, 1.259129422603976e-8),
                                                       (6, 9.372704107246953e-4, 3.068945590399923e-6)])
def test_the_sum_over_all_l(home, radius, infinity, horizon):
    total = home.json(f"flux --radius {radius}")["total"]
    assert abs(total["edot_inf"] - infinity) <= total["error"]["edot_inf"] <= 1e-10 * infinity
    assert total["edot_hor"] == pytest.approx(horizon, rel=1e-10, abs=0)


def test_a_sum_that_cannot_converge_says_so(home):
    result = home.run("flux --radius 3.01 --tol 1e-3", status=3)
    assert "not converged" in result.stderr


# The same data.
def test_published_strain_modes(home):
    published = {("2", "2"): -0.5603203959627 + 0.1528804192291j, ("2", "1"): 0.01359400406272 + 0.06833642404532j,
                 ("3", "3"): -0.05915377578239 - 0.1201908446889j, ("3", "2"): -0.01620420830511 + 0.006225749084562j}
    modes = by_mode(home.json("waveform --radius 10 --lmax 3 --from 0 --to 0"))
    for key, strain in published.items():
        assert number(modes[key]["samples"][0]["strain"]) == pytest.approx(strain, rel=1e-10)


def test_negative_m_other_times_and_the_other_normalisation(home):
    flags = "particle --radius 10 --mode 3,3 --mode 3,-3 --mode 3,2 --time 0 --time -12345.6"
    ours, theirs = home.json(flags)["modes"], home.json(flags, "--normalization", "toolkit")["modes"]
    assert all(mode["cached"] for mode in theirs)
    for name in "psi", "dt", "dr", "drr":
        plus, minus, axial = ([number(s["outer"][name]) for s in mode["samples"]] for mode in ours)
        assert plus[1] == pytest.approx(plus[0] * cmath.exp(3j * 12345.6 / math.sqrt(1000)), rel=1e-11)
        assert minus[1] == -plus[1].conjugate()
        assert number(theirs[0]["samples"][0]["outer"][name]) == pytest.approx(3 * plus[0], rel=1e-15)
        assert number(theirs[2]["samples"][0]["outer"][name]) == pytest.approx(-5 * axial[0], rel=1e-15)


def test_a_pair_of_modes_counts_once(home):
    document = home.json("flux --radius 10 --mode 2,2 --mode 2,-2")
    assert document["total"]["edot_inf"] == document["modes"][0]["edot_inf"] == document["modes"][1]["edot_inf"]


def test_zero_data_converges_to_the_steady_state(home):
    exact = float(next(row for row in ORBITS["grav", "10"] if (row["l"], row["m"]) == ("2", "2"))["edot_inf"])
    errors = []
    for tau_max, status in (20, 3), (50, 3), (2000, 0):
        (mode,) = home.json(f"flux --radius 10 --mode 2,2 --initial-data zero --tau-max {tau_max}", status=status)["modes"]
        errors.append(abs(mode["edot_inf"] / exact - 1))
        assert errors[-1] <= mode["error"]["edot_inf"] / exact
    assert errors[0] > 100 * errors[1] and errors[2] < 1e-11
    steady, evolved = (home.json(f"particle --radius 10 --mode 2,0 --initial-data {data}")["modes"][0]["samples"][0]
                       for data in ("steady", "zero"))
    assert number(evolved["inner"]["dr"]) == pytest.approx(number(steady["inner"]["dr"]), rel=1e-10)


def test_results_change_only_with_the_solver_version(home):
    """Loose tolerances leave errors far above round-off, so any change to the scheme shows."""
    stored = json.loads((DATA / "solver_fingerprint.json").read_text())
    found = {}
    for command in stored["results"]:
        mode = home.json(command)["modes"][0]
        found[command] = mode["samples"][0]["outer"]["dr"]["re"] if "samples" in mode else mode.get(
            "edot_inf", mode.get("energy_inf"))
    advice = f"raise solver_version, then put it and these in solver_fingerprint.json: {json.dumps(found)}"
    assert home.json("status")["solver_version"] == stored["solver_version"], advice
    assert found == pytest.approx(stored["results"], rel=3e-12, abs=0), advice
