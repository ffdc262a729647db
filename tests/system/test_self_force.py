import math
import xml.etree.ElementTree

import pytest

from harness import by_mode, number, reference


def assert_sides_agree(force):
    inner, outer = force["inner"], force["outer"]
    for name, value in inner["value"].items():
        assert abs(value - outer["value"][name]) <= inner["error"][name] + outer["error"][name], name


@pytest.mark.parametrize("row", reference("scalar_self_force.csv")[()])
def test_scalar_circular(home, row):
    force = home.json(f"selfforce --field scalar --radius {row['radius']}")
    own_error = 1e-8 if row["radius"] == "6" else 1e-11
    for name, bound in ("f_r", 1e-7), ("phi_regular", 1e-7), ("f_t", 1e-9):
        exact = float(row[name])
        for found, error in (force[name], force["error"][name]), (force["local"]["value"][name], force["local"]["error"][name]):
            assert abs(found - exact) <= min(bound * abs(exact), error + own_error * abs(exact)), name
    assert force["f_phi"] == pytest.approx(-force["f_t"] / force["orbit"]["omega_phi"], rel=1e-12, abs=0)
    assert_sides_agree(force)


# Dolan et al., arXiv:1406.4890, table III.
@pytest.mark.parametrize("radius, redshift, precession", [
    (6, -0.29602750929001453, 0.0018780999340845), (10, -0.12912227439204946, 0.0059385658759175),
    (100, -0.010205282730027606, 0.0000969242890897005)])
def test_redshift_and_spin_precession(home, radius, redshift, precession):
    force = home.json(f"selfforce --radius {radius}")
    assert abs(force["delta_u"] - redshift) <= force["error"]["delta_u"] <= 1e-9 * -redshift
    assert abs(force["delta_psi"] - precession) <= force["error"]["delta_psi"] <= 1e-7 * precession
    assert_sides_agree(force)


def test_gravitys_local_force_is_flux_balance_and_its_modes_are_the_particles(home):
    force = home.json("selfforce --radius 10")
    # The Black Hole Perturbation Toolkit's fluxes, times uᵗ.
    f_t = (6.150372549040794e-5 + 1.259129422603976e-8) / math.sqrt(0.7)
    for way in "local", "flux_balance", "inner", "outer":
        assert force[way]["value"]["f_t"] == pytest.approx(f_t, rel=1e-9, abs=0)
        assert force[way]["value"]["f_phi"] == pytest.approx(-f_t * 10 ** 1.5, rel=1e-9, abs=0)
    assert all(mode["cached"] for mode in home.json("particle --radius 10 --lmax 15")["modes"])
    terms = [term["regularized"]["delta_u"] * (term["l"] + 0.5) ** 2 for term in force["terms"]]
    assert terms[-1] == pytest.approx(terms[-6], rel=0.02)


def test_the_scalar_force_averages_to_flux_balance_on_an_eccentric_orbit(home):
    orbit = home.json("flux --p 10 --e 0.2 --mode 2,2")["orbit"]
    times = [(k + 0.3) * 2 * math.pi / orbit["omega_r"] / 24 for k in range(24)]
    samples = home.json(f"selfforce --field scalar --p 10 --e 0.2 --time {','.join(map(str, times))}")["samples"]
    # dE/dt = −F_t/uᵗ and dL/dt = F_φ/uᵗ; the fluxes are N. Warburton's.
    for name, flux in ("f_t", 3.2133140623819e-5), ("f_phi", -9.6260884587976e-4):
        mean = sum(sample[name] * (1 - 2 / sample["r"]) for sample in samples) / 24 / orbit["energy"]
        assert mean == pytest.approx(flux, rel=1e-7, abs=0)
    for sample in samples:
        assert_sides_agree(sample)


def test_along_the_orbit_the_force_is_the_gradient_of_the_regular_field(home):
    document = home.json("selfforce --field scalar --p 10 --e 0.2 --time 58:62:1")
    samples, orbit = document["samples"], document["orbit"]

    def rate(name):
        return sum(weight * sample[name] for weight, sample in zip((1, -8, 0, 8, -1), samples)) / 12

    now = samples[2]
    phi_rate = orbit["angular_momentum"] * (1 - 2 / now["r"]) / (orbit["energy"] * now["r"] ** 2)
    assert rate("phi_regular") == pytest.approx(now["f_t"] + rate("r") * now["f_r"] + phi_rate * now["f_phi"], rel=1e-4, abs=0)


