"""Sweeps that make a model's input: grids, rates, harmonics and files."""
import json
import math

import h5py
import numpy as np
import pytest

from harness import plot_texts

QUICK = "--lmax 2 --tol 1e-5"
CROSSING = f"sweep --p 6.5,7.5,9 --e 0,0.5 {QUICK}"


def axis(home, values):
    return home.json(f"sweep --radius {values} --mode 2,2 --tol 0.1")["axes"][0]["values"]


def test_the_spacings(home):
    assert axis(home, "log:10:1000:3,5,linear:9:7:3") == [10, 100, 1000, 5, 9, 8, 7]
    points = axis(home, "chebyshev:6:10:9")
    assert points == pytest.approx(8 + 2 * np.polynomial.chebyshev.chebpts2(9), abs=1e-11)
    assert axis(home, "chebyshev:6:10:5") == points[::2]
    assert np.log10(axis(home, "log-chebyshev:10:1000:6")) == pytest.approx(2 + np.polynomial.chebyshev.chebpts2(6), abs=1e-12)


def test_an_offset_names_the_orbit_that_its_p_does(home):
    rows = home.csv(f"sweep --separatrix-offset 0.1,2 --e 0.1:0.3:0.1 {QUICK}")
    assert [(row["separatrix_offset"], row["p"]) for row in rows[1:4]] == [("0.1", "6.5"), ("0.1", "6.7"), ("2", "8.2")]
    for orbit in "--p 6.7 --e 0.3", "--separatrix-offset 2 --e 0.2":
        assert all(mode["cached"] for mode in home.json(f"flux {orbit} {QUICK}")["modes"])


def test_the_rates_are_those_of_peters_far_out(home):
    """P. C. Peters, Phys. Rev. 136, B1224. The next order is some 1/p of them."""
    for row in home.csv("sweep --p 900 --e 0,0.1,0.5 --tol 1e-7"):
        p, e = float(row["p"]), float(row["e"])
        common = -(1 - e * e) ** 1.5 / p ** 3
        assert float(row["rates_p"]) == pytest.approx(common * 64 / 5 * (1 + 7 / 8 * e * e), rel=10 / p)
        assert float(row["rates_e"]) == pytest.approx(common * 304 / 15 * e / p * (1 + 121 / 304 * e * e), rel=20 / p)


def test_the_rates_change_e_and_l_as_the_fluxes_say(home):
    for orbit in home.json("sweep --separatrix-offset 0.01,3 --e 0.05,0.6 --retrograde --lmax 3 --tol 1e-8")["orbits"]:
        total, rates = orbit["total"], orbit["total"]["rates"]
        p, e = (complex(orbit["orbit"][key], 1e-30 * rates[key]) for key in "pe")
        energy = np.sqrt(((p - 2) ** 2 - 4 * e * e) / (p * (p - 3 - e * e)))
        assert energy.imag * 1e30 == pytest.approx(-total["edot_inf"] - total["edot_hor"], rel=1e-10)
        assert (p / np.sqrt(p - 3 - e * e)).imag * 1e30 == pytest.approx(total["ldot_inf"] + total["ldot_hor"], rel=1e-10)
        assert 0 < total["rates_error"]["p"] < 1e-5 * abs(rates["p"])
    assert "rates" not in home.json("flux --radius 10 --mode 2,2")["total"]


def test_a_grid_may_cross_the_separatrix(home):
    assert "line 2" in home.run(CROSSING, status=2).stderr
    result = home.run(f"{CROSSING} --skip-invalid --format json")
    document = json.loads(result.stdout)
    assert result.stderr == "rwz: skipped 1 orbit that is not allowed\n" and document["skipped_rows"] == 1
    assert [orbit["line"] for orbit in document["orbits"]] == [1, 3, 4, 5, 6] and document["failed_rows"] == 0
    assert [row["line"] for row in home.csv(f"{CROSSING} --skip-invalid")] == list("13456")
    assert "every row would be skipped" in home.run("sweep --p 6,6.5 --e 0.5 --skip-invalid", status=2).stderr
    assert "line 3" in home.run(f"sweep - {QUICK} --skip-invalid", input="p,e\n10,0\n1O,0\n6,0.5\n", status=2).stderr


