"""Each function starts a job and returns at once. The keywords are the command line's flags; see `Options`."""
from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any, Iterable, Literal, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from . import _trajectory
from ._api import Message, choose, message_class
from ._connection import Connection, connect
from .job import Job, start
from .results import Fluxes, Harmonics, Memory, Orbit, Particle, Recoil, SelfForce, Spectrum, Sweep, Waveform

if TYPE_CHECKING:
    from typing_extensions import Unpack

# Solver version 1 ignores these. A later one refuses those that it does not know.
_LATER_ORBIT = ("periastron", "apastron", "velocity", "impact_parameter", "retrograde", "mass_ratio",
                "separatrix_offset", "initial_phase_r", "initial_phase_phi")
_ORBIT = ("radius", "p", "e", "energy", "angular_momentum", "isco", *_LATER_ORBIT)
# A server with an earlier api_revision ignores these fields of a sweep.
_REVISIONS = {"harmonics": 1, "skip_invalid": 1, "selfforce": 2}


class Options(TypedDict, total=False):
    """With neither `lmax` nor `modes`, l is added until the sum meets `tol`. None is the same as leaving one out."""
    lmax: int
    modes: Iterable[tuple[int, int]]
    field: Literal["gravity", "scalar"]
    normalization: Literal["moncrief", "toolkit", "teukolsky"]
    tol: float
    tol_scope: Literal["total", "mode"]
    precision: Literal["double", "extended"]
    preset: Literal["paper-fd", "paper-chebyshev"]
    grid: Literal["elements", "chebyshev", "finite-difference"]
    nodes: int
    jumps: int
    order: int
    dtau: float
    initial_data: Literal["steady", "zero"]
    tau_max: float
    server: str
    cache: str | os.PathLike[str]
    threads: int
    local: bool
    name: str
    progress: bool


class OrbitOptions(Options, total=False):
    """Give `radius`; `p` and `e`; `energy` and `angular_momentum`; `periastron` and `apastron`; `velocity` and
    `impact_parameter`; `isco`; or `trajectory`. `retrograde` asks for the mirror image. `mass_ratio` beside a bound
    orbit asks for the inspiral that starts on it. `separatrix_offset`, which is p - 6 - 2e, can stand for `p`. The initial
    phases of a bound orbit or an inspiral are in radians.

    A trajectory is (t, r, phi), an array of shape (N, 3), or anything with t, r and phi as columns or attributes."""
    radius: float
    p: float
    e: float
    energy: float
    angular_momentum: float
    periastron: float
    apastron: float
    velocity: float
    impact_parameter: float
    retrograde: bool
    mass_ratio: float
    separatrix_offset: float
    initial_phase_r: float
    initial_phase_phi: float
    isco: bool
    trajectory: Any


def _given(**values: Any) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value is not None}


def _set(spec: Message, key: str, value: Any) -> None:
    if key == "modes":
        spec.modes.extend(message_class("Mode")(l=degree, m=order) for degree, order in value)
        if not spec.modes:
            raise ValueError("modes is empty; leave it out to add l until the sum converges")
        return
    target = spec.orbit if key in _ORBIT else spec if key in spec.DESCRIPTOR.fields_by_name else spec.numerics
    field = "step" if key == "dtau" else key
    if target.DESCRIPTOR.fields_by_name[field].enum_type:
        choose(target, field, value)
    else:
        setattr(target, field, value)


def _require_support(connection: Connection, spec: Message) -> None:
    """Solver version 1 ignores the later names of an orbit, and so could compute another one. A server from before
    trajectories would likewise ignore a range, and give the totals over all time."""
    if spec.orbit.isco or spec.HasField("path") or spec.flux.HasField("u") or spec.spectrum.HasField("u"):
        _trajectory.is_stored(connection, "")
    orbits = [spec.orbit, *(row.orbit for row in spec.sweep.rows)]
    later = {field.name for orbit in orbits for field, _ in orbit.ListFields()}.intersection(_LATER_ORBIT)
    of_sweep = {field.name for field, _ in spec.sweep.ListFields()}.intersection(_REVISIONS)
    if not later and not of_sweep:
        return
    status = connection.call("GetStatus", message_class("StatusRequest")(), "ServerStatus")
    if unknown := (later if status.solver_version < 2 else set()) | {
            name for name in of_sweep if status.api_revision < _REVISIONS[name]}:
        raise RuntimeError(f"the server is too old to know {min(unknown)}; upgrade it")


