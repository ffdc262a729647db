"""Waveforms, harmonics, recoil and memory."""
from typing import Any

import numpy as np

from .canvas import Canvas, above, mode_label, require, require_any
from .labels import DEGREE, MODE, label

_MOST_CYCLES = 160  # more merge into a band
_PARTS: dict[str, tuple[Any, str]] = {"real": (np.real, r"\mathrm{Re}\ %s"), "imag": (np.imag, r"\mathrm{Im}\ %s"),
                                      "abs": (np.abs, "|%s|")}


def _time(result: Any) -> tuple[Any, str]:
    return (result.u, label("u")) if result.seconds is None else (result.seconds, "$u$ (s)")


def _strain(canvas: Canvas, indices: str) -> str:
    return (r"r\,\Phi" if canvas.scalar else r"r\,h") + f"_{{{indices}}}"


def _psi_and_pi(result: Any, at: str) -> tuple[Any, Any]:
    if at == "infinity":
        return result.psi_inf, result.pi_inf
    if (result.psi_hor if at == "horizon" else result.particle) is None:
        raise ValueError(f"at = {at!r} is not allowed: this orbit has no waveform there")
    return (result.psi_hor, result.pi_hor) if at == "horizon" else (result.particle.psi_outer, result.particle.pi_outer)


def _polarizations(canvas: Canvas, result: Any) -> Any:
    times, time_label = _time(result)
    for values, name, colour in zip((result.h_plus, result.h_cross), ("$h_+$", r"$h_\times$"), canvas.colours(2)):
        canvas.ax.plot(times, values, color=colour, label=name)
    canvas.notes.append(f"seen from the inclination {result.info['observer'].get('inclination', 0):g} rad")
    return canvas.finish(time_label, r"$r\,h/\mu$" if result.seconds is None else "strain $h$")


def waveform(result: Any, wanted: Any, at: str, part: str | None, portrait: bool, ax: Any) -> Any:
    require("at", at, ("infinity", "horizon", "particle"))
    require("part", part or "real", _PARTS)
    canvas = Canvas(result, ax)
    if result.h_plus is not None and wanted is None and at == "infinity" and not part and not portrait:
        return _polarizations(canvas, result)
    of_strain = at == "infinity" and not portrait
    modes = canvas.modes(wanted, result.strain if of_strain else _psi_and_pi(result, at)[0])
    signals = [mode.strain if of_strain else _psi_and_pi(mode, at)[0] for mode in modes]
    if not part and not portrait:
        strongest = max(signals, key=lambda signal: float(np.nanmax(np.abs(signal))))
        part = "abs" if np.count_nonzero(np.diff(strongest.real > 0)) > 2 * _MOST_CYCLES else "real"
    take, pattern = _PARTS[part or "real"]
    times, time_label = _time(result)
    for mode, signal, colour in zip(modes, signals, canvas.colours(len(modes))):
        points = (take(signal), take(_psi_and_pi(mode, at)[1])) if portrait else (times, take(signal))
        canvas.ax.plot(*points, color=colour, linewidth=1.3, label=mode_label(mode))
    if not of_strain:
        canvas.notes.insert(0, {"infinity": "at infinity", "horizon": "at the horizon"}.get(at, "just outside the particle"))
    strain, psi, pi = (f"${pattern % name}/{canvas.charge}$" for name in (_strain(canvas, r"\ell m"), r"\Psi", r"\Pi"))
    return canvas.finish(*((psi, pi) if portrait else (time_label, strain if of_strain else psi)), legend=MODE)


def harmonics(result: Any, wanted: Any, ax: Any) -> Any:
    canvas = Canvas(result, ax)
    modes = canvas.modes(wanted, above(result.strain, result.error.strain))
    sizes = [above(mode.strain, mode.error.strain) for mode in modes]
    canvas.note_lost(sizes, "harmonic")
    for mode, size, colour in zip(modes, sizes, canvas.colours(len(modes))):
        canvas.ax.semilogy(mode.n, size, "o-", markersize=4, linewidth=1, color=colour, label=mode_label(mode))
    canvas.whole_ticks()
    name = _strain(canvas, r"\ell mn")
    return canvas.finish("$n$", f"$|{name}|/{canvas.charge}$", legend=MODE)


def recoil(result: Any, ax: Any) -> Any:
    canvas = Canvas(result, ax)
    require_any([above(np.hypot(result.pdot_x, result.pdot_y), result.error)])
    times, time_label = _time(result)
    for values, name, colour in zip((result.pdot_x, result.pdot_y), ("$x$", "$y$"), canvas.colours(2)):
        canvas.ax.plot(times, values, color=colour, label=name)
    canvas.notes.append(rf"summed to $\ell = {result.lmax}$")
    return canvas.finish(time_label, rf"$(dP/du)\,(M/{canvas.charge})^2$")


def memory(result: Any, ax: Any) -> Any:
    canvas = Canvas(result, ax)
    sizes = np.atleast_1d(above(result.change, result.error))
    canvas.note_lost([sizes], "mode")
    gaps = np.atleast_1d(result.l - abs(result.m))
    dots = canvas.ax.scatter(result.l, sizes, c=gaps, vmin=0, vmax=max(1, gaps.max()))
    canvas.ax.set_yscale("log")
    bar = canvas.ax.figure.colorbar(dots, ax=canvas.ax, ticks=canvas.pyplot.MaxNLocator(integer=True))
    bar.set_label(r"$\ell - |m|$", fontsize=14)
    canvas.whole_ticks()
    name = _strain(canvas, r"\ell m")
    return canvas.finish(DEGREE, rf"$|\Delta({name})|/{canvas.charge}$")
