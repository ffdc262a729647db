"""Results as tables, as text and as values."""
import dataclasses
import io
import pickle
import re

import numpy as np
import pandas
import pytest

from python_package import environment, printed_by, rwz  # noqa: F401

BOUND, BOUND_FLAGS = {"p": 10, "e": 0.2, "tol": 1e-3}, "--p 10 --e 0.2 --tol 1e-3"
GRID = {"p": [[9], [10]], "e": [0, 0.1], "lmax": 2, "tol": 1e-3}
GRID_FLAGS = "--p 9,10 --e 0,0.1 --lmax 2 --tol 1e-3"
CASES = [
    ("flux", {**BOUND, "lmax": 3}, None, f"flux {BOUND_FLAGS} --lmax 3"),
    ("particle", {**BOUND, "lmax": 2, "times": [0, 5]}, None, f"particle {BOUND_FLAGS} --lmax 2 --time 0,5"),
    ("waveform", {**BOUND, "lmax": 2}, None, f"waveform {BOUND_FLAGS} --lmax 2"),
    ("waveform", {**BOUND, "lmax": 2, "inclination": 1}, None, f"waveform {BOUND_FLAGS} --lmax 2 --inclination 1"),
    ("waveform", {"isco": True, "modes": (2, 2), "tol": 1e-2}, None, "waveform --isco --mode 2,2 --tol 1e-2"),
    ("snapshot", {**BOUND, "lmax": 2, "tau": [0, 5]}, None, f"waveform {BOUND_FLAGS} --lmax 2 --snapshot 0 --snapshot 5"),
    ("spectrum", {"p": 20, "e": 1.5, "lmax": 2, "tol": 1e-2}, None, "spectrum --p 20 --e 1.5 --lmax 2 --tol 1e-2"),
    ("harmonics", {**BOUND, "lmax": 2}, None, f"harmonics {BOUND_FLAGS} --lmax 2"),
    ("recoil", {**BOUND, "lmax": 3}, None, f"recoil {BOUND_FLAGS} --lmax 3"),
    ("memory", {"p": 20, "e": 1.5, "lmax": 3}, None, "memory --p 20 --e 1.5 --lmax 3"),
    ("orbit", {"p": 10, "e": 0.2, "mass": 1e6}, None, "orbit --p 10 --e 0.2 --mass 1e6"),
    ("selfforce", {"radius": 10, "tol": 1e-3}, None, "selfforce --radius 10 --tol 1e-3"),
    ("selfforce", {"radius": 10, "tol": 1e-3, "metric": True}, "metric", "selfforce --radius 10 --tol 1e-3 --metric"),
    ("selfforce", {**BOUND, "tol": 0.1, "field": "scalar", "times": [0, 9]}, None,
     "selfforce --p 10 --e 0.2 --tol 0.1 --field scalar --time 0,9"),
    ("converge", {"radius": 10, "modes": (2, 2), "vary": "step"}, None, "converge --radius 10 --mode 2,2 --vary step"),
    ("tail", {"l": 0}, None, "tail --l 0"),
    ("sweep", GRID, None, f"sweep {GRID_FLAGS}"),
    ("sweep", GRID, "modes", f"sweep {GRID_FLAGS} --per-mode"),
    ("sweep", {**GRID, "n": (0, 1)}, "harmonics", f"sweep {GRID_FLAGS} --n 0:1"),
    ("sweep", {"separatrix_offset": [3, 4], "e": 0, "selfforce": True, "tol": 1e-3}, None,
     "sweep --separatrix-offset 3,4 --e 0 --selfforce --tol 1e-3")]


@pytest.mark.parametrize("command, keywords, table, words", CASES, ids=[case[-1] for case in CASES])
def test_a_result_has_the_csvs_columns_and_a_short_repr_and_equals_itself(home, command, keywords, table, words):
    where = {"cache": home.folder / "cache.sqlite"}
    job = getattr(rwz.submit, command)(**keywords, **where)
    result = job.result()
    frame = result.to_pandas(table)
    printed = home.run(f"{words} --format csv --cache", where["cache"]).stdout
    expected = pandas.read_csv(io.StringIO(printed), float_precision="round_trip").dropna(axis=1, how="all")
    for name in expected.columns.drop("cached", errors="ignore"):
        np.testing.assert_array_equal(frame[name].to_numpy(), expected[name].to_numpy(), err_msg=name)
    pandas.testing.assert_frame_equal(pandas.DataFrame(result), result.to_pandas())

    for own in result, next(iter(job)):
        assert all(len(own.to_pandas(name)) for name in own.tables())
        assert len(repr(own)) < 900 and max(map(len, repr(own).splitlines())) <= 81
        assert own == pickle.loads(pickle.dumps(own)) and own != dataclasses.replace(own, tolerance_met=False)
    assert result == getattr(rwz, command)(**keywords, **where)


