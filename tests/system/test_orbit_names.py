"""Every way to name an orbit gives that orbit, and its mirror image has the mirrored field."""
import math
import random

import grpc
import pytest

from harness import number, numbers_of

QUICK = "--mode 2,2 --tol 0.1"


def constants(p, e):
    return math.sqrt(((p - 2) ** 2 - 4 * e * e) / (p * (p - 3 - e * e))), p / math.sqrt(p - 3 - e * e)


def test_the_names_of_a_bound_orbit_share_its_cache(home):
    first = home.json("flux --p 9.6 --e 0.2 --lmax 2")
    for name in "--periastron 8 --apastron 12", "--energy {!r} --angular-momentum {!r}".format(*constants(9.6, 0.2)):
        again = home.json(f"flux {name} --lmax 2 --spin 0")
        assert again["orbit"] == first["orbit"] and all(mode["cached"] for mode in again["modes"])
    for name in "--periastron 10 --apastron 10", "--energy {!r} --angular-momentum {!r}".format(*constants(10, 0)):
        assert home.json(f"flux {name} {QUICK}")["orbit"]["radius"] == 10


def test_random_constants_lead_back_to_their_orbit(home):
    draw = random.Random(4)
    orbits = [(6 + 2 * e + 10 ** draw.uniform(-2, 1.9), e) for e in (draw.uniform(0.01, 0.95) for _ in range(40))]
    text = "".join("{!r},{!r}\n".format(*constants(*orbit)) for orbit in orbits)
    rows = home.json(f"sweep - --columns energy,angular_momentum {QUICK}", input=text)["orbits"]
    assert [(row["orbit"]["p"], row["orbit"]["e"]) for row in rows] == [pytest.approx(orbit, rel=1e-9) for orbit in orbits]


def test_velocity_and_impact_parameter(home):
    first = home.json(f"flux --energy 1.25 --angular-momentum -15 {QUICK}")
    for name in "--impact-parameter -20", "--impact-parameter 20 --retrograde":
        again = home.json(f"flux --velocity 0.6 {name} {QUICK}")
        assert again["orbit"] == first["orbit"] and again["modes"][0]["cached"]
    rows = home.json(f"sweep --velocity 0.6 --impact-parameter 0,20 {QUICK}")["orbits"]
    assert [row["orbit"]["kind"] for row in rows] == ["plunge", "scattering"]


@pytest.mark.parametrize("orbit", ["--radius 9", "--p 9 --e 0.4", "--p 20 --e 1.2 --tol 1e-5"])
def test_a_retrograde_orbit_has_the_mirrored_field(home, orbit):
    """Under phi -> -phi, psi becomes its conjugate, with a sign for an axial mode."""
    modes = "--mode 2,1 --mode 3,3 --mode 2,0"
    forth, back = (home.json(f"flux {orbit} {modes} {sense}") for sense in ("", "--retrograde"))
    assert back["orbit"]["angular_momentum"] == -forth["orbit"]["angular_momentum"]
    assert back["orbit"].get("omega_phi", 0) == -forth["orbit"].get("omega_phi", 0)
    for one, other in zip(numbers_of(forth), numbers_of(back)):
        for key, error in one["error"].items():
            assert abs(other[key] - (1 if key.startswith("e") else -1) * one[key]) <= error + other["error"][key]
    for command, paths in (("particle --time 31", [("inner", "psi"), ("outer", "dr"), ("outer", "drr")]),
                           ("waveform --from 17 --to 17", [("psi_inf",), ("pi_hor",)])):
        forth, back = (home.json(f"{command} {orbit} {modes} {sense}")["modes"] for sense in ("", "--retrograde"))
        for one, other in zip(forth, back):
            for path in paths:
                a, b = (mode["samples"][0] for mode in (one, other))
                error = a["error"][path[-1]] + b["error"][path[-1]]
                for key in path:
                    a, b = a[key], b[key]
                assert abs(number(b) - (-1) ** (one["l"] + one["m"]) * number(a).conjugate()) <= error


@pytest.mark.parametrize("words", ["--radius 10", "--field scalar --periastron 9 --apastron 11 --time 40 --tol 1e-3"])
def test_a_retrograde_self_force_has_the_opposite_torque(home, words):
    forth, back = (home.json(f"selfforce {words} {sense}") for sense in ("", "--retrograde"))
    forth, back = (document.get("samples", [document])[0] for document in (forth, back))
    for key, error in forth["error"].items():
        assert abs(back[key] - (-1 if key == "f_phi" else 1) * forth[key]) <= error + back["error"][key]
    assert back["rates"] == pytest.approx({**forth["rates"], "angular_momentum": -forth["rates"]["angular_momentum"]}, rel=1e-7)


def test_retrograde_is_shown_and_cached_apart(home):
    home.run(f"flux --radius 9 {QUICK}")
    assert "retrograde circular orbit" in home.run(f"flux --radius 9 --retrograde {QUICK}").stdout
    assert "retrograde" in home.run(f"sweep --periastron 9 --apastron 9,10 --retrograde {QUICK}").stdout.splitlines()[-1]
    assert home.json("cache stats")["entries"] == 3


@pytest.mark.parametrize("words, said", [
    ("flux --radius 10 --a 0.9", "does not spin"), ("particle --radius 10 --spin -0.1", "does not spin"),
    ("sweep --radius 10 --a 0:0.9:0.1", "does not spin"), ("flux --radius 10 --e 0.5", "did you mean p?"),
    ("flux --periastron 8", "--periastron and --apastron"), ("flux --periastron 12 --apastron 8", "at least the periastron"),
    ("flux --periastron 4 --apastron 8", "with periastron = 4 and apastron = 8, p = 5.3"),
    ("flux --periastron 8 --apastron 1e300", "apastron = 1e+300"), ("flux --energy 0.9 --angular-momentum 4", "--radius 12"),
    ("flux --energy 0.99 --angular-momentum 3.6", "falls in"), ("flux --energy 0.95 --angular-momentum 3", "sqrt(12)"),
    ("flux --energy 0.99999 --angular-momentum 5", "with energy = 0.99999"), ("flux --energy nan --angular-momentum 5", "energy"),
    ("flux --velocity 0.9 --impact-parameter 20", "0.866"), ("flux --velocity 0 --impact-parameter 20", "above 0"),
    ("flux --velocity 0.5 --impact-parameter 5000", "with velocity = 0.5"), ("sweep --velocity 0.5", "--impact-parameter")])
def test_refusals(home, words, said):
    assert said in home.run(words, status=2).stderr


def test_a_server_refuses_a_name_that_it_does_not_know(server, api):
    orbit = api.class_of(api.pool.FindMessageTypeByName("rwz.v1.Orbit"))(radius=10)
    orbit.MergeFromString(b"\xf8\x07\x01")  # field 127
    with grpc.insecure_channel(server.address) as channel, pytest.raises(grpc.RpcError, match="upgrade rwzd"):
        api.call(channel, "Submit", spec={"orbit": orbit, "flux": {}})
