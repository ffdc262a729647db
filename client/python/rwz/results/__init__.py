"""What jobs return. Arrays have the modes, or a sweep's orbits, on their first axis and the samples on the next.

Every `error` is absolute. A quantity that the orbit or the field does not have is None. docs/conventions.md defines them.
"""
from typing import Iterable, Iterator

from .._api import Message
from ._base import InspiralSummary, Result
from ._checks import Convergence, Tail, TailErrors, TailSeries
from ._fields import LimitErrors, Limits, Particle, Snapshot
from ._fluxes import FluxValues, Fluxes, OrbitRates, Spectrum, Total
from ._forces import Encounter, EncounterValues, ForceEstimate, ForceTerms, ForceValues, Metric, MetricSide, SelfForce
from ._memory import Memory, MemoryTotal, StrainMemory
from ._modes import ByMode, ModeResult, ModeSettings, PairWarning
from ._orbits import Adiabatic, Orbit, Orbits, Trajectory
from ._recoil import Kick, KickValues, Momentum, Recoil, RecoilTerms
from ._record import Booleans, Complexes, Integers, Reals, Record
from ._sweep import Sweep, SweepForces, SweepOrbits
from ._waves import AtParticle, HarmonicErrors, HarmonicFluxes, Harmonics, Peak, PeakValues, Rates, Waveform, WaveformErrors

__all__ = ["Adiabatic", "AtParticle", "Booleans", "ByMode", "Complexes", "Convergence", "Encounter", "EncounterValues",
           "FluxValues", "Fluxes", "ForceEstimate", "ForceTerms", "ForceValues", "HarmonicErrors", "HarmonicFluxes",
           "Harmonics", "InspiralSummary", "Integers", "Kick", "KickValues", "LimitErrors", "Limits", "Memory", "MemoryTotal",
           "Metric", "MetricSide", "ModeResult", "ModeSettings", "Momentum", "Orbit", "OrbitRates", "Orbits", "PairWarning",
           "Particle", "Peak", "PeakValues", "Rates", "Reals", "Recoil", "RecoilTerms", "Record", "Result", "SelfForce",
           "Snapshot", "Spectrum", "StrainMemory", "Sweep", "SweepForces", "SweepOrbits", "Tail", "TailErrors", "TailSeries",
           "Total", "Trajectory", "Waveform", "WaveformErrors", "each", "whole"]

# Pickles and help() name a class by its module, which must be the public one.
for _name in __all__:
    if getattr(globals().get(_name), "__module__", "").startswith(f"{__name__}."):
        globals()[_name].__module__ = __name__


def whole(events: Iterable[Message], spec: Message | None = None) -> Result:
    """A job's result, from all of its events. Its `spec` names the orbits of the rows of a sweep that fail."""
    from .. import _builders  # it imports this module
    return _builders.whole(events, spec)


def each(events: Iterable[Message], spec: Message | None = None) -> Iterator[Result]:
    """Each mode, or each orbit of a sweep, as its events come."""
    from .. import _builders
    return _builders.each(events, spec)
