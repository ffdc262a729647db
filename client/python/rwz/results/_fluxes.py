"""The energy and the angular momentum that an orbit radiates."""
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._plots import fluxes as plots
from .._text import estimates, span
from ._modes import ModeResult, warn_of_pair
from ._record import Integers, Reals, Record, Table, Tables, flat, parts, picked

_NAMES = "edot_inf edot_hor ldot_inf ldot_hor energy_inf energy_hor angular_momentum_inf angular_momentum_hor"


@dataclass(frozen=True, eq=False, repr=False)
class FluxValues(Record):
    """A bound orbit has the first four, and an unbound one the rest."""
    edot_inf: Reals | None
    edot_hor: Reals | None
    ldot_inf: Reals | None
    ldot_hor: Reals | None
    energy_inf: Reals | None
    energy_hor: Reals | None
    angular_momentum_inf: Reals | None
    angular_momentum_hor: Reals | None


@dataclass(frozen=True, eq=False, repr=False)
class OrbitRates(Record):
    energy: Reals
    angular_momentum: Reals
    p: Reals | None
    e: Reals | None


@dataclass(frozen=True, eq=False, repr=False)
class Total(FluxValues):
    error: FluxValues
    lmax: Integers
    rates: OrbitRates | None = None
    """On a bound orbit, unless the modes were listed: the mean d/dt of its E, L, p and e."""
    rates_error: OrbitRates | None = None
    remainder: FluxValues | None = None
    """If l was added until the sum converged: the estimate of what higher l hold. It is part of `error`."""


@dataclass(frozen=True, eq=False, repr=False)
class Fluxes(ModeResult, FluxValues):
    error: FluxValues
    total: Total

    _summed = ("total",)

    def plot(self, quantity: str = "energy", *, ax: Any = None) -> Any:
        """Draws the "energy" or the "angular_momentum" of each mode and each l. Returns the axes."""
        return plots.fluxes(self, quantity, ax)

    def _mirrored(self) -> dict[str, Any]:
        warn_of_pair(self)
        return {}

    def _mode_table(self) -> Table:
        return {**flat(picked(self, f"l m {_NAMES} error cached")), "tolerance_met": self.mode_tolerance_met}

    def _tables(self) -> Tables:
        return {"modes": self._mode_table, **({"total": lambda: flat(parts(self.total))} if self.total else {})}

    def _summary(self) -> list[str]:
        lines = [f"{self._modes_text()}; a flux holds m and -m together"]
        if not self.total:
            return lines + estimates(self, self.error, _NAMES)
        if not self.total.remainder:
            lines.append("the errors are those of these modes, and leave out all others")
        return lines + estimates(self.total, self.total.error, _NAMES, "total.")


@dataclass(frozen=True, eq=False, repr=False)
class Spectrum(ModeResult):
    omega: Reals
    de_domega: Reals
    error: Reals
    total: Reals
    total_error: Reals

    _shared = ("omega",)
    _summed = ("total", "total_error")

    def plot(self, *, modes: Any = None, ax: Any = None) -> Any:
        """Draws the total, and these `modes` or else the strongest. Returns the axes."""
        return plots.spectrum(self, modes, ax)

    def _mirrored(self) -> dict[str, Any]:
        warn_of_pair(self)
        return {}

    def _tables(self) -> Tables:
        tables: Tables = {"modes": lambda: self._by_sample("omega de_domega error")}
        if self.total is not None:
            tables["total"] = lambda: {"omega": self.omega, "de_domega": self.total, "error": self.total_error}
        return tables

    def _summary(self) -> list[str]:
        lines = [f"{self._modes_text()}; each holds m and -m together", span("omega", self.omega)]
        if self.total is not None:
            lines.append(f"the largest sample of the total is at omega = {self.omega[np.argmax(self.total)]:g}")
        return lines
