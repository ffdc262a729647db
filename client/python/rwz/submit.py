"""Each function starts a job and returns at once. The keywords are the command line's flags."""
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from ._api import choose, message_class
from ._keywords import keywords, names_of
from ._options import JobOptions, ModeOptions, Options, OrbitNames, OrbitOptions
from ._orbit_lists import sweep_spec
from ._request import given, harmonic_span, listed, start_job
from .job import Job, start
from .results import (Convergence, Fluxes, Harmonics, Memory, Orbit, Particle, Recoil, SelfForce, Snapshot, Spectrum, Sweep,
                      Tail, Waveform)

if TYPE_CHECKING:
    from typing_extensions import Unpack

__all__ = ["orbit", "flux", "particle", "waveform", "sweep", "selfforce", "spectrum", "harmonics", "recoil", "memory",
           "snapshot", "converge", "tail", "Options", "OrbitOptions", "Job", "start"]

_USUAL = names_of(OrbitOptions)
_ANY = [*_USUAL, "a", "spin"]
_NOT_BOUND = "velocity impact_parameter isco trajectory mass_ratio"
_OF_ZERO_DATA = "initial_data tau_max preset"
_FIRST_COUNTED = ("With `isco`, `trajectory` or `mass_ratio`: the first retarded time whose waves count. "
                  "Default: one that suits the orbit.")
_LAST_COUNTED = "The last such time. Default: one that suits the orbit."
_N = "The harmonics (first, last), both included, or a single one. Default: as many as `tol` needs."
_MASSES = {"mass": "The black hole's mass, in solar masses. Default: none, so that all results are in units of M.",
           "small_mass": "The small body's mass, in solar masses. Default: `mass` times `mass_ratio`."}
_OBSERVER = {"inclination": "The observer's angle from the z axis, in radians. Default: no observer.",
             "phase": "The observer's azimuth, in radians. Default: 0.",
             "distance": "With the masses: the luminosity distance, in megaparsecs."}


def _range(noun: str) -> dict[str, str]:
    usual = "Default: one that suits the orbit."
    return {"start": f"The first {noun}. {usual}", "stop": f"The last {noun}. {usual}",
            "step": f"The spacing of the samples. {usual}"}


@keywords([*names_of(OrbitNames, JobOptions), "tol"], _ANY, **_range("Schwarzschild time t"), **_MASSES,
          tol="Of an inspiral's course, from 1e-14 to 0.1. Default: 1e-7.")
def orbit(*, start: float | None = None, stop: float | None = None, step: float | None = None, mass: float | None = None,
          small_mass: float | None = None, **options: "Unpack[OrbitOptions]") -> Job[Orbit]:
    """The orbit's constants, frequencies and periods, and its path at Schwarzschild times from `start` to `stop`
    inclusive. The black hole's `mass`, in solar masses, adds seconds and hertz. It takes no modes, and of the numerics only
    an inspiral's `tol`."""
    return start_job("path", given(t=given(start=start, stop=stop, step=step),
                                   binary=given(mass=mass, small_mass=small_mass) or None), options)


@keywords(_USUAL, _ANY, start=_FIRST_COUNTED, stop=_LAST_COUNTED)
def flux(*, start: float | None = None, stop: float | None = None, **options: "Unpack[OrbitOptions]") -> Job[Fluxes]:
    """Energy and angular momentum radiated to infinity and into the horizon, for m and -m together.

    With `isco`, a `trajectory` or a `mass_ratio`, the totals are over the retarded times from `start` to `stop`.
    """
    return start_job("flux", given(u=given(start=start, stop=stop) or None), options)


@keywords(_USUAL, _ANY, times="One Schwarzschild time t, or many. Default: 0.")
def particle(*, times: ArrayLike = 0.0, **options: "Unpack[OrbitOptions]") -> Job[Particle]:
    """The field and its derivatives on both sides of the particle, at these Schwarzschild times."""
    return start_job("particle", {"times": listed(times)}, options)


