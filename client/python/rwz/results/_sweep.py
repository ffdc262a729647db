"""Many orbits at once."""
from dataclasses import dataclass, field
from typing import Any, Sequence

import numpy as np

from .._plots import sweeps as plots
from .._text import counted
from ._base import Result
from ._fluxes import Fluxes, Total
from ._forces import Encounter, ForceValues
from ._orbits import Orbits
from ._record import Booleans, Integers, Reals, Record, Table, Tables, Texts, as_rows, flat, parts
from ._waves import Harmonics


@dataclass(frozen=True, eq=False, repr=False)
class SweepForces(ForceValues):
    """For each orbit; where the force varies, at periastron."""
    error: ForceValues


@dataclass(frozen=True, eq=False, repr=False)
class SweepOrbits(Orbits):
    """A row without a result has the numbers that it was asked for by, an empty `kind`, and NaN for the rest."""
    kind: Texts | None
    periastron: Reals | None
    apastron: Reals | None
    scattering_angle: Reals | None
    separatrix_offset: Reals | None
    """This and the next two are here only if the orbits were named by them."""
    velocity: Reals | None
    impact_parameter: Reals | None


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(Result):
    """A row that failed has NaN for its results and its reason in `failure`, and makes `tolerance_met` false. A row that
    `skip_invalid` left out is the same, but is `skipped`, and does not count against the tolerance."""
    orbit: SweepOrbits
    total: Total
    failure: Texts
    fluxes: list[Fluxes | None]
    """The modes of each orbit."""
    harmonics: list[Harmonics | None] | None = None
    selfforce: SweepForces | None = None
    encounter: Encounter | None = None
    line: Integers | None = field(default=None, kw_only=True)
    """Each orbit's line in its file, or else its place, counted from 1."""
    skipped: Booleans | None = field(default=None, kw_only=True)
    row_tolerance_met: Booleans | None = field(default=None, kw_only=True)
    labels: dict[str, Texts] | None = field(default=None, kw_only=True)
    """The other columns of a list of orbits."""

    @property
    def axes(self) -> dict[str, Reals]:
        """The values of each number of a grid, with the last varying fastest; empty for a list."""
        return {axis["name"]: np.array(axis["values"], dtype=float) for axis in self.info.get("axes", ())}

    def plot(self, quantity: str | None = None, *, kind: str | None = None, x: str | None = None, ax: Any = None) -> Any:
        """Draws a column of `to_pandas()`, by default the energy at infinity, against the column `x`. Returns the axes.

        `kind` is "curves" or "map". The default is a map if both numbers of the orbits take more than six values."""
        return plots.sweep(self, quantity, kind, x, ax)

    def _leading(self) -> Table:
        labels = {f"label_{name}": values for name, values in (self.labels or {}).items()}
        return flat({"line": self.line, **labels, "kind": self.orbit.kind, **parts(self.orbit)})

    def _orbits(self) -> Table:
        results = {name: value for part in (self.total, self.selfforce, self.encounter) if part
                   for name, value in flat(parts(part)).items()}
        return {**self._leading(), **results, "tolerance_met": self.row_tolerance_met, "failure": self.failure}

    def _stacked(self, results: Sequence[Record | None]) -> Table:
        """The tables of the orbits that have one, each led by its orbit."""
        tables = {place: result.to_dict() for place, result in enumerate(results) if result}
        lengths = {place: len(table["l"]) for place, table in tables.items()}
        rows = np.repeat(list(lengths), list(lengths.values())).astype(int)
        names = dict.fromkeys(name for table in tables.values() for name in table)
        return {**{name: column[rows] for name, column in as_rows(self._leading()).items()},
                **{name: np.concatenate([table.get(name, np.full(lengths[place], np.nan)) for place, table in tables.items()])
                   for name in names}}

    def _tables(self) -> Tables:
        tables: Tables = {"orbits": self._orbits, "modes": lambda: self._stacked(self.fluxes)}
        if self.harmonics:
            tables["harmonics"] = lambda: self._stacked(self.harmonics or ())
        return tables

    def _summary(self) -> list[str]:
        grid = " by ".join(f"{counted(len(values), 'value')} of {name}" for name, values in self.axes.items())
        size = np.size(self.failure)
        failed, skipped = np.count_nonzero(self.failure != ""), np.count_nonzero(np.asarray(self.skipped))
        counts = {"failed; `failure` says why": failed - skipped, "skipped": skipped,
                  "missed the tolerance": size - failed - np.count_nonzero(np.asarray(self.row_tolerance_met))}
        numbers = {**parts(self.orbit), **(parts(self.total) if self.total else {})}
        ranges = [f"{name} from {np.nanmin(numbers[name]):.3g} to {np.nanmax(numbers[name]):.3g}"
                  for name in ("p", "e", "edot_inf", "energy_inf") if np.isfinite(numbers.get(name, np.nan)).any()]
        return [counted(size, "orbit") + (f": {grid}" if grid and np.ndim(self.failure) else ""), *ranges,
                *(f"{count} {what}" for what, count in counts.items() if count)]
