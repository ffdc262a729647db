"""The modes of a small body's field as it orbits a Schwarzschild black hole, as NumPy arrays.

    >>> fluxes = rwz.flux(radius=10, lmax=5)
    >>> fluxes.total.edot_inf, fluxes.total.error.edot_inf

help(rwz.flux) lists a function's keywords. Every result has `to_pandas()`, `plot()` and `save(path)`, and one with modes
gives each as `result[l, m]`.

Each function here waits for its result. The one of the same name in `rwz.submit` returns a `Job` at once, which can be
iterated as its modes arrive, or left and picked up again with `attach`. All numbers come from an rwzd: the one named by
`server=` or RWZ_SERVER, else the one of `rwz login`, else a private one. Units are G = c = M = 1.
"""
import functools
import inspect
import typing
from typing import Callable, ParamSpec, TypeVar

from . import cache, submit
from ._reading import read_trajectory
from ._service import jobs, status
from .job import Job, ToleranceWarning, attach
from .results import (Convergence, Fluxes, Harmonics, Memory, Orbit, PairWarning, Particle, Recoil, SelfForce, Snapshot,
                      Spectrum, Sweep, Tail, Trajectory, Waveform)

__version__ = "1.0.0"
__all__ = ["orbit", "flux", "particle", "waveform", "snapshot", "sweep", "selfforce", "spectrum", "harmonics", "recoil",
           "memory", "converge", "tail", "read_trajectory", "submit", "attach", "jobs", "status", "cache", "Job",
           "ToleranceWarning", "PairWarning", "Orbit", "Fluxes", "Particle", "SelfForce", "Spectrum", "Sweep", "Waveform",
           "Snapshot", "Harmonics", "Recoil", "Memory", "Convergence", "Tail", "Trajectory"]

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


def _waiting(start: Callable[_Arguments, Job[_Result]]) -> Callable[_Arguments, _Result]:
    @functools.wraps(start)
    def run(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Result:
        return start(*arguments, **keywords).result()

    signature = inspect.signature(start)
    (result,) = typing.get_args(signature.return_annotation)
    setattr(run, "__signature__", signature.replace(return_annotation=result))
    run.__annotations__ = {"return": result}
    run.__module__ = __name__  # by which pickle, and so multiprocessing, finds it
    return run


orbit = _waiting(submit.orbit)
flux = _waiting(submit.flux)
particle = _waiting(submit.particle)
waveform = _waiting(submit.waveform)
sweep = _waiting(submit.sweep)
selfforce = _waiting(submit.selfforce)
spectrum = _waiting(submit.spectrum)
harmonics = _waiting(submit.harmonics)
recoil = _waiting(submit.recoil)
memory = _waiting(submit.memory)
snapshot = _waiting(submit.snapshot)
converge = _waiting(submit.converge)
tail = _waiting(submit.tail)
