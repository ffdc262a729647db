"""An orbit's constants and its path."""
from dataclasses import dataclass
from typing import Any

from .._plots import orbits as plots
from .._text import span
from ._base import Result, own_parts
from ._record import Reals, Record, Table, Tables, flat, parts, picked

_OF_SAMPLES = ("t", "r", "phi", "seconds", "phase_error", "adiabatic")


@dataclass(frozen=True, eq=False, repr=False)
class Orbits(Record):
    radius: Reals | None
    p: Reals | None
    e: Reals | None
    energy: Reals
    angular_momentum: Reals
    omega_r: Reals | None
    omega_phi: Reals | None


@dataclass(frozen=True, eq=False, repr=False)
class Adiabatic(Record):
    """An inspiral's present geodesic at each sample; NaN once it has stopped being adiabatic."""
    p: Reals
    e: Reals
    phase_phi: Reals
    phase_r: Reals | None
    hertz: Reals | None


@dataclass(frozen=True, eq=False, repr=False)
class Orbit(Result, Orbits):
    """The constants are scalars, and t, r and phi are the samples of the path. It can be passed as `trajectory`.

    An inspiral's constants are those at its start."""
    kind: str
    periastron: Reals | None
    apastron: Reals | None
    scattering_angle: Reals | None
    radial_period: Reals | None
    azimuthal_period: Reals | None
    periastron_advance: Reals | None
    separatrix_offset: Reals | None
    t: Reals
    r: Reals
    phi: Reals
    seconds: Reals | None
    phase_error: Reals | None
    adiabatic: Adiabatic | None

    def plot(self, quantity: str = "path", *, ax: Any = None) -> Any:
        """Draws the "path" in the plane of the orbit, or "r" against t. Returns the axes."""
        return plots.orbit(self, quantity, ax)

    def _samples(self) -> Table:
        return flat({**picked(self, "t r phi"), **(parts(self.adiabatic) if self.adiabatic else {}),
                     **picked(self, "phase_error seconds")})

    def _tables(self) -> Tables:
        return {"samples": self._samples,
                "constants": lambda: {name: value for name, value in own_parts(self).items() if name not in _OF_SAMPLES}}

    def _summary(self) -> list[str]:
        constants = flat(picked(self, "energy angular_momentum omega_r omega_phi scattering_angle"))
        return [span("t", self.t), *(f"{name} = {value:.12g}" for name, value in constants.items())]


@dataclass(frozen=True, eq=False, repr=False)
class Trajectory(Record):
    """The table of a worldline, which can be passed as `trajectory`."""
    t: Reals
    r: Reals
    phi: Reals
