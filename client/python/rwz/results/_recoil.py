"""The linear momentum that the waves carry off."""
from dataclasses import dataclass
from typing import Any

from .._plots import waves as plots
from .._text import estimates, span
from ._base import Result
from ._record import Booleans, Integers, Reals, Record, Tables, flat, parts, picked


@dataclass(frozen=True, eq=False, repr=False)
class Momentum(Record):
    p_x: Reals
    p_y: Reals
    error: Reals


@dataclass(frozen=True, eq=False, repr=False)
class KickValues(Record):
    v_x: Reals
    v_y: Reals
    speed: Reals
    km_per_s: Reals | None


@dataclass(frozen=True, eq=False, repr=False)
class Kick(KickValues):
    """All but `km_per_s` are over the square of the mass ratio."""
    error: KickValues


@dataclass(frozen=True, eq=False, repr=False)
class RecoilTerms(Record):
    """For each l: the largest |dP/du| that it adds, and the kick from every l up to it."""
    l: Integers  # noqa: E741
    largest: Reals
    speed: Reals | None
    speed_error: Reals | None
    cached: Booleans


@dataclass(frozen=True, eq=False, repr=False)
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

    def plot(self, *, ax: Any = None) -> Any:
        """Draws both components of dP/du against u. Returns the axes."""
        return plots.recoil(self, ax)

    def _tables(self) -> Tables:
        return {"samples": lambda: flat(picked(self, "u pdot_x pdot_y error seconds")), "terms": lambda: parts(self.terms)}

    def _summary(self) -> list[str]:
        kick = estimates(self.kick, self.kick.error, "speed km_per_s", "kick.") if self.kick else []
        return [f"l up to {self.lmax}", span("u", self.u), *kick]
