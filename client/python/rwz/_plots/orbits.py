"""An orbit's path."""
from typing import Any

import numpy as np

from .canvas import Canvas, require
from .labels import label

_LARGEST_TURN = 0.5  # radians between two samples, beyond which a chord no longer looks like the path


def orbit(result: Any, quantity: str, ax: Any) -> Any:
    require("quantity", quantity, ("path", "r"))
    canvas = Canvas(result, ax)
    if quantity == "r":
        canvas.ax.plot(result.t, result.r)
        return canvas.finish(label("t"), label("r"))
    x, y = result.r * np.cos(result.phi), result.r * np.sin(result.phi)
    coarse = np.any(np.abs(np.diff(result.phi)) > _LARGEST_TURN)
    if coarse:
        canvas.notes.append("the samples are too far apart to join; a smaller step joins them")
    canvas.ax.plot(x, y, "." if coarse else "-", linewidth=1.2, markersize=3)
    canvas.ax.plot(x[:1], y[:1], "o", color="tab:orange", label="start")
    canvas.ax.add_patch(canvas.pyplot.Circle((0, 0), 2, color="black"))
    canvas.ax.set_aspect("equal", adjustable="datalim")
    return canvas.finish("$x/M$", "$y/M$")
