"""A scheme's convergence, and a pulse's tail."""
from typing import Any

import numpy as np

from .canvas import Canvas, above, require, require_any
from .labels import label

_ARRIVAL = 1  # the tau by which the pulse has reached both boundaries; its front would stretch the axis by twenty decades
_INDEX_ERROR = 0.1
_SETTINGS = {"nodes": "nodes", "jumps": "jumps", "step": r"time step $\Delta\tau/M$", "tau_max": r"$\tau_\mathrm{max}/M$"}


def convergence(result: Any, ax: Any) -> Any:
    canvas = Canvas(result, ax)
    order = np.argsort(np.atleast_1d(result.value))
    values, errors, floors = (np.atleast_1d(column)[order] for column in (result.value, result.relative_error, result.floor))
    errors = np.where(np.isfinite(errors), above(errors, 0), np.nan)
    canvas.note_lost([errors], "point")
    canvas.ax.semilogy(values, errors, "o-", label="error")
    canvas.ax.semilogy(values, floors, ":", color="grey", label="floor")
    if result.vary in ("step", "tau_max"):
        canvas.ax.set_xscale("log")
        canvas.ax.set_xticks(values, [f"{value:.3g}" for value in values])
        canvas.ax.set_xticks([], minor=True)
    else:
        canvas.whole_ticks()
    if result.rate is not None:
        canvas.notes.insert(0, rf"falls as $\exp(-{result.rate:.2f} \times \mathrm{{{result.vary}}})$")
    elif result.order is not None and result.order_error is not None:
        canvas.notes.insert(0, rf"fitted order ${result.order:.2f} \pm {result.order_error:.2f}$")
    measured = {"flux": " of the flux", "particle": r" of $\Psi$ at the particle"}.get(result.quantity, "")
    return canvas.finish(_SETTINGS.get(result.vary, "setting"), f"relative error{measured}")


def tail(result: Any, quantity: str, ax: Any) -> Any:
    require("quantity", quantity, ("psi", "index"))
    canvas, series = Canvas(result, ax), result.series
    shown = {}
    for end, name in ("inf", "infinity"), ("hor", "horizon"):
        values, errors = (getattr(source, f"{quantity}_{end}") for source in (series, series.error))
        if quantity == "psi":
            shown[name] = np.where(series.tau >= _ARRIVAL, above(values, errors), np.nan)
            continue
        # The index has a pole at each zero of the ringing.
        sure = np.flatnonzero(np.isfinite(above(getattr(series, f"psi_{end}"), getattr(series.error, f"psi_{end}"))))
        zeros = series.tau[sure[1:]][np.diff(getattr(series, f"psi_{end}")[sure] > 0)]
        shown[name] = np.where((series.tau > zeros.max(initial=0)) & (errors < _INDEX_ERROR), values, np.nan)
    require_any(shown.values())
    for (name, values), colour in zip(shown.items(), canvas.colours(2)):
        canvas.ax.semilogx(series.tau, values, color=colour, label=name)
    if quantity == "psi":
        canvas.ax.set_yscale("log")
        canvas.notes.append("samples that are lost in their error are not drawn")
    else:
        canvas.ax.set_ylim(0, 2 * result.l + 6)  # Price's indices are l + 2 and 2l + 3
        canvas.notes.append(f"after the last zero of $\\Psi$, where the error is below {_INDEX_ERROR}")
    return canvas.finish(label("tau"), r"$|\Psi|$" if quantity == "psi" else r"local power index $-\tau\,\Pi/\Psi$",
                         rf"a pulse in the {result.potential} potential, $\ell = {result.l}$")
