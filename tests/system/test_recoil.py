"""The linear momentum that is radiated, and the kick."""
import math

import h5py
import numpy as np
import pytest

from harness import number, plot_texts, reference


def rates(document):
    samples = document["samples"]
    return (np.array([complex(sample["pdot_x"], sample["pdot_y"]) for sample in samples]),
            np.array([sample["error"] for sample in samples]))


def momentum(message):
    return complex(message["p_x"], message["p_y"])


def harmonic(spin, degree, order, theta):
    """Wigner's sum, for the spin weight -spin."""
    fact = math.factorial
    size = math.sqrt((2 * degree + 1) / (4 * math.pi) * fact(degree + order) * fact(degree - order) * fact(degree + spin)
                     * fact(degree - spin))
    return size * sum((-1) ** k * np.cos(theta / 2) ** (2 * degree + order - spin - 2 * k)
                      * np.sin(theta / 2) ** (2 * k + spin - order)
                      / (fact(degree + order - k) * fact(degree - spin - k) * fact(k) * fact(k + spin - order))
                      for k in range(max(0, order - spin), min(degree + order, degree - spin) + 1))


def flux_over_the_sphere(waveform, index):
    """The energy flux times the direction, by quadrature: it uses no coefficient of the coupling."""
    gravity = waveform["field"] == "gravity"
    x, weights = np.polynomial.legendre.leggauss(12)
    theta, phi = np.arccos(x)[:, None], np.linspace(0, 2 * np.pi, 24, endpoint=False)
    news = 0
    for mode in waveform["modes"]:
        degree, order = mode["l"], mode["m"]
        rate = number(mode["samples"][index]["pi_inf"]) / 4
        if gravity:
            rate *= math.sqrt(math.perm(degree + 2, 4)) / 2 * (-1j if (degree + order) % 2 else 1)
        for own, value in {-order: (-1) ** (degree if gravity else order) * rate.conjugate(), order: rate}.items():
            news = news + value * harmonic(2 * gravity, degree, own, theta) * np.exp(1j * own * phi)
    return np.sum(weights[:, None] * abs(news) ** 2 * np.sin(theta) * np.exp(1j * phi)) / 24 / (8 if gravity else 2)


def test_circular_orbits_match_the_reference(home):
    for (radius,), (row,) in reference("circular_recoil.csv", "radius").items():
        document = home.json(f"recoil --radius {radius} --lmax {row['lmax']} --to 0")
        (ours,), (error,) = rates(document)
        truth = complex(float(row["pdot_x"]), float(row["pdot_y"]))
        assert abs(ours - truth) < min(1e-11 * abs(truth), error + 3e-12 * abs(truth)) and "kick" not in document


@pytest.mark.parametrize("job", ["--p 8 --e 0.6 --lmax 5 --initial-phase-r 1",
                                 "--p 9 --e 0.3 --retrograde --field scalar --lmax 4",
                                 "--isco --lmax 3", "--energy 1.1 --angular-momentum 2 --field scalar --lmax 2",
                                 "--radius 7 --mode 3,3 --mode 2,2 --mode 4,2 --mode 3,1"])
def test_it_is_the_energy_flux_times_the_direction(home, job):
    job += " --tol 1e-5 --from -20 --to 20 --step 20"
    waveform = home.json(f"waveform {job}")
    document = home.json(f"recoil {job}")
    assert all(term["cached"] for term in document["terms"])
    for index, ours in enumerate(rates(document)[0]):
        assert ours == pytest.approx(flux_over_the_sphere(waveform, index), rel=1e-11)


@pytest.mark.parametrize("orbit, lmax", [("--radius 6", 32), ("--p 9 --e 0.4 --field scalar", 18), ("--radius 3000", 12),
                                         ("--radius 4 --field scalar", 60)])
def test_an_open_sum_is_within_its_error_of_a_far_longer_one(home, orbit, lmax):
    ours, errors = rates(home.json(f"recoil {orbit} --tol 1e-4 --step 40 --to 400"))
    truth = rates(home.json(f"recoil {orbit} --tol 1e-8 --step 40 --to 400 --lmax {lmax}"))[0]
    assert all(abs(ours - truth) < errors) and max(abs(ours - truth)) < 1e-4 * max(abs(truth))


