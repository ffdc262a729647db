"""The self-force on eccentric and scattering orbits."""
import cmath
import math

import h5py
import pytest

from harness import number, reference
from test_self_force import assert_sides_agree

TABLE = reference("eccentric_redshift.csv", "p", "e")


@pytest.mark.parametrize("p, e", [("10", "0.1"), ("20", "0.3"), ("50", "0.3"), ("100", "0.5")])
def test_the_redshift_matches_the_series(home, p, e):
    force = home.json(f"selfforce --p {p} --e {e}")
    (row,) = TABLE[p, e]
    assert abs(force["delta_u"] - float(row["delta_u"])) <= force["error"]["delta_u"] + 3 * float(row["error"])
    assert force["error"]["delta_u"] <= 1e-8 * -force["delta_u"] and "f_t" not in force and "delta_psi" not in force
    assert_sides_agree(force)


def test_the_redshift_tends_to_the_circular_one(home):
    """Dolan et al., arXiv:1406.4890, table III."""
    force = home.json("selfforce --p 10 --e 1e-6 --retrograde")
    assert abs(force["delta_u"] + 0.12912227439204946) <= force["error"]["delta_u"] < 2e-9


def test_the_metric_along_the_orbit_averages_to_the_redshifts_modes(home):
    document = home.json("selfforce --p 9 --e 0.4 --metric --lmax 4 --tol 0.1 --initial-phase-r 1", status=3)
    orbit, period = document["orbit"], 2 * math.pi / document["orbit"]["omega_r"]
    energy, momentum = orbit["energy"], orbit["angular_momentum"]
    path = home.json(f"orbit --p 9 --e 0.4 --initial-phase-r 1 --to {period * 1.001} --step {period / 64}")["samples"]
    # Y and its slope in theta on the equator, for l <= 2.
    shapes = {(0, 0): (1, 0), (1, 0): (0, -3 ** 0.5), (1, 1): (-1.5 ** 0.5, 0), (2, 0): (-5 ** 0.5 / 2, 0),
              (2, 1): (0, 7.5 ** 0.5), (2, 2): (1.875 ** 0.5, 0)}
    sums = {}
    for (degree, order), (y, x) in shapes.items():
        modes = [mode for mode in document["metric"] if (mode["l"], mode["m"]) == (degree, order)]
        assert [mode["t"] for mode in modes] == pytest.approx([point["t"] for point in path])
        for mode, point in zip(modes[:-1], path):
            r, f = mode["r"], 1 - 2 / mode["r"]
            u_t, u_phi = energy / f, momentum / r ** 2
            outward = math.sin(1 + mode["t"] * orbit["omega_r"])
            u_r = math.copysign(max(energy ** 2 - f * (1 + (momentum / r) ** 2), 0) ** 0.5, outward)
            for side in "inner", "outer":
                h = {name: number(value) for name, value in mode[side].items()}
                along = (y * (u_t ** 2 * h["h_tt"] + 2 * u_t * u_r * h["h_tr"] + u_r ** 2 * h["h_rr"] + (r * u_phi) ** 2 * h["k"])
                         + 2 * x * u_phi * (u_t * h["h_t"] + u_r * h["h_r"])) * cmath.exp(1j * order * point["phi"])
                sums[degree, side] = sums.get((degree, side), 0) + (2 if order else 1) * along.real / u_t / (4 * math.pi) ** 0.5
    proper = sum((1 - 2 / point["r"]) / energy for point in path[:-1])
    terms = [term["regularized"]["delta_u"] for term in document["terms"]]
    for degree in range(3):
        # The jump at the particle is pure gauge, which an orbit's average removes.
        assert sums[degree, "inner"] == pytest.approx(sums[degree, "outer"], rel=1e-8)
        assert (sums[degree, "outer"] - sums[0, "outer"]) * 32 / proper ** 2 == pytest.approx(terms[degree] - terms[0], rel=1e-8)