def test_equality_sees_one_number_and_other_types():
    fluxes = rwz.flux(radius=10, lmax=2)
    error = dataclasses.replace(fluxes.error, ldot_hor=np.nextafter(fluxes.error.ldot_hor, 1))
    assert fluxes not in (dataclasses.replace(fluxes, error=error), rwz.flux(radius=10, lmax=3), fluxes.total, 1, None)
    assert len({fluxes.total, rwz.flux(radius=10, lmax=2).total}) == 1


def test_a_repr_leads_with_the_answer_and_its_error_covers_the_digits_shown():
    exact = rwz.flux(radius=10, lmax=4).total.edot_inf
    for tol in 1e-2, 1e-5:
        text = repr(rwz.flux(radius=10, lmax=4, tol=tol))
        value, error = map(float, re.search(r"total.edot_inf = (\S+) \+- (\S+)", text).groups())
        assert abs(value - exact) <= error < 10 * tol * exact and "circular orbit, r = 10" in text and "leave out" in text
    with pytest.warns(rwz.ToleranceWarning):
        assert "NOT MET" in repr(rwz.flux(radius=10, lmax=2, tol=1e-14, precision="double"))


def test_the_parts_of_a_result_go_into_pandas_too():
    grid = rwz.sweep(**GRID)
    assert pandas.DataFrame(grid.orbit).p.tolist() == [9, 9, 10, 10]
    assert pandas.DataFrame(grid.total).error_edot_inf.tolist() == grid.total.error.edot_inf.tolist()
    assert pandas.DataFrame(rwz.submit.flux(radius=10, lmax=2)).m.tolist() == [0, 1, 2]
    with pytest.raises(ValueError, match="orbits, modes"):
        grid.to_pandas("harmonics")


@pytest.mark.filterwarnings("ignore::rwz.ToleranceWarning")
def test_a_failed_row_keeps_its_orbit_and_spoils_the_tolerance():
    job = rwz.submit.sweep(p=[6.1, 9], e=[0.2, 0.1], lmax=2, tol=1e-3)
    listed = job.result()
    frame = listed.to_pandas()
    assert not listed.tolerance_met and frame.tolerance_met.tolist() == [False, True] and "1 failed" in repr(listed)
    assert frame[["p", "e"]].values.tolist() == [[6.1, 0.2], [9, 0.1]] and np.isnan(frame.edot_inf[0])
    assert [(row.orbit.p, row.tolerance_met) for row in job] == [(6.1, False), (9, True)]

    job = rwz.submit.sweep(e=[[0.1], [0.25]], separatrix_offset=[-0.5, 3], lmax=2, tol=1e-3, skip_invalid=True)
    grid = rwz.attach(job.name).result()
    assert grid.tolerance_met and grid.skipped.tolist() == [True, False, True, False]
    assert grid.orbit.p == pytest.approx([5.7, 9.2, 6, 9.5]) and list(grid.axes) == ["e", "separatrix_offset"]
    assert rwz.sweep(radius=[1, 2], lmax=2).to_pandas().radius.tolist() == [1, 2]


WITHOUT_EXTRAS = """
import sys
sys.modules["pandas"] = sys.modules["matplotlib"] = None
import rwz
fluxes = rwz.flux(radius=10, lmax=2)
print(fluxes.to_dict()["m"])
for method in fluxes.to_pandas, fluxes.plot:
    try:
        method()
    except ImportError as error:
        print(error)
"""


def test_pandas_and_matplotlib_are_optional(home):
    columns, table, plot = printed_by(home, WITHOUT_EXTRAS).splitlines()
    assert columns == "[0 1 2]" and "pip install pandas" in table and "pip install matplotlib" in plot
