"""The master function near the particle, and across a slice."""
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._plots import fields as plots
from .._text import counted, span
from ._modes import ModeResult, conjugated
from ._record import Complexes, Reals, Record, Table, Tables, as_rows, flat, picked


@dataclass(frozen=True, eq=False, repr=False)
class Limits(Record):
    psi: Complexes
    dt: Complexes
    dr: Complexes
    drr: Complexes


@dataclass(frozen=True, eq=False, repr=False)
class LimitErrors(Record):
    psi: Reals
    dt: Reals
    dr: Reals
    drr: Reals


@dataclass(frozen=True, eq=False, repr=False)
class Particle(ModeResult):
    t: Reals
    r: Reals
    inner: Limits
    outer: Limits
    error: LimitErrors

    _shared = ("t", "r")

    def plot(self, quantity: str = "psi", *, modes: Any = None, ax: Any = None) -> Any:
        """Draws "psi", "dt", "dr" or "drr" on both sides: against t, or for a single time against l. Returns the axes."""
        return plots.particle(self, quantity, modes, ax)

    def _mirrored(self) -> dict[str, Any]:
        return {"inner": conjugated(self.inner, self.m), "outer": conjugated(self.outer, self.m)}

    def _tables(self) -> Tables:
        return {"modes": lambda: self._by_sample("t r inner outer error")}

    def _summary(self) -> list[str]:
        return [self._modes_text(), span("t", self.t)]


@dataclass(frozen=True, eq=False, repr=False)
class Snapshot(ModeResult):
    """The axes are the modes, the slices `tau`, and the points from infinity to the horizon.

    sigma is 2/r. The particle's comes twice: the outer limit, then the inner one. A slice with fewer points than
    another ends in NaN."""
    tau: Reals
    sigma: Reals
    psi: Complexes
    error: Reals

    _shared = ("tau",)

    def plot(self, *, modes: Any = None, ax: Any = None) -> Any:
        """Draws the real part of psi across each slice, for these `modes` or else the strongest. Returns the axes."""
        return plots.snapshot(self, modes, ax)

    def _mirrored(self) -> dict[str, Any]:
        return {"psi": conjugated(self.psi, self.m)}

    def _points(self) -> Table:
        columns = as_rows({"l": np.reshape(self.l, (-1, 1, 1)), "m": np.reshape(self.m, (-1, 1, 1)),
                           "tau": self.tau[:, np.newaxis], **flat(picked(self, "sigma psi error"))})
        return {name: column[~np.isnan(columns["sigma"])] for name, column in columns.items()}

    def _tables(self) -> Tables:
        return {"modes": self._points}

    def _summary(self) -> list[str]:
        return [self._modes_text(), f"{span('tau', self.tau, 'slice')}, with {counted(self.psi.shape[-1], 'point')}"]
