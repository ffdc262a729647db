"""result[l, m]. A mode that is made by symmetry is held to the engine's own answer for that negative m."""
import dataclasses

import numpy as np
import pytest

from python_package import environment, rwz  # noqa: F401

BOUND = {"p": 10, "e": 0.2, "tol": 1e-3}
ENCOUNTER = {"p": 20, "e": 1.5, "tol": 1e-2}
# Each parity, with an even and with an odd m.
MODES = [(2, 2), (2, 1), (3, 3), (3, 2)]
TIMES = {"start": 0, "stop": 90, "step": 30}


def assert_close(made, computed, path=""):
    if dataclasses.is_dataclass(computed):
        for name in {field.name for field in dataclasses.fields(computed)} - {"info", "cached"}:
            assert_close(getattr(made, name), getattr(computed, name), f"{path}.{name}")
    elif computed is None or isinstance(computed, str):
        assert made == computed, path
    else:
        assert np.shape(made) == np.shape(computed), path
        np.testing.assert_allclose(made, computed, rtol=1e-9, atol=1e-13 * np.nanmax(np.abs(computed)), err_msg=path)


@pytest.mark.filterwarnings("ignore::rwz.PairWarning")
@pytest.mark.parametrize("retrograde", [False, True])
@pytest.mark.parametrize("command, keywords", [
    ("flux", BOUND), ("spectrum", ENCOUNTER), ("memory", ENCOUNTER), ("waveform", {**ENCOUNTER, **TIMES, "start": -90}),
    *((command, {**BOUND, **own, **kind}) for command, own in [
        ("particle", {"times": [0, 40], "initial_phase_phi": 0.3}), ("waveform", {**TIMES, "initial_phase_r": 1}),
        ("snapshot", {"tau": [3, 9]}), ("harmonics", {"initial_phase_r": 1})]
      for kind in ({}, {"normalization": "toolkit"}, {"field": "scalar"})),
    ("harmonics", {**BOUND, "normalization": "teukolsky"}),
    ("harmonics", {**BOUND, "normalization": "teukolsky", "field": "scalar"})])
def test_the_partner_of_a_mode_is_the_engines(command, keywords, retrograde):
    def job(modes):
        return getattr(rwz.submit, command)(modes=modes, retrograde=retrograde, **keywords)

    positive, negative = job(MODES), job([(degree, -order) for degree, order in MODES])
    for one, other in (positive, negative), (negative, positive):
        whole = one.result()
        for computed in other.result().modes if command == "snapshot" else other:
            computed = other.result()[computed] if command == "snapshot" else computed
            assert_close(whole[computed.l, computed.m], computed)


def test_a_range_of_harmonics_is_mirrored_with_its_mode():
    made = rwz.harmonics(modes=(2, 1), n=(-1, 3), **BOUND)[2, -1]
    assert made.n.tolist() == [-3, -2, -1, 0, 1]
    assert_close(made, rwz.harmonics(modes=(2, -1), n=(-3, 1), **BOUND)[2, -1])


def test_all_modes_sum_to_the_observers_strain():
    """With the spin -2 harmonics of l = 2, from Wigner's d."""
    wave = rwz.waveform(lmax=2, inclination=1, phase=0.4, **BOUND, **TIMES)
    c, s = np.cos(0.5), np.sin(0.5)
    d = {2: c**4, 1: 2 * c**3 * s, 0: 6**0.5 * c**2 * s**2, -1: 2 * c * s**3, -2: s**4}
    strain = sum(wave[2, m].strain * (5 / (4 * np.pi))**0.5 * d[m] * np.exp(0.4j * m) for m in d)
    assert strain == pytest.approx(wave.h_plus - 1j * wave.h_cross, rel=1e-12)
    assert wave[2, 2].h_plus is None


def test_a_flux_warns_that_its_partner_is_in_it_already():
    fluxes = rwz.flux(radius=10, lmax=3)
    with pytest.warns(rwz.PairWarning, match="do not add") as caught:
        assert fluxes[2, -2].edot_inf == fluxes[2, 2].edot_inf
    assert [warning.filename for warning in caught] == [__file__]
    assert sum(fluxes[mode].edot_inf for mode in fluxes.modes) == pytest.approx(fluxes.total.edot_inf, rel=1e-14)
    assert (3, -1) in fluxes and (4, 4) not in fluxes
    with pytest.raises(KeyError, match="l from 2 to 3"):
        fluxes[4, 4]
    with pytest.raises(ValueError, match=r"result\[2, -2\]"):
        fluxes.index(2, -2)
    with pytest.raises(TypeError, match="two whole numbers"):
        fluxes[0]


def test_the_self_forces_terms_and_metric_by_mode_and_time():
    terms = rwz.selfforce(p=10, e=0.1, field="scalar", times=[9, 0, 30], tol=1e-2).terms
    table = terms.unflattened()
    assert table.t.tolist() == [9, 0, 30] and table.regularized.f_r.shape == (len(table.l), 3)
    assert terms[3].regularized.f_r.tolist() == terms.regularized.f_r[terms.l == 3].tolist()
    assert sorted(map(str, table)) == sorted(map(str, terms))

    metric = rwz.selfforce(p=10, e=0.1, lmax=3, metric=True, times=[0, 9]).metric
    assert metric[3, 1].outer.k.tolist() == metric.outer.k[(metric.l == 3) & (metric.m == 1)].tolist()
    assert metric[3, 1].t.tolist() == [0, 9] and metric[3, -1].m == -1
    # The field is real, and Y(l, -m) = (-1)^m conj Y(l, m).
    for m in 1, 3:
        field = metric[3, m].outer.k * np.exp(0.7j * m) + metric[3, -m].outer.k * (-1)**m * np.exp(-0.7j * m)
        assert np.abs(field.imag).max() < 1e-15 < np.abs(field.real).min()
    assert rwz.selfforce(radius=10, tol=1e-3, metric=True).metric[2, -2].outer.h_tt.shape == (1,)