def test_the_orbits_rates(home):
    # Peters, Phys. Rev. 136 (1964) B1224. The next order is a few times 1/p.
    p, e = 900, 0.3
    rates = home.json(f"selfforce --p {p} --e {e} --lmax 3")["rates"]
    common = (1 - e * e) ** 1.5 / p ** 3
    assert rates["p"] == pytest.approx(-64 / 5 * common * (1 + 7 / 8 * e * e), rel=0.01, abs=0)
    assert rates["e"] == pytest.approx(-304 / 15 * common * e * (1 + 121 / 304 * e * e) / p, rel=0.01, abs=0)
    # In the strong field, moving along the rates of p and e must change E and L as flux balance says.
    rates = home.json("selfforce --p 8 --e 0.3 --lmax 3")["rates"]
    before, after = (home.json(f"flux --p {8 + t * rates['p']} --e {0.3 + t * rates['e']} --mode 2,0 --tol 0.1")["orbit"]
                     for t in (-1e-3, 1e-3))
    for name in "energy", "angular_momentum":
        assert (after[name] - before[name]) / 2e-3 == pytest.approx(rates[name], rel=1e-7, abs=0)


def test_the_metric_solves_einsteins_equations(home):
    """The tr equation and the axial divergence of Martel and Poisson, Phys. Rev. D 71 (2005) 104003."""
    r, f, omega = 8, 0.75, 8 ** -1.5
    metric = home.json(f"selfforce --radius {r} --metric")["metric"]
    limits = by_mode(home.json(f"particle --radius {r} --lmax 4"))
    for mode in (mode for mode in metric if 1 <= mode["l"] <= 4 and mode["m"] > 0):
        degree, rate = mode["l"], -1j * mode["m"] * omega
        for side in "inner", "outer":
            h = {name: number(value) for name, value in mode[side].items()}
            if (degree + mode["m"]) % 2:
                # ∂r(f h_r) = ∂t h_t/f
                psi = {name: number(value) for name, value in limits[str(degree), str(mode["m"])]["samples"][0][side].items()}
                assert h["h_r"] * f / r + r * rate * psi["dr"] / 2 == pytest.approx(rate * h["h_t"] / f, rel=1e-9)
                continue
            k_slope = 0
            if degree > 1:
                psi = {name: number(value) for name, value in limits[str(degree), str(mode["m"])]["samples"][0][side].items()}
                lam = (degree + 2) * (degree - 1) / 2

                def a(x):
                    return (lam * (lam + 1) + 3 / x * (lam + 2 / x)) / (lam * x + 3)

                k_slope = f * psi["drr"] + (2 / r ** 2 + a(r)) * psi["dr"] + a(r + 1e-20j).imag * 1e20 * psi["psi"]
            terms = rate * (k_slope + (r - 3) / (r * r * f) * h["k"] - f / r * h["h_rr"])
            assert terms == pytest.approx(degree * (degree + 1) / (2 * r * r) * h["h_tr"], rel=1e-8, abs=0)


def test_a_short_sum_says_that_it_has_not_converged_and_knows_its_error(home):
    for lmax in 4, 9, 14:
        result = home.json(f"selfforce --radius 10 --lmax {lmax} --plot modes.svg", status=3)
        assert abs(result["delta_u"] + 0.12912227439204946) <= result["error"]["delta_u"]
        assert "not converged" in result["warnings"][0]
    assert "regularised" in "".join(xml.etree.ElementTree.parse(home.folder / "modes.svg").getroot().itertext())


@pytest.mark.parametrize("orbit", ["--radius 10", "--p 10 --e 0.01 --time 0", "--p 10 --e 0.01 --time 40"])
def test_the_monopole_alone_claims_no_accuracy(home, orbit):
    long = home.json(f"selfforce {orbit} --field scalar --tol 1e-3")
    short = home.json(f"selfforce {orbit} --field scalar --lmax 0", status=3)
    long, short = (document.get("samples", [document])[0] for document in (long, short))
    for name, error in short["error"].items():
        assert abs(short[name] - long[name]) <= error + long["error"][name], name


@pytest.mark.parametrize("orbit", ["--radius 3.6", "--radius 3.9 --field scalar", "--radius 4.4", "--radius 5.76 --field scalar"])
def test_a_sum_that_stops_early_is_within_its_error_of_a_long_one(home, orbit):
    long = home.json(f"selfforce {orbit} --lmax 60 --tol 1e-4")
    for tol in 0.1, 1e-2, 1e-3, 1e-4:
        short = home.json(f"selfforce {orbit} --tol {tol}")
        for name, error in short["error"].items():
            assert abs(short[name] - long[name]) <= error + long["error"][name], (tol, name)


@pytest.mark.parametrize("flags", ["--energy 1 --angular-momentum 5", "--p 10 --e 0.2 --time 3", "--radius 10 --time 3",
                                   "--radius 10 --field scalar --metric", "--energy 1 --angular-momentum 3 --field scalar"])
def test_what_is_not_offered_is_refused_with_what_is(home, flags):
    assert "These are: the scalar field on a circular orbit" in home.run(f"selfforce {flags}", status=2).stderr