def _start(kind: str, details: dict[str, Any] | Message, options: Options) -> Job[Any]:
    settings = _given(**options)
    for key in "a", "spin":
        if np.any(np.asarray(settings.pop(key, 0)) != 0):
            raise ValueError(f"{key} must be 0: the black hole does not spin, as rwz is for Schwarzschild alone")
    if unknown := settings.keys() - OrbitOptions.__optional_keys__:
        raise TypeError(f"unexpected keyword {min(unknown)!r}")
    where = {key: settings.pop(key) for key in ("server", "cache", "threads", "local") if key in settings}
    name, progress = settings.pop("name", ""), settings.pop("progress", None)
    columns = _trajectory.columns_of(settings.pop("trajectory")) if "trajectory" in settings else None
    spec = message_class("JobSpec")(**{kind: details})
    getattr(spec, kind).SetInParent()
    for key, value in settings.items():
        _set(spec, key, value)
    connection = connect(**where)
    _require_support(connection, spec)
    if columns:
        spec.orbit.trajectory = _trajectory.send(connection, columns)
    return start(connection, spec, name, progress)


def _listed(values: ArrayLike) -> Any:
    return np.asarray(values, dtype=float).ravel().tolist()


def _span(n: tuple[int, int] | int | None) -> Message:
    spec = message_class("HarmonicsSpec")()
    if n is not None:
        ends = np.asarray(n)
        if ends.dtype.kind not in "iu" or ends.shape not in ((), (2,)):
            raise ValueError(f"n = {n} is not allowed: it must be a whole number, or (first, last) such as (-5, 20)")
        spec.n.SetInParent()
        spec.n.first, spec.n.last = np.broadcast_to(ends, 2).tolist()
    return spec


def orbit(*, start: float | None = None, stop: float | None = None, step: float | None = None, mass: float | None = None,
          small_mass: float | None = None, **options: Unpack[OrbitOptions]) -> Job[Orbit]:
    """The orbit's constants, frequencies and periods, and its path at Schwarzschild times from `start` to `stop`
    inclusive. The black hole's `mass`, in solar masses, adds seconds and hertz. It takes no modes, and of the numerics only
    an inspiral's `tol`."""
    return _start("path", _given(t=_given(start=start, stop=stop, step=step),
                                 binary=_given(mass=mass, small_mass=small_mass) or None), options)


def flux(*, start: float | None = None, stop: float | None = None, **options: Unpack[OrbitOptions]) -> Job[Fluxes]:
    """Energy and angular momentum radiated to infinity and into the horizon, for m and -m together.

    With `isco`, a `trajectory` or a `mass_ratio`, the totals are over the retarded times from `start` to `stop`.
    """
    return _start("flux", _given(u=_given(start=start, stop=stop) or None), options)


def particle(*, times: ArrayLike = 0.0, **options: Unpack[OrbitOptions]) -> Job[Particle]:
    """The field and its derivatives on both sides of the particle, at these Schwarzschild times."""
    return _start("particle", {"times": _listed(times)}, options)


def waveform(*, start: float | None = None, stop: float | None = None, step: float | None = None,
             inclination: float | None = None, phase: float | None = None, mass: float | None = None,
             small_mass: float | None = None, distance: float | None = None,
             **options: Unpack[OrbitOptions]) -> Job[Waveform]:
    """The modes against retarded time u, from `start` to `stop` inclusive.

    An observer's `inclination` and `phase`, in radians, add h+ and hx. Both masses, in solar masses, and the `distance`,
    in megaparsecs, add seconds, and make h+ and hx the dimensionless strain. With `mass_ratio` the small mass follows.
    """
    return _start("waveform", _given(u=_given(start=start, stop=stop, step=step),
                                     observer=_given(inclination=inclination, phase=phase) or None,
                                     binary=_given(mass=mass, small_mass=small_mass, distance=distance) or None), options)


