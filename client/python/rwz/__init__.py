"""The modes of a small body's field as it orbits a Schwarzschild black hole, as NumPy arrays.

    >>> fluxes = rwz.flux(radius=10, lmax=5)
    >>> fluxes.total.edot_inf, fluxes.total.error.edot_inf

Each function here waits for its result. The one of the same name in `rwz.submit` returns a `Job` at once, which can be
iterated as its modes arrive, or left and picked up again with `attach`. All numbers come from an rwzd: the one named by
`server=` or RWZ_SERVER, else the one of `rwz login`, else a private one. Units are G = c = M = 1.
"""
import functools
from typing import Callable, ParamSpec, TypeVar

from . import submit
from .job import Job, ToleranceWarning, attach
from .results import Fluxes, Harmonics, Memory, Orbit, Particle, Recoil, SelfForce, Spectrum, Sweep, Waveform

__all__ = ["orbit", "flux", "particle", "waveform", "sweep", "selfforce", "spectrum", "harmonics", "recoil", "memory",
           "submit", "attach", "Job", "ToleranceWarning", "Orbit", "Fluxes", "Particle", "SelfForce", "Spectrum", "Sweep",
           "Waveform", "Harmonics", "Recoil", "Memory"]

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


def _waiting(start: Callable[_Arguments, Job[_Result]]) -> Callable[_Arguments, _Result]:
    @functools.wraps(start)
    def run(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Result:
        return start(*arguments, **keywords).result()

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