@keywords(_USUAL, _ANY, **_range("retarded time u"), **_OBSERVER, **_MASSES)
def waveform(*, start: float | None = None, stop: float | None = None, step: float | None = None,
             inclination: float | None = None, phase: float | None = None, mass: float | None = None,
             small_mass: float | None = None, distance: float | None = None,
             **options: "Unpack[OrbitOptions]") -> Job[Waveform]:
    """The modes against retarded time u, from `start` to `stop` inclusive.

    An observer's `inclination` and `phase`, in radians, add h+ and hx. Both masses, in solar masses, and the `distance`,
    in megaparsecs, add seconds, and make h+ and hx the dimensionless strain. With `mass_ratio` the small mass follows.
    """
    return start_job("waveform", given(u=given(start=start, stop=stop, step=step),
                                       observer=given(inclination=inclination, phase=phase) or None,
                                       binary=given(mass=mass, small_mass=small_mass, distance=distance) or None), options)


@keywords(names_of(Options), _ANY,
          orbits="In place of the arrays: the path of a list of orbits, or a DataFrame or a dict with the same columns.",
          columns="What the first columns of that list are, such as 'p,e', whatever its header says.",
          skip_invalid="Whether an orbit that is not allowed is skipped, and not a failure. Default: False.",
          harmonics="Whether to add each orbit's harmonics. Default: False.", n=_N,
          selfforce="Whether to add each orbit's self-force; where it varies, at periastron. Default: False.")
def sweep(*, radius: ArrayLike | None = None, p: ArrayLike | None = None, e: ArrayLike | None = None,
          energy: ArrayLike | None = None, angular_momentum: ArrayLike | None = None,
          periastron: ArrayLike | None = None, apastron: ArrayLike | None = None, velocity: ArrayLike | None = None,
          impact_parameter: ArrayLike | None = None, retrograde: ArrayLike | None = None,
          separatrix_offset: ArrayLike | None = None, skip_invalid: bool = False, harmonics: bool = False,
          n: tuple[int, int] | int | None = None, selfforce: bool = False, orbits: Any = None, columns: str | None = None,
          **options: "Unpack[Options]") -> Job[Sweep]:
    """The fluxes and rates of many orbits. The arrays are broadcast against each other, and then flattened.

    With `skip_invalid`, an orbit that is not allowed has NaN and gives no warning. `harmonics`, or a range `n`, adds each
    orbit's harmonics, and `selfforce` what the function of that name gives.
    """
    numbers = given(radius=radius, p=p, e=e, energy=energy, angular_momentum=angular_momentum, periastron=periastron,
                    apastron=apastron, velocity=velocity, impact_parameter=impact_parameter, retrograde=retrograde,
                    separatrix_offset=separatrix_offset)
    spec = sweep_spec(numbers, orbits, columns, options.get("field"))
    spec.skip_invalid, spec.selfforce = bool(skip_invalid), bool(selfforce)
    if harmonics or n is not None:
        spec.harmonics.SetInParent()
        spec.harmonics.MergeFrom(harmonic_span(n))
    return start_job("sweep", spec, options)


@keywords([*names_of(OrbitNames, JobOptions, without="isco trajectory mass_ratio"), "lmax", "field", "tol"], _ANY,
          times="Schwarzschild times t. Default: one radial period, or the strong part of an encounter.",
          metric="Whether to add each mode of the metric perturbation, for gravity. Default: False.",
          tol="The relative tolerance. Default: 1e-9 on a circular orbit, 1e-8 on an eccentric one, 1e-3 on a scattering one.")
def selfforce(*, times: ArrayLike = (), metric: bool = False, **options: "Unpack[OrbitOptions]") -> Job[SelfForce]:
    """The regularised self-force. `times` are for the scalar field and for the `metric`, where these change along the orbit.
    By default they cover one radial period, or an encounter."""
    return start_job("selfforce", {"times": listed(times), "metric": metric}, options)


@keywords(names_of(OrbitNames, ModeOptions, JobOptions), _ANY, **_range("angular frequency"), u_start=_FIRST_COUNTED,
          u_stop=_LAST_COUNTED)
def spectrum(*, start: float | None = None, stop: float | None = None, step: float | None = None,
             u_start: float | None = None, u_stop: float | None = None, **options: "Unpack[OrbitOptions]") -> Job[Spectrum]:
    """dE/d omega at infinity, for angular frequencies from `start` to `stop` inclusive, of an orbit that does not repeat.

    With `isco`, a `trajectory` or a `mass_ratio`, it is of the waves at the retarded times from `u_start` to `u_stop`.
    """
    return start_job("spectrum", given(omega=given(start=start, stop=stop, step=step),
                                       u=given(start=u_start, stop=u_stop) or None), options)


