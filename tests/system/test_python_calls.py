"""The Python package's functions: their keywords, and the commands beside those that compute an orbit's waves."""
import inspect
import pickle
import pydoc
import re

import numpy as np
import pytest

from harness import number
from python_package import environment, rwz  # noqa: F401

JOBS = {"orbit": rwz.Orbit, "flux": rwz.Fluxes, "particle": rwz.Particle, "waveform": rwz.Waveform, "sweep": rwz.Sweep,
        "selfforce": rwz.SelfForce, "spectrum": rwz.Spectrum, "harmonics": rwz.Harmonics, "recoil": rwz.Recoil,
        "memory": rwz.Memory, "snapshot": rwz.Snapshot, "converge": rwz.Convergence, "tail": rwz.Tail}


@pytest.mark.parametrize("name", JOBS)
def test_help_explains_every_keyword_and_names_the_result(name):
    function = getattr(rwz, name)
    signature, text = inspect.signature(function), pydoc.render_doc(function, renderer=pydoc.plaintext)
    assert signature.return_annotation is JOBS[name] and "Job[" not in text
    assert inspect.signature(getattr(rwz.submit, name)).return_annotation == rwz.Job[JOBS[name]]
    assert {"server", "progress"} < signature.parameters.keys() and ("radius" in signature.parameters) == (
        name not in ("tail", "memory"))
    assert [key for key in signature.parameters if not re.search(rf"^ +{key} +\w", text, re.MULTILINE)] == ["options"]
    assert pickle.loads(pickle.dumps(function)) is function


@pytest.mark.parametrize("call, keyword, advice", [
    (rwz.flux, "raduis", "'radius'"), (rwz.flux, "mode", "'modes'"), (rwz.submit.flux, "l_max", "'lmax'"),
    (rwz.waveform, "to", "'stop'"), (rwz.sweep, "eccentricity", "'e'"), (rwz.waveform, "output", r"\.save"),
    (rwz.status, "sever", "'server'"), (rwz.tail, "radius", "help")])
def test_a_wrong_keyword_gets_advice(call, keyword, advice):
    with pytest.raises(TypeError, match=f"'{keyword}'.*{advice}"):
        call(**{keyword: 1})


def test_one_mode_needs_no_list_and_wrong_types_are_named():
    assert rwz.flux(radius=10, modes=(2, 2)) == rwz.flux(radius=10, modes=[(2, 2)]) == rwz.flux(radius=10, modes=np.array([2, 2]))
    assert rwz.flux(radius=10, modes=((2, 2), (3, 3))).modes == [(2, 2), (3, 3)]
    for modes in 2, (2, 2, 2), "2,2", [(2.5, 2)], [(2, 2), 3]:
        with pytest.raises(TypeError, match=r"two whole numbers \(l, m\)"):
            rwz.flux(radius=10, modes=modes)
    with pytest.raises(TypeError, match="radius must be one number.*rwz.sweep"):
        rwz.flux(radius=[8, 10])
    with pytest.raises(ValueError, match="every combination"):
        rwz.sweep(p=[8, 9, 10], e=[0, 0.1])


def test_the_version_is_the_programs(home):
    assert home.run("--version").stdout.split() == ["rwz", rwz.__version__]


def test_a_tail_has_prices_indices_and_leavers_frequency():
    job = rwz.submit.tail(l=0)
    tail = job.result()
    assert (tail.index_inf, tail.index_hor) == pytest.approx((2, 3), abs=0.05) and tail.resolved
    assert list(job) == [tail]
    ringing = rwz.submit.tail(l=2, parity="polar", tau_max=60, precision="double")
    with pytest.warns(rwz.ToleranceWarning, match="not resolved"):
        assert ringing.result().quasinormal_frequency == pytest.approx(0.373672 - 0.088962j, abs=1e-4)
        assert [own.tolerance_met for own in ringing] == [False]


def test_the_error_of_a_step_falls_with_its_order():
    job = rwz.submit.converge(radius=10, modes=(2, 2), vary="step", order=6, values=[1, 0.5, 0.25])
    fit = job.result()
    assert fit.order == pytest.approx(6, abs=0.3) and (fit.vary, fit.quantity) == ("step", "flux")
    assert [point.relative_error for point in job] == fit.relative_error.tolist()
    with pytest.raises(ValueError, match="nodes, jumps, step, tau-max"):
        rwz.converge(radius=10, modes=(2, 2), vary="grid")


def test_snapshots_are_the_command_lines(home):
    job = rwz.submit.snapshot(p=10, e=0.2, modes=[(2, 2), (2, 1)], tau=[0, 7, 20], tol=1e-4)
    slices = job.result()
    document = home.json("waveform --p 10 --e 0.2 --mode 2,2 --mode 2,1 --snapshot 0 --snapshot 7 --snapshot 20 --tol 1e-4")
    assert slices.psi.shape[:2] == (2, 3) and len(document["snapshots"]) == len(list(job)) == 6
    for own in document["snapshots"]:
        psi = slices[own["l"], own["m"]].psi[list(slices.tau).index(own["tau"])]
        assert psi[~np.isnan(psi)].tolist() == [number(point["psi"]) for point in own["points"]]


def test_a_servers_status_jobs_and_cache(home, server):
    there, here = {"server": server.address}, {"cache": home.folder / "own.sqlite"}
    for name in "first", "second":
        rwz.flux(radius=10, lmax=2, name=name, **there)
    assert rwz.status(**there)["cached_modes"] == server.status()["cached_modes"] > 0
    assert [(job["name"], job["state"]) for job in rwz.jobs(**there)] == [("second", "done"), ("first", "done")]
    assert rwz.jobs(limit=1, **there) == [rwz.attach("second", **there).describe()]

    keys = [entry["key"] for entry in rwz.cache.entries(**there)]
    assert keys == [entry["key"] for entry in home.json(f"cache list {server.at}")["entries"]]
    rwz.cache.export(home.folder / "export.sqlite", **there)
    rwz.cache.merge(home.folder / "export.sqlite", **here)
    assert rwz.cache.stats(**here)["entries"] == len(keys) and rwz.cache.verify(**here)["problems"] == []
    rwz.cache.backup(home.folder / "backup.sqlite", **there)
    assert rwz.attach("first", cache=home.folder / "backup.sqlite").state() == "done"
    assert rwz.cache.prune(ended_jobs=True, **there)["removed_jobs"] == 2 and rwz.jobs(**there) == []
    with pytest.raises((ValueError, RuntimeError), match="missing.sqlite"):
        rwz.cache.merge(home.folder / "missing.sqlite", **here)
