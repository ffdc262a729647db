"""The master function at the particle, and across a slice."""
from typing import Any

import numpy as np

from .canvas import Canvas, above, mode_label, require
from .labels import DEGREE, MODE, label

_LIMITS = {"psi": r"\Psi", "dt": r"M\,\partial_t\Psi", "dr": r"M\,\partial_r\Psi", "drr": r"M^2\partial_r^2\Psi"}


def particle(result: Any, quantity: str, wanted: Any, ax: Any) -> Any:
    require("quantity", quantity, _LIMITS)
    canvas = Canvas(result, ax)
    if len(result.t) == 1:
        modes = [result[mode] for mode in result.modes] if wanted is None else canvas.modes(wanted, None)
        sides = {side: np.array([above(getattr(getattr(mode, side), quantity)[0], getattr(mode.error, quantity)[0])
                                 for mode in modes]) for side in ("outer", "inner")}
        canvas.notes.append(f"each mode at $t = {result.t[0]:g}$")
        canvas.note_lost(list(sides.values()), "value")
        for (side, sizes), colour, marker in zip(sides.items(), canvas.colours(2), "ox"):
            canvas.ax.semilogy([mode.l for mode in modes], sizes, marker, color=colour, label=side)
        canvas.whole_ticks()
        return canvas.finish(DEGREE, f"$|{_LIMITS[quantity]}|/{canvas.charge}$")
    modes = canvas.modes(wanted, abs(getattr(result.outer, quantity)) + abs(getattr(result.inner, quantity)))
    order = np.argsort(result.t)
    for mode, colour in zip(modes, canvas.colours(len(modes))):
        canvas.ax.plot(result.t[order], getattr(mode.outer, quantity).real[order], color=colour, label=mode_label(mode))
        canvas.ax.plot(result.t[order], getattr(mode.inner, quantity).real[order], "--", color=colour)
    canvas.notes.insert(0, "solid: the outer limit; dashed: the inner one")
    return canvas.finish(label("t"), rf"$\mathrm{{Re}}\ {_LIMITS[quantity]}/{canvas.charge}$", legend=MODE)


def snapshot(result: Any, wanted: Any, ax: Any) -> Any:
    canvas = Canvas(result, ax)
    modes = canvas.modes(wanted, result.psi, most=max(1, 8 // len(result.tau)))
    curves = [(mode, k) for mode in modes for k in range(len(result.tau))]
    for (mode, k), colour in zip(curves, canvas.colours(len(curves))):
        # A gap at the particle keeps its jump from looking like a slope.
        jumps = np.flatnonzero(np.diff(mode.sigma[k]) == 0) + 1
        name = mode_label(mode) + (f", ${result.tau[k]:g}$" if len(result.tau) > 1 else "")
        canvas.ax.plot(np.insert(mode.sigma[k], jumps, np.nan), np.insert(mode.psi[k].real, jumps, np.nan), color=colour,
                       label=name)
    if len(result.tau) == 1:
        canvas.notes.insert(0, rf"on the slice $\tau = {result.tau[0]:g}$")
    return canvas.finish(r"$\sigma = 2M/r$, from infinity to the horizon", rf"$\mathrm{{Re}}\ \Psi/{canvas.charge}$",
                         legend=MODE + (r", $\tau$" if len(result.tau) > 1 else ""))
