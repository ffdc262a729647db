"""The self-force along the orbit, and its regularised modes."""
from typing import Any

import numpy as np

from .canvas import Canvas, above, require
from .labels import DEGREE, label

_NAMES = ("f_t", "f_r", "f_phi", "phi_regular", "delta_u", "delta_psi")


def _terms(canvas: Canvas, result: Any) -> Any:
    if result.terms is None:
        raise ValueError("there is nothing to draw: this result has no regularised modes")
    terms = result.terms.unflattened()
    sizes = {name: above(getattr(terms.regularized, name), getattr(terms.error, name))[:, 0] for name in _NAMES
             if getattr(terms.regularized, name) is not None}
    canvas.notes.append(f"at $t = {terms.t[0]:g}$")
    canvas.note_lost(list(sizes.values()), "term")
    for (name, size), colour in zip(sizes.items(), canvas.colours(len(sizes))):
        canvas.ax.semilogy(terms.l, size, "o-", markersize=4, color=colour, label=label(name, canvas.charge))
    canvas.whole_ticks()
    return canvas.finish(DEGREE, "size of the regularised mode")


def selfforce(result: Any, quantity: str | None, ax: Any) -> Any:
    varying = [name for name in _NAMES if np.size(getattr(result, name)) > 1]
    quantity = quantity or ("f_r" if varying else "terms")
    require("quantity", quantity, [*varying, "terms"])
    canvas = Canvas(result, ax)
    if quantity == "terms":
        return _terms(canvas, result)
    order = np.argsort(result.t)
    canvas.ax.plot(result.t[order], getattr(result, quantity)[order], color="black", linewidth=2.2, label="total")
    for part, colour in zip(("conservative", "dissipative"), canvas.colours(2)):
        if estimate := getattr(result, part):
            canvas.ax.plot(result.t[order], getattr(estimate.value, quantity)[order], color=colour, label=part)
    return canvas.finish(label("t"), label(quantity, canvas.charge))
