"""Numbers and orbits in words, for a repr or the title of a plot."""
import math
from typing import Any

import numpy as np


def _rounded(value: float, error: float) -> str:
    digits = math.floor(math.log10(abs(value))) - math.floor(math.log10(error)) if abs(value) > error else -1
    return "+0" if digits < 0 else f"{value:+.{min(digits, 16)}e}"


def measured(value: Any, error: Any) -> str:
    """Only the digits above the error are shown, and the error that is shown includes their rounding."""
    if error is None or not (np.isfinite(value) and 0 < error < math.inf):
        return f"{value:.15g}" if error == 0 else f"{value:.3g} +- {math.nan if error is None else error:g}"
    text = _rounded(value.real, error) + (f"{_rounded(value.imag, error)}j" if np.iscomplexobj(value) else "")
    bound = error + abs(complex(text) - value)
    unit = 10.0 ** math.floor(math.log10(bound))
    return f"{text.removeprefix('+')} +- {math.ceil(bound / unit) * unit:.0e}"


def estimates(values: Any, errors: Any, names: str, prefix: str = "") -> list[str]:
    """A line for each of these fields that is a single number."""
    return [f"{prefix}{name} = {measured(value, getattr(errors, name))}" for name in names.split()
            if (value := getattr(values, name, None)) is not None and np.ndim(value) == 0]


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def span(name: str, values: Any, noun: str = "sample") -> str:
    if np.size(values) == 1:
        return f"at {name} = {np.ravel(values)[0]:g}"
    return f"{counted(np.size(values), noun)}, {name} from {np.min(values):g} to {np.max(values):g}"


def orbit_text(info: dict[str, Any]) -> str:
    """Empty for a job that has no single orbit."""
    if not (orbit := info.get("orbit")):
        return ""
    kind = orbit["kind"]
    if kind in ("isco", "trajectory"):
        text = "plunge from the ISCO" if kind == "isco" else "trajectory"
    else:
        keys = {"r": "radius"} if "radius" in orbit else {"p": "p", "e": "e"} if "p" in orbit else {
            "E": "energy", "L": "angular_momentum"}
        text = {"inspiral": "inspiral from ", "plunge": "plunge, "}.get(kind, f"{kind} orbit, ")
        text += ", ".join(f"{symbol} = {orbit.get(key, 0):.8g}" for symbol, key in keys.items())
    if "inspiral" in info:
        text += f", mass ratio {info['inspiral']['mass_ratio']:g}"
    retrograde = kind != "trajectory" and orbit.get("angular_momentum", 0) < 0
    return text + (", retrograde" if retrograde else "") + (", scalar field" if info.get("field") == "scalar" else "")
