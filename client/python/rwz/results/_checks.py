"""The two checks of the method: a scheme's convergence, and a pulse with no source."""
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._plots import checks as plots
from .._text import estimates, measured, span
from ._base import Result
from ._modes import ModeSettings
from ._record import Booleans, Complexes, Integers, Reals, Record, Tables, flat, parts, picked


@dataclass(frozen=True, eq=False, repr=False)
class Convergence(Result):
    """For each `value` of the setting `vary`, the distance of the `quantity` from the automatic solution.

    The fit is to the points that are still falling and above their floor. Its fields are None while the job is iterated."""
    value: Reals
    relative_error: Reals
    floor: Reals
    """The automatic solution's own error: a distance below it means nothing."""
    cached: Booleans
    vary: str | None
    quantity: str | None
    order: Reals | None
    """The error goes as step^order, or as another setting to the power -order."""
    order_error: Reals | None
    fitted_points: Integers | None
    rate: Reals | None
    """Where the error goes as exp(-rate * setting). `order` is then only a mean slope over these points."""
    rate_error: Reals | None

    def plot(self, *, ax: Any = None) -> Any:
        """Draws the error and its floor against the setting. Returns the axes."""
        return plots.convergence(self, ax)

    def _tables(self) -> Tables:
        return {"points": lambda: picked(self, "value relative_error floor cached")}

    def _summary(self) -> list[str]:
        lines = [span(self.vary or "value", self.value, "point"), f"smallest relative_error = {np.min(self.relative_error):.1e}"]
        name, value, error = ("order", self.order, self.order_error) if self.rate is None else (
            "exponential, with rate", self.rate, self.rate_error)
        if value is not None:
            lines.append(f"{name} = {value:.2f}" + ("" if error is None else f" +- {error:.2f}"))
        return lines


@dataclass(frozen=True, eq=False, repr=False)
class TailErrors(Record):
    index_inf: Reals
    index_hor: Reals
    psi_inf: Reals
    psi_hor: Reals


@dataclass(frozen=True, eq=False, repr=False)
class TailSeries(Record):
    tau: Reals
    psi_inf: Reals
    psi_hor: Reals
    index_inf: Reals
    index_hor: Reals
    error: TailErrors


@dataclass(frozen=True, eq=False, repr=False)
class Tail(Result):
    """The local power index is -tau Pi / psi. The scalars are of `tau`, the latest slice on which both indices are sure."""
    l: Integers  # noqa: E741
    potential: str
    tau: Reals
    index_inf: Reals
    index_hor: Reals
    error: TailErrors
    resolved: Booleans
    """False if round-off or the ringing hides the tail. The indices are then not Price's."""
    quasinormal_frequency: Complexes
    quasinormal_error: Reals
    cached: Booleans
    resolution: ModeSettings
    series: TailSeries

    def plot(self, quantity: str = "psi", *, ax: Any = None) -> Any:
        """Draws the size of "psi", or the local power "index", at both boundaries. Returns the axes."""
        return plots.tail(self, quantity, ax)

    def _tables(self) -> Tables:
        return {"series": lambda: flat({"l": self.l, **parts(self.series)})}

    def _summary(self) -> list[str]:
        indices = estimates(self, self.error, "index_inf index_hor", f"at tau = {self.tau:g}, ")
        return [f"l = {self.l}, {self.potential} potential",
                f"quasinormal_frequency = {measured(self.quasinormal_frequency, self.quasinormal_error)}",
                *(indices if self.resolved else ["the tail is not resolved"])]
