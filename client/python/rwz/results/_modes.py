"""Results with an axis of modes: taking one mode, and making the mode -m from the mode m."""
import dataclasses
import operator
import warnings
from dataclasses import dataclass, field
from typing import Any, ClassVar, TypeVar

import numpy as np

from .._text import counted
from ._base import Result, own_parts
from ._record import Booleans, Integers, Reals, Record, Table, Texts, flat, mapped, picked

Same = TypeVar("Same", bound="ByMode")


class PairWarning(UserWarning):
    """The mode -m was asked of a result whose numbers for m already hold it, so that a sum over both would count it twice."""


def conjugated(value: Any, power: Any) -> Any:
    """With (-1)^power times its conjugate in place of every complex number in it."""
    sign = -1 if power % 2 else 1
    return mapped(value, lambda part: sign * np.conj(part) if np.iscomplexobj(part) else part)


def mode_pair(mode: Any) -> tuple[int, int]:
    try:
        degree, order = map(operator.index, mode)
    except (TypeError, ValueError):
        raise TypeError(f"a mode is two whole numbers (l, m), such as (2, 2), and not {mode!r}") from None
    return degree, order


def warn_of_pair(mode: Any) -> None:
    warnings.warn(f"the modes ({mode.l}, {abs(mode.m)}) and ({mode.l}, {-abs(mode.m)}) have one flux, which holds both of them: "
                  "do not add the two", PairWarning, stacklevel=4)


@dataclass(frozen=True, eq=False, repr=False)
class ByMode(Result):
    l: Integers  # noqa: E741
    m: Integers

    _shared: ClassVar[tuple[str, ...]] = ()
    """The fields that have no axis of modes, as they are the same for all."""
    _summed: ClassVar[tuple[str, ...]] = ()
    """The fields that are sums over the modes, which one mode lacks."""

    @property
    def modes(self) -> list[tuple[int, int]]:
        """The (l, m) of each place on the first axis."""
        return list(zip(np.atleast_1d(self.l).tolist(), np.atleast_1d(self.m).tolist()))

    def index(self, l: int, m: int) -> int:  # noqa: E741
        """The place of a mode on the first axis."""
        if (l, m) not in self.modes:
            advice = f"; result[{l}, {m}] gives it by symmetry" if (l, -m) in self.modes else ""
            raise ValueError(f"the mode ({l}, {m}) is not in the arrays, which have {self._modes_text()}{advice}")
        return self.modes.index((l, m))

    def __contains__(self, mode: Any) -> bool:
        degree, order = mode_pair(mode)
        return (degree, order) in self.modes or (degree, -order) in self.modes

    def __getitem__(self: Same, mode: tuple[int, int]) -> Same:
        """One mode, as result[l, m]: the same fields, without the first axis. The mode -m follows from m by symmetry."""
        degree, order = mode_pair(mode)
        if (degree, order) in self.modes:
            return self._one(self.index(degree, order))
        if (degree, -order) not in self.modes:
            raise KeyError(f"the mode ({degree}, {order}) was not computed: this result has {self._modes_text()}")
        partner = self._one(self.index(degree, -order))
        return dataclasses.replace(partner, m=-partner.m, **partner._mirrored())

    def _one(self: Same, place: int) -> Same:
        if np.ndim(self.l) == 0:
            return self
        fields = {name: None if name in self._summed else mapped(value, lambda array: array[place])
                  for name, value in own_parts(self).items() if name not in self._shared}
        if (settings := fields.get("settings")) and not settings.grid:
            fields["settings"] = None
        return dataclasses.replace(self, tolerance_met=bool(fields.get("mode_tolerance_met", self.tolerance_met)), **fields)

    def _mirrored(self) -> dict[str, Any]:
        """Of one mode: the fields that differ for -m. The orbit lies in the equator, so in either sense of it
        psi(l, -m) = (-1)^m conj psi(l, m), and h(l, -m) = (-1)^l conj h(l, m)."""
        raise NotImplementedError

    def _modes_text(self) -> str:
        if len(self.modes) <= 4:
            return f"the mode{'s' * (len(self.modes) > 1)} {', '.join(map(str, self.modes))}"
        return f"{counted(len(self.modes), 'mode')} with l from {np.min(self.l)} to {np.max(self.l)}"

    def _by_sample(self, names: str) -> Table:
        """A row for each sample of each mode."""
        return {"l": np.reshape(self.l, (-1, 1)), "m": np.reshape(self.m, (-1, 1)), **flat(picked(self, names))}


@dataclass(frozen=True, eq=False, repr=False)
class ModeSettings(Record):
    """The discretisation that each mode came from. A mode that needed no solving has NaN, and empty texts."""
    grid: Texts
    nodes: Reals
    degree: Reals
    jumps: Reals
    order: Reals
    step: Reals
    steps: Reals
    precision: Texts


@dataclass(frozen=True, eq=False, repr=False)
class ModeResult(ByMode):
    cached: Booleans
    mode_tolerance_met: Booleans | None = field(default=None, kw_only=True)
    settings: ModeSettings | None = field(default=None, kw_only=True)