def test_files_keep_the_axes(home):
    for name in "g.csv", "g.json", "g.h5":
        assert home.run(f"{CROSSING} --skip-invalid --output {name} --plot g.svg").stdout == ""
    document = json.loads((home.folder / "g.json").read_text())
    assert document["axes"] == [{"name": "p", "values": [6.5, 7.5, 9]}, {"name": "e", "values": [0, 0.5]}]
    with h5py.File(home.folder / "g.h5") as file:
        assert file.attrs["axes"] == "p,e" and list(file["axes/p"]) == [6.5, 7.5, 9] and file["rates_e"].shape == (3, 2)
        assert math.isnan(file["edot_inf"][0, 1]) and b"separatrix" in file["failure"][0, 1]
        for orbit in document["orbits"]:
            place = divmod(orbit["line"] - 1, 2)
            assert file["rates_p"][place] == orbit["total"]["rates"]["p"] and file["e"][place] == orbit["orbit"]["e"]
            own = file["modes/row"][()] == orbit["line"] - 1
            assert list(file["modes/edot_hor"][own]) == [mode["edot_hor"] for mode in orbit["modes"]]
    assert any("dp/dt" in text for text in plot_texts(home.folder / "g.svg"))
    again = home.json(f"sweep g.csv {QUICK}")["orbits"]
    assert [orbit["total"] for orbit in again] == [orbit["total"] for orbit in document["orbits"]]


def test_a_lists_labels_stay_text_in_hdf5(home):
    home.run(f"sweep - {QUICK} --output list.h5", input="radius,../a/b\n10,=1+1\n2,é\n", status=2)
    with h5py.File(home.folder / "list.h5") as file:
        assert list(file["label_names"].asstr()) == ["../a/b"] and file["labels"].asstr()[()].tolist() == [["=1+1"], ["é"]]
        assert list(file["line"]) == [2, 3] and "axes" not in file


def test_the_fluxes_of_one_orbit_go_to_a_file(home):
    document = home.json("flux --p 10 --e 0.2 --tol 1e-5 --output f.h5")
    with h5py.File(home.folder / "f.h5") as file:
        assert file["edot_inf"][()] == document["total"]["edot_inf"] and file["rates_e"][()] == document["total"]["rates"]["e"]
        assert list(file["modes/ldot_inf"]) == [mode["ldot_inf"] for mode in document["modes"]]
    home.run("flux --p 10 --e 0.2 --tol 1e-5 --output f.json")
    assert json.loads((home.folder / "f.json").read_text())["total"] == document["total"]


@pytest.mark.parametrize("modes", ["--lmax 3 --n -2:5", "--harmonics"])
def test_a_sweeps_harmonics_are_those_of_each_orbit(home, modes):
    options = f"{modes} --tol 1e-2 --normalization teukolsky"
    job = f"sweep --p 6.5,12 --e 0,0.3 --skip-invalid {options}"
    orbits = home.json(f"{job} --output h.h5")["orbits"]
    for orbit in orbits:
        own = home.json(f"harmonics --p {orbit['orbit']['p']} --e {orbit['orbit']['e']} {options.replace('--harmonics', '')}")
        assert [mode["harmonics"] for mode in orbit["harmonics"]] == [mode["harmonics"] for mode in own["modes"]]
        assert all(mode["cached"] for mode in own["modes"]) and orbit["total"]["edot_inf"] > 0
    flat = [(orbit["line"], mode["m"], own["n"], own["psi_hor"]["im"])
            for orbit in orbits for mode in orbit["harmonics"] for own in mode["harmonics"]]
    assert [(int(row["line"]), int(row["m"]), int(row["n"]), float(row["psi_hor_im"])) for row in home.csv(job)] == flat
    with h5py.File(home.folder / "h.h5") as file:
        columns = [file["harmonics"][name][()] for name in ("row", "m", "n", "psi_hor_im")]
        assert list(zip(columns[0] + 1, *columns[1:])) == flat


@pytest.mark.parametrize("flags, words", [
    ("--radius log:0:10:5", "above 0"), ("--radius chebyshev:6:10:1", "at least 2"), ("--radius log:6:10:2.5", "COUNT"),
    ("--radius cheb:6:10:5", "log-chebyshev"), ("--radius log:6:10:1e9", "limit"), ("--separatrix-offset 1", "and --e"),
    ("--separatrix-offset 1 --p 9 --e 0", "and --e"), ("--separatrix-offset 1 --radius 9", "and --e"),
    ("--radius 9 --columns p,e", "FILE"), ("--radius 9 --harmonics --per-mode", "clash"),
    ("--p 20 --e 1.5 --harmonics", "only a bound geodesic")])
def test_bad_input_is_refused(home, flags, words):
    assert words in home.run(f"sweep {flags}", status=2).stderr
