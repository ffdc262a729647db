"""What plot() draws, read back from matplotlib's axes."""
import matplotlib
import matplotlib.pyplot as plt
import numpy as np
import pytest

from python_package import environment, rwz  # noqa: F401

matplotlib.use("Agg")
BOUND = {"p": 10, "e": 0.2, "tol": 1e-3}
ENCOUNTER = {"p": 20, "e": 1.5, "lmax": 2, "tol": 1e-2}


@pytest.fixture(autouse=True)
def figures():
    yield
    plt.close("all")


def curves(ax):
    return {line.get_label(): line for line in ax.lines if not line.get_label().startswith("_")}


@pytest.mark.parametrize("command, keywords, views", [
    ("flux", {**BOUND, "lmax": 3}, [{}, {"quantity": "angular_momentum"}]), ("flux", ENCOUNTER, [{}]),
    ("particle", {**BOUND, "lmax": 2}, [{}]), ("particle", {**BOUND, "lmax": 2, "times": [9, 0, 5]}, [{"quantity": "drr"}]),
    ("waveform", {**BOUND, "lmax": 2, "inclination": 1}, [{}, {"at": "particle"}, {"at": "horizon", "portrait": True}]),
    ("waveform", {**BOUND, "lmax": 2, "field": "scalar"}, [{"part": "abs"}]), ("snapshot", {**BOUND, "lmax": 2}, [{}]),
    ("spectrum", ENCOUNTER, [{}]), ("memory", ENCOUNTER, [{}]), ("harmonics", {**BOUND, "lmax": 2}, [{}, {"modes": (2, -2)}]),
    ("recoil", {**BOUND, "lmax": 3}, [{}]), ("orbit", {"p": 10, "e": 0.2}, [{}, {"quantity": "r"}]),
    ("selfforce", {"radius": 10, "tol": 1e-3}, [{}]),
    ("selfforce", {**BOUND, "tol": 0.1, "field": "scalar", "times": [0, 9]}, [{}, {"quantity": "terms"}]),
    ("converge", {"radius": 10, "modes": (2, 2), "vary": "step"}, [{}]), ("tail", {"l": 0}, [{}, {"quantity": "index"}]),
    ("sweep", {"radius": [7, 8], "lmax": 2}, [{}, {"quantity": "rates_error_p", "x": "omega_phi"}])])
def test_every_result_draws_on_the_axes_given_with_typeset_labels(command, keywords, views):
    result = getattr(rwz, command)(**keywords)
    for own, view in [(result, view) for view in views] + ([(result[2, 2], {})] if hasattr(result, "modes") else []):
        ax = plt.subplots()[1]
        assert own.plot(ax=ax, **view) is ax
        ax.figure.canvas.draw()
        assert np.isfinite(ax.dataLim.get_points()).all() and "$" in ax.get_xlabel() + ax.get_ylabel()
        assert not any("_" in words for text in (ax.get_xlabel(), ax.get_ylabel()) for words in text.split("$")[::2])


def test_a_waveform_says_which_modes_it_leaves_out_and_repeats_no_colour():
    wave = rwz.waveform(radius=10, lmax=5, stop=200)
    ax = wave.plot()
    assert len(curves(ax)) == 8 and "8 strongest of 18 modes" in ax.get_title()
    assert np.array_equal(curves(ax)["$(2, 2)$"].get_ydata(), wave.strain[wave.index(2, 2)].real)
    ax = wave.plot(modes=wave.modes)
    assert len({matplotlib.colors.to_hex(line.get_color()) for line in ax.lines}) == 18 and "strongest" not in ax.get_title()
    assert "|" in rwz.waveform(radius=10, modes=(2, 2), stop=2e4, step=10).plot().get_ylabel()


def test_a_flux_that_is_listed_with_both_signs_of_m_is_summed_once():
    fluxes = rwz.flux(radius=10, modes=[(2, 2), (2, -2), (2, 1)])
    assert curves(fluxes.plot())[r"$\dot E_\infty$"].get_ydata()[0] == pytest.approx(fluxes.total.edot_inf, rel=1e-14)


def test_a_sweep_is_curves_or_a_map_with_each_number_in_its_place():
    grid = rwz.sweep(p=[[9], [6.1], [8]], e=[0.1, 0], lmax=2, tol=1e-2, skip_invalid=True)
    fluxes = grid.total.edot_inf.reshape(3, 2)[[1, 2, 0]]
    ax = grid.plot()
    assert list(curves(ax)) == ["0", "0.1"] and "not drawn: 1 orbit" in ax.get_title()
    np.testing.assert_array_equal(curves(ax)["0.1"].get_xydata(), np.column_stack([[6.1, 8, 9], fluxes[:, 0]]))
    (cells,) = grid.plot(kind="map").collections
    np.testing.assert_array_equal(cells.get_array().filled(np.nan).reshape(2, 3), fluxes.T[::-1])
    assert rwz.sweep(p=np.arange(8, 15)[:, None], e=np.arange(7) / 50, modes=(2, 2), tol=0.1).plot().collections


def test_nothing_to_draw_is_an_error_and_a_missed_tolerance_is_in_the_title():
    with pytest.raises(ValueError, match="nothing to draw"):
        rwz.flux(radius=10, modes=(2, 0)).plot()
    with pytest.raises(ValueError, match="edot_inf"):
        rwz.sweep(radius=[7, 8], lmax=2).plot("edot")
    assert not plt.get_fignums()
    with pytest.warns(rwz.ToleranceWarning):
        assert "not met" in rwz.flux(radius=10, lmax=2, tol=1e-14, precision="double").plot().get_title()
