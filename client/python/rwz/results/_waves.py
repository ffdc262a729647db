"""The waves against time, and as a sum of frequencies."""
import dataclasses
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._plots import waves as plots
from .._text import estimates, span
from ._memory import StrainMemory
from ._modes import ModeResult, conjugated
from ._record import Booleans, Complexes, Integers, Reals, Record, Table, Tables, as_rows, flat, mapped, parts, picked

_OF_HARMONICS = "omega strain psi_inf psi_hor edot_inf edot_hor ldot_inf ldot_hor error"


@dataclass(frozen=True, eq=False, repr=False)
class AtParticle(Record):
    t: Reals
    r: Reals
    psi_inner: Complexes
    pi_inner: Complexes
    psi_outer: Complexes
    pi_outer: Complexes
    phi: Reals


@dataclass(frozen=True, eq=False, repr=False)
class Rates(Record):
    """Instantaneous, for one m alone."""
    edot_inf: Reals
    edot_hor: Reals | None
    ldot_inf: Reals
    ldot_hor: Reals | None


@dataclass(frozen=True, eq=False, repr=False)
class WaveformErrors(Rates):
    strain: Reals
    psi_inf: Reals
    pi_inf: Reals
    psi_hor: Reals | None
    pi_hor: Reals | None
    psi_particle: Reals | None
    pi_particle: Reals | None
    phase: Reals | None
    """What the error of an inspiral's course adds to the mode's phase, in radians."""


@dataclass(frozen=True, eq=False, repr=False)
class PeakValues(Record):
    u: Reals
    amplitude: Reals
    frequency: Reals


@dataclass(frozen=True, eq=False, repr=False)
class Peak(PeakValues):
    """For each mode, where |strain| is largest; NaN for one that is lost in its error."""
    error: PeakValues
    at_end: Booleans
    """Whether it lies at an end of the range, so that the strain may be larger beyond it."""


@dataclass(frozen=True, eq=False, repr=False)
class Waveform(ModeResult, Rates):
    u: Reals
    seconds: Reals | None
    strain: Complexes
    psi_inf: Complexes
    pi_inf: Complexes
    psi_hor: Complexes | None
    pi_hor: Complexes | None
    particle: AtParticle | None
    error: WaveformErrors
    h_plus: Reals | None
    h_cross: Reals | None
    h_error: Reals | None
    peak: Peak | None
    memory: StrainMemory | None = None

    _shared = ("u", "seconds")
    _summed = ("h_plus", "h_cross", "h_error")

    def plot(self, *, modes: Any = None, at: str = "infinity", part: str | None = None, portrait: bool = False,
             ax: Any = None) -> Any:
        """Draws these `modes`; or else an observer's h+ and hx; or else the strongest modes. Returns the axes.

        `at` is "infinity" for the strain, or "horizon" or "particle" for psi. `part` is "real", "imag" or "abs"; by default
        the first, or the last if the cycles are too many to see. `portrait` draws Pi against psi."""
        return plots.waveform(self, modes, at, part, portrait, ax)

    def _one(self, place: int) -> "Waveform":
        mode = super()._one(place)
        return dataclasses.replace(mode, peak=None) if mode.peak and np.isnan(mode.peak.u) else mode

    def _mirrored(self) -> dict[str, Any]:
        return {**{name: conjugated(value, self.m) for name, value in
                   picked(self, "psi_inf pi_inf psi_hor pi_hor particle").items()},
                "strain": conjugated(self.strain, self.l), "memory": conjugated(self.memory, self.l),
                "peak": dataclasses.replace(self.peak, frequency=-self.peak.frequency) if self.peak else None}

    def _tables(self) -> Tables:
        tables: Tables = {}
        if self.h_plus is not None:
            tables["polarizations"] = lambda: flat({**picked(self, "u h_plus h_cross"), "error": self.h_error,
                                                    "seconds": self.seconds})
        tables["modes"] = lambda: self._by_sample("u strain psi_inf pi_inf psi_hor pi_hor particle edot_inf edot_hor ldot_inf "
                                                  "ldot_hor error seconds")
        if self.peak:
            tables["peaks"] = lambda: flat({**picked(self, "l m"), **parts(self.peak)})
        return tables

    def _summary(self) -> list[str]:
        lines = [self._modes_text(), span("u", self.u)]
        if self.peak:
            strongest = self._one(int(np.nanargmax(self.peak.amplitude)))
            if (peak := strongest.peak) and not peak.at_end:
                lines += estimates(peak, peak.error, "u amplitude", f"peak of {strongest.modes[0]}: ")
        return lines


@dataclass(frozen=True, eq=False, repr=False)
class HarmonicFluxes(Record):
    """Of (m, n) and (-m, -n) together, unless m = 0."""
    edot_inf: Reals
    edot_hor: Reals
    ldot_inf: Reals
    ldot_hor: Reals


@dataclass(frozen=True, eq=False, repr=False)
class HarmonicErrors(HarmonicFluxes):
    strain: Reals
    psi_inf: Reals
    psi_hor: Reals


@dataclass(frozen=True, eq=False, repr=False)
class Harmonics(ModeResult, HarmonicFluxes):
    """All modes share the axis `n`. A mode has NaN beyond the harmonics that it needs."""
    n: Integers
    omega: Reals
    strain: Complexes
    psi_inf: Complexes
    psi_hor: Complexes
    error: HarmonicErrors
    remainder: Reals
    """For each mode, the most that all other harmonics add to the strain."""

    _shared = ("n",)

    def plot(self, *, modes: Any = None, ax: Any = None) -> Any:
        """Draws the size of the strain against n, for these `modes` or else the strongest. Returns the axes."""
        return plots.harmonics(self, modes, ax)

    def _one(self, place: int) -> "Harmonics":
        mode = super()._one(place)
        own = ~np.isnan(mode.omega)
        return dataclasses.replace(mode, **{name: mapped(value, lambda array: array[own])
                                            for name, value in picked(mode, f"n {_OF_HARMONICS}").items()})

    def _mirrored(self) -> dict[str, Any]:
        """The partner of (m, n) is (-m, -n). The amplitudes of psi_4 have the symmetry of the strain."""
        fields = {name: mapped(value, np.flip) for name, value in picked(self, f"n {_OF_HARMONICS}").items()}
        power = self.l if self.info["conventions"]["normalization"] == "teukolsky" else self.m
        return {**fields, "n": -fields["n"], "omega": -fields["omega"], "strain": conjugated(fields["strain"], self.l),
                "psi_inf": conjugated(fields["psi_inf"], power), "psi_hor": conjugated(fields["psi_hor"], power)}

    def _harmonics(self) -> Table:
        columns = as_rows(self._by_sample(f"n {_OF_HARMONICS}"))
        return {name: column[~np.isnan(columns["omega"])] for name, column in columns.items()}

    def _tables(self) -> Tables:
        return {"harmonics": self._harmonics, "modes": lambda: picked(self, "l m remainder")}

    def _summary(self) -> list[str]:
        return [f"{self._modes_text()}; a flux holds (m, n) and (-m, -n) together", span("n", self.n, "harmonic")]
