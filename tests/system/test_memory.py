"""The memory comes from a formula. Here it is held to the evolved waves, which know nothing of that."""
import h5py
import numpy as np
import pytest

from harness import number, plot_texts

ENCOUNTERS = ["--p 20 --e 1.5", "--energy 1.9 --angular-momentum -14", "--energy 1.3 --angular-momentum 3",
              "--p 12 --e 1.2 --field scalar --mode 0,0 --mode 1,1",
              "--energy 1.2 --angular-momentum 0 --field scalar --mode 0,0"]


@pytest.mark.parametrize("orbit", ENCOUNTERS)
def test_it_is_the_difference_of_the_asymptotes_and_gives_the_spectrum_at_zero(home, orbit):
    job = f"{orbit} --mode 2,0 --mode 2,1 --mode 2,2 --mode 3,-3 --tol 1e-6"
    memory = home.json(f"memory {job}")
    waves = home.json(f"waveform {job} --from -1e9 --to 1e9 --step 2e9")["modes"]
    spectrum = home.json(f"spectrum {job} --to 0")
    for own, wave, density in zip(memory["modes"], waves, spectrum["modes"]):
        # What is left of the approach, which goes as 1/u.
        errors = [sample["error"]["strain"] + 1e-7 for sample in wave["samples"]]
        before, after = (number(sample["strain"]) for sample in wave["samples"])
        assert abs(number(own["before"]) - before) < errors[0] and abs(number(own["after"]) - after) < errors[1]
        assert abs(number(own["change"]) - (after - before)) < sum(errors) and own["error"] < 1e-13
        assert wave["memory"]["change"] == own["change"]
        assert abs(own["de_domega"] - density["samples"][0]["de_domega"]) <= density["samples"][0]["error"] + 1e-15
    assert memory["total"]["de_domega"] == pytest.approx(spectrum["total"]["samples"][0]["de_domega"], rel=1e-6)


def test_the_sum_is_the_change_of_the_boosted_field(home):
    """h_ij = 4 E v_i v_j / (1 - n.v), made transverse and traceless (V. Braginsky and K. Thorne, Nature 327, 123)."""
    speed, inclination, phase = 0.8, 1.1, 0.4
    for tol in 1e-3, 1e-12:
        document = home.json(f"memory --velocity {speed} --impact-parameter 9 --inclination {inclination} --phase {phase} "
                             f"--tol {tol}")
        turn = document["orbit"]["scattering_angle"] / 2
        change = 0
        for sign in 1, -1:
            ahead = np.pi / 2 + sign * turn - phase
            along = np.cos(ahead) * np.cos(inclination) - 1j * np.sin(ahead)
            change += sign * 2 * speed ** 2 * along ** 2 / (1 - speed * np.cos(ahead) * np.sin(inclination)) / 0.6
        total = document["total"]
        assert abs(complex(total["h_plus"], -total["h_cross"]) - change) < total["h_error"] + 1e-14 < 10 * tol


def test_a_parabola_leaves_none(home):
    document = home.json("memory --p 20 --e 1")
    assert all(number(mode["change"]) == 0 for mode in document["modes"]) and document["total"]["de_domega"] == 0


def test_every_format_has_the_same_numbers(home):
    job = "memory --p 20 --e 1.5 --lmax 3 --inclination 1 --mass 1e6 --small-mass 10 --distance 100"
    document = home.json(job)
    changes = [mode["change"]["im"] for mode in document["modes"]]
    assert [float(row["change_im"]) for row in home.csv(job)] == changes
    home.run(f"{job} --output m.h5 --plot m.svg")
    with h5py.File(home.folder / "m.h5") as file:
        assert list(file["modes/change_im"]) == changes and file["h_plus"][()] == document["total"]["h_plus"]
    assert 0 < abs(document["total"]["h_plus"]) < 1e-20 and "m = ℓ" in plot_texts(home.folder / "m.svg")
    assert f"{changes[2]:.12e}"[:12] in home.run(job).stdout
    home.run("waveform --p 20 --e 1.5 --lmax 2 --tol 1e-3 --output w.h5")
    with h5py.File(home.folder / "w.h5") as file:
        assert file["OutermostExtraction.dir/Y_l2_m-2.dat"].attrs["memory_change_im"] == -changes[2]


@pytest.mark.parametrize("orbit", ["--radius 10", "--isco", "--radius 7 --mass-ratio 1e-3"])
def test_an_orbit_that_does_not_come_from_infinity_is_refused(home, orbit):
    assert "comes from infinity" in home.run(f"memory {orbit}", status=2).stderr