def test_an_encounters_total_is_the_integral_of_its_samples(home):
    job = "recoil --energy 1.2 --angular-momentum 7 --lmax 3 --tol 1e-7"
    document = home.json(f"{job} --from -20000 --to 20000 --step 1")
    total = momentum(document["total"])
    assert abs(sum(rates(document)[0]) - total) < document["total"]["error"] < 1e-5 * abs(total)
    assert complex(document["kick"]["v_x"], document["kick"]["v_y"]) == -total and "km_per_s" not in document["kick"]
    assert home.json(f"{job} --from 0 --to 0")["total"] == document["total"]


def test_radial_infall_kicks_along_its_line(home):
    kick = home.json("recoil --energy 1 --angular-momentum 0 --lmax 3 --tol 1e-5 --step 100 --mass-ratio 0.1")["kick"]
    assert abs(kick["v_y"]) <= kick["error"]["v_y"] < 1e-2 * abs(kick["v_x"])
    assert kick["km_per_s"] == pytest.approx(kick["speed"] * 0.01 * 299792.458)


def test_a_mergers_kick_does_not_depend_on_where_it_starts(home):
    job = "recoil --lmax 3 --tol 1e-7 --step 500"
    for starts in ([f"--isco --from {u}" for u in (-1200, -400, -200)],
                   [f"--mass-ratio 1e-2 --radius {radius}" for radius in (9, 7, 6.6)]):
        first, *others = (home.json(f"{job} {start}") for start in starts)
        assert first["kick"]["error"]["speed"] < 1e-5 * first["kick"]["speed"]
        for other in others:
            errors = first["kick"]["error"]["speed"] + other["kick"]["error"]["speed"]
            assert abs(other["kick"]["speed"] - first["kick"]["speed"]) < errors < 0.1 * abs(momentum(other["earlier"]))
    for part in "--from -30", "--to 0":
        assert "kick" not in home.json(f"{job} --isco {part}") and "no kick" in home.run(f"{job} --isco {part}").stdout
    short = home.json(f"{job} --mass-ratio 1e-2 --radius 6.01")
    assert abs(short["kick"]["speed"] - first["kick"]["speed"]) < short["kick"]["error"]["speed"]


def test_a_mergers_sum_converges_to_the_published_kick(home):
    """0.0467 in arXiv:2204.11738. The 0.04457 of arXiv:1306.6299 lies between l = 6 and 7."""
    document = home.json("recoil --isco --from -400 --tol 2e-2 --step 100")
    kick, speeds = document["kick"], {term["l"]: term["speed"] for term in document["terms"]}
    assert abs(kick["speed"] - 0.0467) < kick["error"]["speed"] + 5e-5 < 0.02 * 0.0467
    assert speeds[6] < 0.04457 < speeds[7] and document["lmax"] == max(speeds) and document["settings"]["tol"] == 2e-2


def test_every_format_has_the_same_numbers(home):
    job = "recoil --radius 7 --mass-ratio 1e-2 --mass 1e6 --lmax 3 --tol 1e-4 --step 0.1"
    document = home.json(job)
    assert [float(row["pdot_x"]) for row in home.csv(job)] == list(rates(document)[0].real)
    assert "km/s" in home.run(f"{job} --output r.h5 --plot r.svg").stderr
    with h5py.File(home.folder / "r.h5") as file:
        assert list(file["samples/pdot_y"]) == list(rates(document)[0].imag) and "samples/seconds" in file
        assert file["kick_km_per_s"][()] == document["kick"]["km_per_s"] and list(file["terms/l"]) == [2, 3]
    assert "highest ℓ" in plot_texts(home.folder / "r.svg")
    assert float(home.run(job).stdout.split()[-3]) == pytest.approx(document["kick"]["km_per_s"], rel=0.02)


@pytest.mark.parametrize("job, words", [
    ("--isco --mass-ratio 0.1 --mass 10 --small-mass 1", "clash"), ("--isco --mass-ratio 2", "mass_ratio = 2"),
    ("--isco --field scalar --mass-ratio 0.1", "gravity"), ("--isco --from 5 --to 5", "later than --from"),
    ("--isco --tol 1", "tol = 1"), ("--radius 10 --lmax 20 --to 1e6 --step 1", "longer --step"),
    ("--radius 10 --mass-ratio 1e-6 --lmax 30", "shorter range"), ("--lmax 3", "there is no orbit")])
def test_bad_input_is_refused(home, job, words):
    assert words in home.run(f"recoil {job}", status=2).stderr