@keywords(names_of(OrbitOptions, without=f"{_NOT_BOUND} {_OF_ZERO_DATA}"), _ANY, n=_N)
def harmonics(*, n: tuple[int, int] | int | None = None, **options: "Unpack[OrbitOptions]") -> Job[Harmonics]:
    """The amplitude and the fluxes of each frequency of a bound orbit: r h_lm is the sum of strain * exp(-i omega u).

    `n` is (first, last), both included. By default it runs as far as `tol` needs.
    """
    return start_job("harmonics", harmonic_span(n), options)


@keywords(names_of(OrbitOptions, without=_OF_ZERO_DATA), _ANY, **_range("retarded time u"), **_MASSES,
          mass_ratio="Beside a bound orbit: the inspiral that starts on it. Beside any other: mu/M, to scale the kick.",
          tol="The relative tolerance. Default: as for a waveform; for a kick with l left open, 1e-3 of the kick.")
def recoil(*, start: float | None = None, stop: float | None = None, step: float | None = None, mass: float | None = None,
           small_mass: float | None = None, **options: "Unpack[OrbitOptions]") -> Job[Recoil]:
    """The linear momentum radiated to infinity, at retarded times from `start` to `stop` inclusive. Unless the orbit
    repeats, it also has the total and the kick; in km/s with a `mass_ratio`, or with both masses."""
    return start_job("recoil", given(u=given(start=start, stop=stop, step=step),
                                     binary=given(mass=mass, small_mass=small_mass) or None), options)


@keywords([*"p e energy angular_momentum velocity impact_parameter separatrix_offset retrograde lmax modes field tol".split(),
           *names_of(JobOptions)], _ANY, **_OBSERVER, **_MASSES)
def memory(*, inclination: float | None = None, phase: float | None = None, mass: float | None = None,
           small_mass: float | None = None, distance: float | None = None, **options: "Unpack[OrbitOptions]") -> Job[Memory]:
    """The lasting change of the strain, on an orbit that comes from infinity. The observer is as in `waveform`."""
    return start_job("memory", given(observer=given(inclination=inclination, phase=phase) or None,
                                     binary=given(mass=mass, small_mass=small_mass, distance=distance) or None), options)


@keywords(_USUAL, _ANY, tau="One slice tau = u/4, or many. Default: 0, or `tau_max` with zero data.")
def snapshot(*, tau: ArrayLike = (), **options: "Unpack[OrbitOptions]") -> Job[Snapshot]:
    """The master function psi across a slice, from infinity to the horizon, with both of its limits at the particle."""
    return start_job("snapshot", {"taus": listed(tau)}, options)


@keywords(names_of(OrbitOptions, without=f"{_NOT_BOUND} initial_phase_r initial_phase_phi"), _ANY,
          vary="The setting: 'nodes', 'jumps', 'step' or 'tau_max'.", values="Its values. Default: some that suit the grid.",
          quantity="What is measured: the energy 'flux', or psi at the 'particle'. Default: flux.",
          lmax="Every mode up to this l, with m >= 0. This or `modes` is needed.")
def converge(*, vary: str, values: ArrayLike = (), quantity: str = "flux",
             **options: "Unpack[OrbitOptions]") -> Job[Convergence]:
    """A scheme's error against one of its settings, on a bound orbit, and the order with which it falls."""
    spec = message_class("ConvergeSpec")(values=listed(values))
    choose(spec, "vary", "step" if vary == "dtau" else vary)
    choose(spec, "quantity", quantity)
    return start_job("converge", spec, options)


@keywords(["field", "precision", "tau_max", *names_of(JobOptions)], l="The multipole, up to 10.",
          parity="For gravity: 'polar' for Zerilli's potential, or 'axial' for Regge and Wheeler's. Default: axial.",
          field="Default: scalar, or gravity if there is a `parity`.", tau_max="How long to evolve. Default: 1000.")
def tail(*, l: int, parity: str | None = None, **options: "Unpack[Options]") -> Job[Tail]:  # noqa: E741
    """A pulse with no source: the frequency of its quasinormal ringing, and the power law of its late tail."""
    spec = message_class("TailSpec")(l=l)
    if parity is not None:
        choose(spec, "parity", parity)
    return start_job("tail", spec, options)
