"""What jobs return. Arrays have the modes, or a sweep's orbits, on their first axis and the samples on the next.

Every `error` is absolute. A quantity that the orbit or the field does not have is None. docs/conventions.md defines them.
"""
from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from typing import Any, Callable, Iterable, Iterator

import numpy as np
from google.protobuf import json_format
from numpy.typing import NDArray

from ._api import Message
from ._arrays import array, get, joined, optional_record, record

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
class Total(FluxValues):
    error: FluxValues
    lmax: Integers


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


@dataclass(frozen=True)
class ForceValues:
    f_t: Reals | None
    f_phi: Reals | None
    f_r: Reals | None
    phi_regular: Reals | None
    delta_u: Reals | None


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
class OrbitRates:
    energy: Reals
    angular_momentum: Reals
    p: Reals | None
    e: Reals | None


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


@dataclass(frozen=True)
class SelfForce(Result, ForceValues):
    """Scalars; for the scalar field on an eccentric orbit, arrays over the times."""
    t: Reals
    r: Reals
    error: ForceValues | None
    local: ForceEstimate | None
    inner: ForceEstimate | None
    outer: ForceEstimate | None
    flux_balance: ForceEstimate | None
    rates: OrbitRates
    rates_error: OrbitRates
    lmax: Integers
    terms: ForceTerms | None
    metric: Metric | None


@dataclass(frozen=True)
class Spectrum(ModeResult):
    omega: Reals
    de_domega: Reals
    error: Reals
    total: Reals
    total_error: Reals


Others = defaultdict[str, list[Message]]


def _samples(modes: Any) -> Any:
    if isinstance(modes, list):
        return [_samples(mode) for mode in modes]
    return modes.samples if isinstance(modes.samples, dict) else list(modes.samples)


def _shared(modes: Any, name: str) -> Any:
    """A column that is the same in every mode."""
    return array(get(_samples(modes[0] if isinstance(modes, list) else modes), name))


def _only(messages: list[Message], name: str) -> Any:
    return array(get(_samples(messages[0]), name)) if messages else None


def _of_modes(modes: Any) -> dict[str, Any]:
    return {name: array(get(modes, name)) for name in ("l", "m", "cached")}


def _orbit(paths: Any, others: Others, **known: Any) -> Orbit:
    samples = (paths[0] if isinstance(paths, list) else paths).samples
    geodesic, summary = others["header"][0].orbit, others["orbit_summary"][0]
    known.update({name: samples.get(name) for name in ("t", "r", "phi", "seconds", "phase_error")})
    known.update({name: array(get(summary, name)) for name in summary.DESCRIPTOR.fields_by_name})
    return record(Orbit, geodesic, kind=geodesic.kind, adiabatic=record(Adiabatic, samples) if "p" in samples else None,
                  **known)


def _fluxes(modes: Any, others: Others, **known: Any) -> Fluxes:
    return record(Fluxes, modes, total=record(Total, others["total"][0]) if others["total"] else None, **known)


def _particle(modes: Any, others: Others, **known: Any) -> Particle:
    return record(Particle, _samples(modes), t=_shared(modes, "t"), r=_shared(modes, "r"), **_of_modes(modes), **known)


def _peak(peaks: Message | list[Message | None] | None) -> Peak | None:
    """A mode that has none is not at an end."""
    at_end = array(get(peaks, "at_end"))
    return None if at_end is None else record(Peak, peaks, at_end=at_end == 1)


def _waveform(modes: Any, others: Others, **known: Any) -> Waveform:
    observed = others["polarizations"]
    return record(Waveform, _samples(modes), u=_shared(modes, "u"), seconds=_shared(modes, "seconds"),
                  h_plus=_only(observed, "h_plus"), h_cross=_only(observed, "h_cross"), h_error=_only(observed, "error"),
                  peak=_peak(get(modes, "peak")), **_of_modes(modes), **known)


def _spectrum(modes: Any, others: Others, **known: Any) -> Spectrum:
    total = others["spectrum_total"]
    return record(Spectrum, _samples(modes), omega=_shared(modes, "omega"), total=_only(total, "de_domega"),
                  total_error=_only(total, "error"), **_of_modes(modes), **known)


def _sweep(rows: Any, others: Others, **known: Any) -> Sweep:
    listed = rows if isinstance(rows, list) else [rows]
    fluxes = [None if row.failure else _fluxes(list(row.modes), defaultdict(list, total=[row.total]), info=known["info"],
                                               tolerance_met=row.tolerance_met) for row in listed]
    return record(Sweep, rows, fluxes=fluxes, failure=np.array([row.failure for row in listed] if rows is listed
                                                               else rows.failure)[()], **known)


def _selfforce(forces: Any, others: Others, **known: Any) -> SelfForce:
    over_times = known["info"]["field"] == "scalar" and known["info"]["orbit"]["kind"] == "eccentric"
    terms, metric = others["selfforce_term"], others["metric"]
    return record(SelfForce, forces[0] if isinstance(forces, list) and not over_times else forces,
                  terms=record(ForceTerms, terms) if terms else None, metric=record(Metric, metric) if metric else None,
                  **known)


# For each command, the kind of event that makes the first axis, and the function that builds the result.
_BUILDERS: dict[str, tuple[str, Callable[..., Result]]] = {
    "flux": ("flux", _fluxes), "particle": ("particle", _particle), "waveform": ("waveform", _waveform),
    "spectrum": ("spectrum", _spectrum), "sweep": ("sweep_row", _sweep), "selfforce": ("selfforce", _selfforce),
    "orbit": ("path", _orbit)}


def _builder(header: Message) -> tuple[str, Callable[..., Result]]:
    if header.command not in _BUILDERS:
        raise ValueError(f"a {header.command} job is for the command line: rwz jobs watch {header.job}")
    return _BUILDERS[header.command]


def _of_job(others: Others) -> dict[str, Any]:
    info = json_format.MessageToDict(others["header"][0], preserving_proto_field_name=True)
    summary = others["inspiral_summary"][0] if others["inspiral_summary"] else None
    if times := get(summary, "range"):
        info["range"] = {"start": times.start, "stop": times.stop}
    return {"info": info, "inspiral_summary": optional_record(InspiralSummary, summary)}


def whole(events: Iterable[Message]) -> Result:
    by_kind: Others = defaultdict(list)
    for kind, content in joined(events):
        by_kind[kind].append(content)
    kind, build = _builder(by_kind["header"][0])
    return build(by_kind[kind], by_kind, **_of_job(by_kind), tolerance_met=by_kind["summary"][0].tolerance_met)


def each(events: Iterable[Message]) -> Iterator[Result]:
    contents = joined(events)
    header = next(contents)[1]
    wanted, build = _builder(header)
    before: Others = defaultdict(list, header=[header])
    of_job = _of_job(before)
    for kind, content in contents:
        if kind == wanted:
            yield build(content, before, **of_job, tolerance_met=getattr(content, "tolerance_met", True))
        elif kind in ("orbit_summary", "inspiral_summary"):
            before[kind].append(content)
            of_job = _of_job(before)