def sweep(*, radius: ArrayLike | None = None, p: ArrayLike | None = None, e: ArrayLike | None = None,
          energy: ArrayLike | None = None, angular_momentum: ArrayLike | None = None,
          periastron: ArrayLike | None = None, apastron: ArrayLike | None = None, velocity: ArrayLike | None = None,
          impact_parameter: ArrayLike | None = None, retrograde: ArrayLike | None = None,
          separatrix_offset: ArrayLike | None = None, skip_invalid: bool = False, harmonics: bool = False,
          n: tuple[int, int] | int | None = None, selfforce: bool = False, **options: Unpack[Options]) -> Job[Sweep]:
    """The fluxes and rates of many orbits. The arrays are broadcast against each other, and then flattened.

    With `skip_invalid`, an orbit that is not allowed has NaN and gives no warning. `harmonics`, or a range `n`, adds each
    orbit's harmonics, and `selfforce` what the function of that name gives.
    """
    columns = _given(radius=radius, p=p, e=e, energy=energy, angular_momentum=angular_momentum, periastron=periastron,
                     apastron=apastron, velocity=velocity, impact_parameter=impact_parameter, retrograde=retrograde,
                     separatrix_offset=separatrix_offset)
    arrays = [np.asarray(values, dtype=bool if key == "retrograde" else float) for key, values in columns.items()]
    orbits = zip(*(array.ravel().tolist() for array in np.broadcast_arrays(*arrays)))
    rows = [{"line": line, "orbit": dict(zip(columns, orbit))} for line, orbit in enumerate(orbits, 1)]
    return _start("sweep", _given(rows=rows, skip_invalid=skip_invalid, selfforce=selfforce,
                                  harmonics=_span(n) if harmonics or n is not None else None), options)


def selfforce(*, times: ArrayLike = (), metric: bool = False, **options: Unpack[OrbitOptions]) -> Job[SelfForce]:
    """The regularised self-force. `times` are for the scalar field and for the `metric`, where these change along the orbit.
    By default they cover one radial period, or an encounter."""
    return _start("selfforce", {"times": _listed(times), "metric": metric}, options)


def spectrum(*, start: float | None = None, stop: float | None = None, step: float | None = None,
             u_start: float | None = None, u_stop: float | None = None, **options: Unpack[OrbitOptions]) -> Job[Spectrum]:
    """dE/d omega at infinity, for angular frequencies from `start` to `stop` inclusive, of an orbit that does not repeat.

    With `isco`, a `trajectory` or a `mass_ratio`, it is of the waves at the retarded times from `u_start` to `u_stop`.
    """
    return _start("spectrum", _given(omega=_given(start=start, stop=stop, step=step),
                                     u=_given(start=u_start, stop=u_stop) or None), options)


def harmonics(*, n: tuple[int, int] | int | None = None, **options: Unpack[OrbitOptions]) -> Job[Harmonics]:
    """The amplitude and the fluxes of each frequency of a bound orbit: r h_lm is the sum of strain * exp(-i omega u).

    `n` is (first, last), both included. By default it runs as far as `tol` needs.
    """
    return _start("harmonics", _span(n), options)


def recoil(*, start: float | None = None, stop: float | None = None, step: float | None = None, mass: float | None = None,
           small_mass: float | None = None, **options: Unpack[OrbitOptions]) -> Job[Recoil]:
    """The linear momentum radiated to infinity, at retarded times from `start` to `stop` inclusive. Unless the orbit
    repeats, it also has the total and the kick; in km/s with a `mass_ratio`, or with both masses."""
    return _start("recoil", _given(u=_given(start=start, stop=stop, step=step),
                                   binary=_given(mass=mass, small_mass=small_mass) or None), options)


def memory(*, inclination: float | None = None, phase: float | None = None, mass: float | None = None,
           small_mass: float | None = None, distance: float | None = None, **options: Unpack[OrbitOptions]) -> Job[Memory]:
    """The lasting change of the strain, on an orbit that comes from infinity. The observer is as in `waveform`."""
    return _start("memory", _given(observer=_given(inclination=inclination, phase=phase) or None,
                                   binary=_given(mass=mass, small_mass=small_mass, distance=distance) or None), options)
