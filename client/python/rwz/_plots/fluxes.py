"""Fluxes against l, and a spectrum."""
from typing import Any

import numpy as np

from .canvas import Canvas, above, mode_label, require, require_any
from .labels import DEGREE, MODE, label, symbol


def fluxes(result: Any, quantity: str, ax: Any) -> Any:
    require("quantity", quantity, ("energy", "angular_momentum"))
    canvas = Canvas(result, ax)
    stem = quantity if result.edot_inf is None else {"energy": "edot", "angular_momentum": "ldot"}[quantity]
    # A mode that is listed with both signs of m has its flux twice.
    once = list({(degree, abs(order)): place for place, (degree, order) in enumerate(result.modes)}.values())
    degrees = np.atleast_1d(result.l)[once]
    columns = {name: [np.atleast_1d(getattr(source, name))[once] for source in (result, result.error)]
               for name in (f"{stem}_inf", f"{stem}_hor") if getattr(result, name) is not None}
    canvas.note_lost([above(*column) for column in columns.values()], "value")
    for (name, (values, errors)), colour in zip(columns.items(), canvas.colours(2)):
        sums = [above(values[degrees == own].sum(), errors[degrees == own].sum()) for own in np.unique(degrees)]
        canvas.ax.semilogy(degrees, above(values, errors), ".", color=colour, alpha=0.45)
        canvas.ax.semilogy(np.unique(degrees), sums, "o-", color=colour, label=symbol(name))
    canvas.notes.insert(0, "dots are modes, each with its $-m$; lines are their sums")
    canvas.whole_ticks()
    size = label(f"{stem}_inf", canvas.charge).replace(r"_\infty", "|").replace("$", "$|", 1)
    return canvas.finish(DEGREE, size)


def spectrum(result: Any, wanted: Any, ax: Any) -> Any:
    canvas = Canvas(result, ax)
    modes = canvas.modes(wanted, above(result.de_domega, result.error))
    curves = [above(mode.de_domega, mode.error) for mode in modes]
    require_any(curves)
    canvas.notes.append("a curve ends where it is lost in its error")
    if result.total is not None and len(result.modes) > 1:
        canvas.ax.semilogy(result.omega, above(result.total, result.total_error), color="black", linewidth=2.5, label="total")
    for mode, curve, colour in zip(modes, curves, canvas.colours(len(modes))):
        canvas.ax.semilogy(result.omega, curve, color=colour, label=mode_label(mode))
    return canvas.finish(r"$M\omega$", rf"$(dE/d\omega)/{canvas.charge}^2$", legend=MODE)
