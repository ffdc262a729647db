"""What jobs return. Arrays have the modes, or a sweep's orbits, on their first axis and the samples on the next.

Every `error` is absolute. A quantity that the orbit or the field does not have is None. docs/conventions.md defines them.
"""
from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from ._api import Message

Integers = NDArray[np.int64]
Reals = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Booleans = NDArray[np.bool_]


@dataclass(frozen=True)
class InspiralSummary:
    """Scalars, of the whole inspiral. Its errors are numerical; info["conventions"]["notes"] states the model's."""
    duration: Reals
    duration_error: Reals
    cycles: Reals
    phase_error: Reals
    radial_cycles: Reals | None
    final_p: Reals | None
    final_e: Reals | None
    final_energy: Reals | None
    final_angular_momentum: Reals | None
    flux_orbits: Integers
    flux_error: Reals
    duration_seconds: Reals | None
    initial_hertz: Reals | None
    final_hertz: Reals | None


@dataclass(frozen=True)
class Result:
    info: dict[str, Any]
    """What produced the numbers: job, orbit, conventions, settings and solver_version; and where they apply,
    trajectory, inspiral and range."""
    tolerance_met: bool
    inspiral_summary: InspiralSummary | None


@dataclass(frozen=True)
class ModeResult(Result):
    l: Integers  # noqa: E741
    m: Integers
    cached: Booleans

    def index(self, l: int, m: int) -> int:  # noqa: E741
        """The place of a mode on the first axis."""
        return list(zip(self.l, self.m)).index((l, m))


@dataclass(frozen=True)
class FluxValues:
    """A bound orbit has the first four, and an unbound one the rest."""
    edot_inf: Reals | None
    edot_hor: Reals | None
    ldot_inf: Reals | None
    ldot_hor: Reals | None
    energy_inf: Reals | None
    energy_hor: Reals | None
    angular_momentum_inf: Reals | None
    angular_momentum_hor: Reals | None


@dataclass(frozen=True)
class OrbitRates:
    energy: Reals
    angular_momentum: Reals
    p: Reals | None
    e: Reals | None


@dataclass(frozen=True)
class Total(FluxValues):
    error: FluxValues
    lmax: Integers
    rates: OrbitRates | None = None
    """On a bound orbit, unless the modes were listed: the mean d/dt of its E, L, p and e."""
    rates_error: OrbitRates | None = None


@dataclass(frozen=True)
class Fluxes(ModeResult, FluxValues):
    error: FluxValues
    total: Total


@dataclass(frozen=True)
class Limits:
    psi: Complexes
    dt: Complexes
    dr: Complexes
    drr: Complexes


@dataclass(frozen=True)
class LimitErrors:
    psi: Reals
    dt: Reals
    dr: Reals
    drr: Reals


@dataclass(frozen=True)
class Particle(ModeResult):
    t: Reals
    r: Reals
    inner: Limits
    outer: Limits
    error: LimitErrors


@dataclass(frozen=True)
class AtParticle:
    t: Reals
    r: Reals
    psi_inner: Complexes
    pi_inner: Complexes
    psi_outer: Complexes
    pi_outer: Complexes
    phi: Reals


@dataclass(frozen=True)
class Rates:
    """Instantaneous, for one m alone."""
    edot_inf: Reals
    edot_hor: Reals | None
    ldot_inf: Reals
    ldot_hor: Reals | None


@dataclass(frozen=True)
class WaveformErrors(Rates):
    strain: Reals
    psi_inf: Reals
    pi_inf: Reals
    psi_hor: Reals | None
    pi_hor: Reals | None
    psi_particle: Reals | None
    pi_particle: Reals | None
    phase: Reals | None
    """What the error of an inspiral's course adds to the mode's phase, in radians."""


@dataclass(frozen=True)
class PeakValues:
    u: Reals
    amplitude: Reals
    frequency: Reals


@dataclass(frozen=True)
class Peak(PeakValues):
    """For each mode, where |strain| is largest; NaN for one that is lost in its error."""
    error: PeakValues
    at_end: Booleans
    """Whether it lies at an end of the range, so that the strain may be larger beyond it."""


@dataclass(frozen=True)
class StrainMemory:
    """The strain as u tends to minus and to plus infinity, and its change between the two."""
    before: Complexes
    after: Complexes
    change: Complexes
    error: Reals


@dataclass(frozen=True)
class Waveform(ModeResult, Rates):
    u: Reals
    seconds: Reals | None
    strain: Complexes
    psi_inf: Complexes
    pi_inf: Complexes
    psi_hor: Complexes | None
    pi_hor: Complexes | None
    particle: AtParticle | None
    error: WaveformErrors
    h_plus: Reals | None
    h_cross: Reals | None
    h_error: Reals | None
    peak: Peak | None
    memory: StrainMemory | None = None


@dataclass(frozen=True)
class HarmonicFluxes:
    """Of (m, n) and (-m, -n) together, unless m = 0."""
    edot_inf: Reals
    edot_hor: Reals
    ldot_inf: Reals
    ldot_hor: Reals


@dataclass(frozen=True)
class HarmonicErrors(HarmonicFluxes):
    strain: Reals
    psi_inf: Reals
    psi_hor: Reals


@dataclass(frozen=True)
class Harmonics(ModeResult, HarmonicFluxes):
    """All modes share the axis `n`. A mode has NaN beyond the harmonics that it needs."""
    n: Integers
    omega: Reals
    strain: Complexes
    psi_inf: Complexes
    psi_hor: Complexes
    error: HarmonicErrors
    remainder: Reals
    """For each mode, the most that all other harmonics add to the strain."""


