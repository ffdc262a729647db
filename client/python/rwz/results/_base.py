"""What all results share."""
import os
from dataclasses import dataclass
from typing import Any, ClassVar

from .. import _files
from .._text import measured, orbit_text
from ._record import Integers, Reals, Record, parts, wrapped


@dataclass(frozen=True, eq=False, repr=False)
class InspiralSummary(Record):
    """Scalars, of the whole inspiral. Its errors are numerical; info["conventions"]["notes"] states the model's."""
    duration: Reals
    duration_error: Reals
    cycles: Reals
    phase_error: Reals
    radial_cycles: Reals | None
    final_p: Reals | None
    final_e: Reals | None
    final_energy: Reals | None
    final_angular_momentum: Reals | None
    flux_orbits: Integers
    flux_error: Reals
    duration_seconds: Reals | None
    initial_hertz: Reals | None
    final_hertz: Reals | None


@dataclass(frozen=True, eq=False, repr=False)
class Result(Record):
    info: dict[str, Any]
    """What produced the numbers: job, orbit, conventions, settings and solver_version; and where they apply,
    trajectory, inspiral and range."""
    tolerance_met: bool
    inspiral_summary: InspiralSummary | None

    # It is no field, so that a part of a result, or a changed copy, cannot pass for the job's whole one.
    _origin: ClassVar[_files.Origin | None] = None

    def save(self, path: str | os.PathLike[str], *, per_mode: bool = False) -> None:
        """Writes what the command line's --output does, as .csv, .json or .h5. `per_mode` gives a sweep's CSV a row for
        each mode. It needs the program rwz, which reads the job again from its server or cache."""
        _files.save(self._origin, self.info["job"], os.fspath(path), per_mode)

    def _summary(self) -> list[str]:
        """The lines of the repr that say how large the result is, and give its answer."""
        return []

    def __repr__(self) -> str:
        lines = self._summary()
        if inspiral := self.inspiral_summary:
            lines.append(f"the inspiral's duration = {measured(inspiral.duration, inspiral.duration_error)}")
        if "inspiral" in self.info:
            lines.append("the errors are numerical, and leave out that of the inspiral's model")
        if not self.tolerance_met:
            lines.append("THE TOLERANCE WAS NOT MET")
        lines.append(f"fields: {', '.join(parts(self))}")
        heading = ": ".join(filter(None, (f"rwz.{type(self).__name__}", orbit_text(self.info))))
        return "\n".join([wrapped(f"<{heading}", ""), *map(wrapped, lines)]) + ">"


def own_parts(result: Result) -> dict[str, Any]:
    """Without those that every result has."""
    return {name: value for name, value in parts(result).items() if name not in ("info", "tolerance_met", "inspiral_summary")}