def test_an_eccentric_orbit_gives_one_period_in_two_parts(home):
    job = "selfforce --field scalar --p 10 --e 0.2 --tol 1e-6"
    document = home.json(f"{job} --plot force.svg")
    samples = document["samples"]
    assert samples[0]["t"] == 0 and samples[-1]["t"] == pytest.approx(2 * math.pi / document["orbit"]["omega_r"])
    assert {term["t"] for term in document["terms"]} == {0} and "dissipative" in (home.folder / "force.svg").read_text()
    for sample, mirror in zip(samples, reversed(samples)):
        for name, sign in ("f_t", -1), ("f_phi", -1), ("f_r", 1), ("phi_regular", 1):
            slack = sample["error"][name] + mirror["error"][name]
            assert abs(sample["conservative"]["value"][name] - (sample[name] + sign * mirror[name]) / 2) <= slack
            assert abs(sample["dissipative"]["value"][name] - (sample[name] - sign * mirror[name]) / 2) <= slack
    assert [float(row["conservative_value_f_r"]) for row in home.csv(job)] == [
        sample["conservative"]["value"]["f_r"] for sample in samples]
    assert len(home.run(job).stdout.splitlines()) < len(samples) + 40


def test_a_nearly_circular_scalar_force_is_the_circular_one(home):
    (row,) = reference("scalar_self_force.csv", "radius")["10", ]
    document = home.json("selfforce --field scalar --p 10 --e 1e-12 --time 0,100")
    assert document["settings"]["tol"] == 1e-8
    for sample in document["samples"]:
        for name in "f_t", "f_r", "phi_regular":
            assert abs(sample[name] - float(row[name])) <= sample["error"][name] + 3e-11 * abs(sample[name])


def test_an_encounters_work_is_the_energy_radiated(home):
    job = "selfforce --field scalar --velocity 0.1 --impact-parameter -80 --tol 1e-2"
    document = home.json(job)
    encounter = document["encounter"]
    assert encounter["work"] == pytest.approx(encounter["energy_radiated"], rel=1e-5, abs=0)
    assert encounter["conservative_angle"] < 0 < encounter["dissipative_angle"] and "rates" not in document["samples"][0]
    short = home.json(f"{job} --lmax 5", status=3)["encounter"]
    for name, error in short["error"].items():
        assert name == "energy_radiated" or abs(short[name] - encounter[name]) <= error
    assert "scattering angle" in home.run(f"{job} --format csv").stderr

    sweep = "sweep --field scalar --velocity 0.1 --impact-parameter -80 --tol 1e-2 --selfforce"
    assert home.json(f"{sweep} --plot angles.svg")["orbits"][0]["encounter"] == encounter
    assert float(home.csv(sweep)[0]["dissipative_angle"]) == encounter["dissipative_angle"]


def test_a_sweep_gives_what_each_orbit_does(home):
    for field, name in ("gravity", "delta_u"), ("scalar", "f_r"):
        job = f"sweep --p 6.1,20 --e 0,0.1 --skip-invalid --selfforce --field {field} --tol 1e-4"
        rows = home.csv(f"{job} --output s.h5 --plot s.svg")
        for row in rows:
            alone = home.json(f"selfforce --p {row['p']} --e {row['e']} --field {field} --tol 1e-4")
            alone = alone.get("samples", [alone])[0]
            assert (float(row[name]), float(row[f"error_{name}"])) == (alone[name], alone["error"][name])
        with h5py.File(home.folder / "s.h5") as file:
            assert file[name][1, 1] == float(rows[2][name]) and ("delta_psi" in file) == (field == "gravity")
        assert home.run(job).stdout.count(name) == 1
    assert "missed the tolerance" in home.run("sweep --radius 10 --selfforce --lmax 5", status=3).stderr
    assert "not offered" in home.run("sweep --energy 1.1 --angular-momentum 9 --selfforce", status=2).stderr
    assert "no list of modes" in home.run("sweep --radius 10 --selfforce --mode 2,2", status=2).stderr