@dataclass(frozen=True)
class Momentum:
    p_x: Reals
    p_y: Reals
    error: Reals


@dataclass(frozen=True)
class KickValues:
    v_x: Reals
    v_y: Reals
    speed: Reals
    km_per_s: Reals | None


@dataclass(frozen=True)
class Kick(KickValues):
    """All but `km_per_s` are over the square of the mass ratio."""
    error: KickValues


@dataclass(frozen=True)
class RecoilTerms:
    """For each l: the largest |dP/du| that it adds, and the kick from every l up to it."""
    l: Integers  # noqa: E741
    largest: Reals
    speed: Reals | None
    speed_error: Reals | None
    cached: Booleans


@dataclass(frozen=True)
class Recoil(Result):
    u: Reals
    seconds: Reals | None
    pdot_x: Reals
    pdot_y: Reals
    error: Reals
    lmax: Integers
    terms: RecoilTerms
    total: Momentum | None
    earlier: Momentum | None
    kick: Kick | None


@dataclass(frozen=True)
class MemoryTotal:
    lmax: Integers
    de_domega: Reals
    de_domega_error: Reals
    h_plus: Reals | None
    h_cross: Reals | None
    h_error: Reals | None


@dataclass(frozen=True)
class Memory(Result, StrainMemory):
    l: Integers  # noqa: E741
    m: Integers
    de_domega: Reals
    """The limit of the spectrum at zero frequency."""
    de_domega_error: Reals
    total: MemoryTotal


@dataclass(frozen=True)
class Orbits:
    radius: Reals | None
    p: Reals | None
    e: Reals | None
    energy: Reals
    angular_momentum: Reals
    omega_r: Reals | None
    omega_phi: Reals | None


@dataclass(frozen=True)
class Adiabatic:
    """An inspiral's present geodesic at each sample; NaN once it has stopped being adiabatic."""
    p: Reals
    e: Reals
    phase_phi: Reals
    phase_r: Reals | None
    hertz: Reals | None


@dataclass(frozen=True)
class Orbit(Result, Orbits):
    """The constants are scalars, and t, r and phi are the samples of the path. It can be passed as `trajectory`.

    An inspiral's constants are those at its start."""
    kind: str
    periastron: Reals | None
    apastron: Reals | None
    scattering_angle: Reals | None
    radial_period: Reals | None
    azimuthal_period: Reals | None
    periastron_advance: Reals | None
    separatrix_offset: Reals | None
    t: Reals
    r: Reals
    phi: Reals
    seconds: Reals | None
    phase_error: Reals | None
    adiabatic: Adiabatic | None


@dataclass(frozen=True)
class Sweep(Result):
    """A row that failed has NaN for its numbers, and its reason in `failure`."""
    orbit: Orbits
    total: Total
    failure: NDArray[np.str_]
    fluxes: list[Fluxes | None]
    """The modes of each orbit."""
    harmonics: list[Harmonics | None] | None = None
    selfforce: SweepForces | None = None
    encounter: Encounter | None = None


@dataclass(frozen=True)
class ForceValues:
    f_t: Reals | None
    f_phi: Reals | None
    f_r: Reals | None
    phi_regular: Reals | None
    delta_u: Reals | None
    delta_psi: Reals | None


@dataclass(frozen=True)
class SweepForces(ForceValues):
    """For each orbit; where the force varies, at periastron."""
    error: ForceValues


@dataclass(frozen=True)
class ForceEstimate:
    value: ForceValues
    error: ForceValues


@dataclass(frozen=True)
class ForceTerms:
    """The regularised l-modes: for each l, each time."""
    l: Integers  # noqa: E741
    t: Reals
    regularized: ForceValues
    error: ForceValues


@dataclass(frozen=True)
class MetricSide:
    h_tt: Complexes
    h_tr: Complexes
    h_rr: Complexes
    k: Complexes
    h_t: Complexes
    h_r: Complexes


@dataclass(frozen=True)
class Metric:
    l: Integers  # noqa: E741
    m: Integers
    inner: MetricSide
    outer: MetricSide
    error: MetricSide
    t: Reals | None = None
    """On an eccentric orbit: for each mode, each time."""
    r: Reals | None = None


@dataclass(frozen=True)
class EncounterValues:
    """The changes of the scattering angle, in radians per unit of q^2/(mu M); and the energy lost, in two ways."""
    conservative_angle: Reals | None
    dissipative_angle: Reals | None
    work: Reals
    energy_radiated: Reals


@dataclass(frozen=True)
class Encounter(EncounterValues):
    error: EncounterValues


@dataclass(frozen=True)
class SelfForce(Result, ForceValues):
    """Scalars; for the scalar field on any orbit but a circle, arrays over the times."""
    t: Reals
    r: Reals
    error: ForceValues | None
    local: ForceEstimate | None
    inner: ForceEstimate | None
    outer: ForceEstimate | None
    flux_balance: ForceEstimate | None
    rates: OrbitRates | None
    rates_error: OrbitRates | None
    lmax: Integers
    terms: ForceTerms | None
    metric: Metric | None
    conservative: ForceEstimate | None = None
    dissipative: ForceEstimate | None = None
    encounter: Encounter | None = None


@dataclass(frozen=True)
class Spectrum(ModeResult):
    omega: Reals
    de_domega: Reals
    error: Reals
    total: Reals
    total_error: Reals


def whole(events: Iterable[Message]) -> Result:
    """A job's result, from all of its events."""
    from . import _builders  # it imports this module
    return _builders.whole(events)


def each(events: Iterable[Message]) -> Iterator[Result]:
    """Each mode, or each orbit of a sweep, as its events come."""
    from . import _builders
    return _builders.each(events)
