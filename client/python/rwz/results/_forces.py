"""The self-force, and the metric perturbation at the particle."""
import dataclasses
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from .._plots import forces as plots
from .._text import estimates, span
from ._base import Result, own_parts
from ._fluxes import OrbitRates
from ._modes import conjugated, mode_pair
from ._record import Complexes, Integers, Reals, Record, Tables, flat, mapped, parts

Flat = TypeVar("Flat", "ForceTerms", "Metric")


def _unflattened(entries: Flat, *keys: str) -> Flat:
    """`keys` are the fields that name a row. The entries of one row are its times, in the order in which they came."""
    if np.ndim(entries.l) == 0 or np.ndim(next(iter(parts(entries.error).values()))) == 2:
        return entries
    rows: dict[tuple[int, ...], list[int]] = {}
    for place, key in enumerate(zip(*(getattr(entries, name).tolist() for name in keys))):
        rows.setdefault(key, []).append(place)
    places = np.array(list(rows.values()))
    axes = {**dict.fromkeys(keys, places[:, 0]), "t": places[0], "r": places[0]}
    return dataclasses.replace(entries, **{name: mapped(value, lambda array: array[axes.get(name, places)])
                                           for name, value in parts(entries).items()})


def _row(entries: Flat, found: Any, name: str) -> Flat:
    """Of entries that are unflattened."""
    if not np.any(found):
        raise KeyError(f"{name} was not computed: l runs from {np.min(entries.l)} to {np.max(entries.l)}")
    if np.ndim(found) == 0:
        return entries
    return dataclasses.replace(entries, **{field: mapped(value, lambda array: array[np.argmax(found)])
                                           for field, value in parts(entries).items() if field not in ("t", "r")})


def _entry_table(entries: Flat) -> Tables:
    unflattened = np.ndim(next(iter(parts(entries.error).values()))) == 2
    return {"values": lambda: {name: column[:, np.newaxis] if unflattened and name in ("l", "m") else column
                               for name, column in flat(parts(entries)).items()}}


@dataclass(frozen=True, eq=False, repr=False)
class ForceValues(Record):
    f_t: Reals | None
    f_phi: Reals | None
    f_r: Reals | None
    phi_regular: Reals | None
    delta_u: Reals | None
    delta_psi: Reals | None


@dataclass(frozen=True, eq=False, repr=False)
class ForceEstimate(Record):
    value: ForceValues
    error: ForceValues


@dataclass(frozen=True, eq=False, repr=False)
class ForceTerms(Record):
    """The regularised l-modes, in flat arrays: for each l, each time. terms[l] is one l."""
    l: Integers  # noqa: E741
    t: Reals
    regularized: ForceValues
    error: ForceValues

    def unflattened(self) -> "ForceTerms":
        """The same with l on the first axis and the times on the second; `l` and `t` are then those two axes."""
        return _unflattened(self, "l")

    def __getitem__(self, l: int) -> "ForceTerms":  # noqa: E741
        """One l, with arrays over the times."""
        terms = self.unflattened()
        return _row(terms, terms.l == l, f"l = {l}")

    def _tables(self) -> Tables:
        return _entry_table(self)


@dataclass(frozen=True, eq=False, repr=False)
class MetricSide(Record):
    h_tt: Complexes
    h_tr: Complexes
    h_rr: Complexes
    k: Complexes
    h_t: Complexes
    h_r: Complexes


@dataclass(frozen=True, eq=False, repr=False)
class Metric(Record):
    """The modes with m >= 0, in flat arrays. metric[l, m] is one mode."""
    l: Integers  # noqa: E741
    m: Integers
    inner: MetricSide
    outer: MetricSide
    error: MetricSide
    t: Reals | None = None
    """On an eccentric orbit: for each mode, each time."""
    r: Reals | None = None

    def unflattened(self) -> "Metric":
        """The same with the modes on the first axis and the times on the second; on a circle there is one time, t = 0."""
        return _unflattened(self, "l", "m")

    def __getitem__(self, mode: tuple[int, int]) -> "Metric":
        """One mode, as metric[l, m] for either sign of m, with arrays over the times."""
        degree, order = mode_pair(mode)
        metric = self.unflattened()
        own = _row(metric, (metric.l == degree) & (abs(metric.m) == abs(order)), f"the mode ({degree}, {order})")
        partner: Metric = dataclasses.replace(conjugated(own, order), m=-own.m)
        return own if own.m == order else partner

    def _tables(self) -> Tables:
        return _entry_table(self)


@dataclass(frozen=True, eq=False, repr=False)
class EncounterValues(Record):
    """The changes of the scattering angle, in radians per unit of q^2/(mu M); and the energy lost, in two ways."""
    conservative_angle: Reals | None
    dissipative_angle: Reals | None
    work: Reals
    energy_radiated: Reals


@dataclass(frozen=True, eq=False, repr=False)
class Encounter(EncounterValues):
    error: EncounterValues


@dataclass(frozen=True, eq=False, repr=False)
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

    def plot(self, quantity: str | None = None, *, ax: Any = None) -> Any:
        """Draws a `quantity` such as "f_r", with both of its parts, along the orbit; or "terms", the regularised l-modes.
        The default is "f_r" if there are several times, and else "terms". Returns the axes."""
        return plots.selfforce(self, quantity, ax)

    def _tables(self) -> Tables:
        apart = {name: value for name, value in parts(self).items() if name in ("terms", "metric", "encounter")}
        return {"force": lambda: flat({"t": self.t, "r": self.r, **own_parts(self), **dict.fromkeys(apart),
                                       "tolerance_met": self.tolerance_met}),
                **{name: value.to_dict for name, value in apart.items()}}

    def _summary(self) -> list[str]:
        lines = [f"l up to {np.max(self.lmax)}; {span('t', self.t)}",
                 *estimates(self, self.error, "delta_u delta_psi phi_regular f_t f_r f_phi")]
        if self.encounter:
            lines += estimates(self.encounter, self.encounter.error, "conservative_angle dissipative_angle work", "encounter.")
        return lines + estimates(self.rates, self.rates_error, "p e", "rates.")
