"""A sweep, as curves or as a map."""
from typing import Any

import numpy as np

from .._optional import optional_module
from .._text import counted
from .canvas import Canvas, require, require_any
from .labels import label, symbol

_MOST_CURVES = 6
_LOG_RATIO = 20  # of the largest to the smallest value, from which on an axis is logarithmic
_WAYS = (("velocity", "impact_parameter"), ("separatrix_offset", "e"), ("p", "e"), ("energy", "angular_momentum"))


def _wide(values: Any) -> bool:
    known = values[np.isfinite(values)]
    return bool(len(known) and known.min() > 0 and known.max() > _LOG_RATIO * known.min())


def _coordinates(result: Any, table: dict[str, Any]) -> list[str]:
    """The one or two columns that tell the orbits apart, with the one that takes more values first."""
    complete = (way for way in (("radius",), *_WAYS) if all(np.isfinite(table.get(name, np.nan)).all() for name in way))
    names = list(result.axes or next(complete, None) or next(way for way in _WAYS if way[0] in table))
    varying = [name for name in names if len(np.unique(table[name])) > 1] or names[:1]
    return sorted(varying, key=lambda name: -len(np.unique(table[name])))


def _edges(centres: Any) -> Any:
    if _wide(centres):
        return np.exp(_edges(np.log(centres) - np.log(centres[0]))) * centres[0]
    middles = (centres[1:] + centres[:-1]) / 2
    return np.concatenate([[2 * centres[0] - middles[0]], middles, [2 * centres[-1] - middles[-1]]])


def _map(canvas: Canvas, x: Any, y: Any, values: Any, name: str, grid: bool) -> None:
    colors = optional_module("matplotlib.colors", "plot()", "to_pandas() gives the numbers")
    norm = colors.LogNorm() if _wide(values) else colors.Normalize()
    if grid:
        (xs, columns), (ys, rows) = (np.unique(own, return_inverse=True) for own in (x, y))
        cells = np.full((len(ys), len(xs)), np.nan)
        cells[rows, columns] = values
        drawn = canvas.ax.pcolormesh(_edges(xs), _edges(ys), cells, norm=norm)
    else:
        drawn = canvas.ax.scatter(x, y, c=values, norm=norm, s=60)
    canvas.ax.figure.colorbar(drawn, ax=canvas.ax).set_label(name, fontsize=14)
    if _wide(y):
        canvas.ax.set_yscale("log")


def _curves(canvas: Canvas, x: Any, groups: Any, values: Any, joined: bool) -> None:
    levels = [None] if groups is None else np.unique(groups[np.isfinite(groups)])
    digits = next(count for count in range(3, 18) if len({f"{level or 0:.{count}g}" for level in levels}) == len(levels))
    for level, colour in zip(levels, canvas.colours(len(levels), ordered=len(levels) > 1)):
        rows = np.arange(len(x)) if level is None else np.flatnonzero(groups == level)
        rows = rows[np.argsort(x[rows])]
        canvas.ax.plot(x[rows], values[rows], "o-" if joined else "o", markersize=4, color=colour,
                       label=None if level is None else f"{level:.{digits}g}")
    if _wide(values):
        canvas.ax.set_yscale("log")


def sweep(result: Any, quantity: str | None, kind: str | None, x: str | None, ax: Any) -> Any:
    canvas = Canvas(result, ax)
    require_any([np.where(result.failure == "", 0, np.nan)])
    table = {name: column for name, column in result.to_dict().items() if column.dtype.kind in "fi"}
    quantity = quantity or ("edot_inf" if "edot_inf" in table else "energy_inf")
    require("quantity", quantity, table)
    names = _coordinates(result, table)
    x = x or names[0]
    require("x", x, table)
    other = next((name for name in names if name != x), None) if x in names else next(iter(names[1:]), None)
    many = other is not None and len(np.unique(table[other])) > _MOST_CURVES
    kind = kind or ("map" if many else "curves")
    require("kind", kind, ("curves", "map") if other and len(np.unique(table[x])) > 1 else ("curves",))

    values = table[quantity].astype(float)
    require_any([values])
    # A rate that is negative throughout can then have a logarithmic scale.
    negated = _wide(-values)
    values, name = -values if negated else values, label(quantity, canvas.charge, "-" * negated)
    if missing := np.count_nonzero(np.isnan(values)):
        canvas.notes.append(f"not drawn: {counted(missing, 'orbit')} without this number")
    if result.total.remainder is None:
        canvas.notes.insert(0, rf"summed over the job's modes, up to $\ell = {np.nanmax(result.total.lmax):.0f}$")
    if kind == "map" and other:
        _map(canvas, table[x], table[other], values, name, grid={x, other} == result.axes.keys())
    else:
        # The two senses of one orbit are not points of one curve.
        senses = np.sign(table["angular_momentum"])
        joined = "angular_momentum" in names or not (np.any(senses > 0) and np.any(senses < 0))
        _curves(canvas, table[x], table[other] if other else None, values, joined)
    if _wide(table[x]):
        canvas.ax.set_xscale("log")
    fixed = [f"{symbol(axis)} = {own[0]:g}" for axis, own in result.axes.items() if len(own) == 1]
    title = ", ".join([counted(len(values), "orbit"), *fixed, *["scalar field"] * canvas.scalar])
    return canvas.finish(label(x), label(other) if kind == "map" and other else name, title, other and label(other))
