"""The lasting change of the strain."""
from dataclasses import dataclass
from typing import Any

from .._plots import waves as plots
from .._text import measured
from ._base import own_parts
from ._modes import ByMode, conjugated
from ._record import Complexes, Integers, Reals, Record, Tables, flat, parts, picked


@dataclass(frozen=True, eq=False, repr=False)
class StrainMemory(Record):
    """The strain as u tends to minus and to plus infinity, and its change between the two."""
    before: Complexes
    after: Complexes
    change: Complexes
    error: Reals


@dataclass(frozen=True, eq=False, repr=False)
class MemoryTotal(Record):
    lmax: Integers
    de_domega: Reals
    de_domega_error: Reals
    h_plus: Reals | None
    h_cross: Reals | None
    h_error: Reals | None


@dataclass(frozen=True, eq=False, repr=False)
class Memory(ByMode, StrainMemory):
    de_domega: Reals
    """The limit of the spectrum at zero frequency, for m and -m together."""
    de_domega_error: Reals
    total: MemoryTotal

    _summed = ("total",)

    def plot(self, *, ax: Any = None) -> Any:
        """Draws the size of each mode's change against l. Returns the axes."""
        return plots.memory(self, ax)

    def _mirrored(self) -> dict[str, Any]:
        return {name: conjugated(value, self.l) for name, value in picked(self, "before after change").items()}

    def _tables(self) -> Tables:
        tables: Tables = {"modes": lambda: flat({**picked(self, "l m"), **own_parts(self), "total": None})}
        return {**tables, **({"total": lambda: parts(self.total)} if self.total else {})}

    def _summary(self) -> list[str]:
        if not (total := self.total):
            return [self._modes_text(), f"change = {measured(self.change, self.error)}"]
        observed = [f"total.{name} = {measured(value, total.h_error)}" for name, value in picked(total, "h_plus h_cross").items()
                    if value is not None]
        return [self._modes_text(), f"total.de_domega = {measured(total.de_domega, total.de_domega_error)}", *observed]
