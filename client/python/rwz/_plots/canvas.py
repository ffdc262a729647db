"""What all plots share: the axes, the colours, the legend, and saying what is not drawn."""
from typing import Any, Iterable, Sequence

import numpy as np

from .._optional import optional_module
from .._text import counted, orbit_text

_FONT = 13
_MOST_CURVES = 8  # more cannot be told apart


def require(name: str, value: Any, choices: Iterable[str]) -> None:
    if value not in (allowed := list(choices)):
        raise ValueError(f"{name} = {value!r} is not allowed: it must be one of {', '.join(allowed)}")


def above(values: Any, errors: Any) -> Any:
    """The sizes, for a logarithmic axis, on which a number that is lost in its error would pass for a result."""
    return np.where(np.abs(values) > errors, np.abs(values), np.nan)


def require_any(values: Iterable[Any]) -> None:
    if not any(np.isfinite(own).any() for own in values):
        raise ValueError("there is nothing to draw: every number is zero, missing or lost in its error")


def mode_label(mode: Any) -> str:
    return f"$({mode.l}, {mode.m})$"


class Canvas:
    """`notes` go under the title. A figure is made only when it is first drawn on, so that a refusal leaves none."""

    def __init__(self, result: Any, ax: Any) -> None:
        self._result, self._ax = result, ax
        self.pyplot = optional_module("matplotlib.pyplot", "plot()", "the command line's --plot draws with gnuplot")
        self.scalar = result.info.get("field") == "scalar"
        self.charge = "q" if self.scalar else r"\mu"
        self.notes: list[str] = []

    @property
    def ax(self) -> Any:
        if self._ax is None:
            self._ax = self.pyplot.subplots(figsize=(8, 5), layout="constrained")[1]
        return self._ax

    def colours(self, count: int, ordered: bool = False) -> list[Any]:
        """All different. Those of curves that are `ordered` run from dark to light."""
        if count <= 10 and not ordered:
            return list(self.pyplot.get_cmap("tab10").colors[:count])
        scale = self.pyplot.get_cmap("viridis" if ordered else "turbo")(np.linspace(0, 1, 256))
        places = np.linspace(0, 225, count) if ordered else np.linspace(10, 245, count)
        return list(zip(*(np.interp(places, np.arange(256), channel) for channel in scale.T)))

    def modes(self, wanted: Any, sizes: Any, most: int = _MOST_CURVES) -> list[Any]:
        """Each mode that is `wanted`; or else the strongest by `sizes`, which has the modes on its first axis."""
        result = self._result
        if wanted is not None:
            return [result[mode] for mode in np.reshape(list(wanted), (-1, 2))]
        strength = np.nan_to_num(np.abs(sizes)).reshape(len(result.modes), -1).max(axis=1)
        places = sorted(place for place in np.argsort(-strength, kind="stable")[:most] if strength[place] > 0)
        if not places:
            require_any([])
        if len(places) < np.count_nonzero(strength):
            self.notes.append(f"the {len(places)} strongest of {len(strength)} modes; modes= chooses others")
        elif len(places) < len(strength):
            self.notes.append(f"not drawn: {counted(len(strength) - len(places), 'mode')} at zero or lost in the error")
        return [result[result.modes[place]] for place in places]

    def note_lost(self, values: Sequence[Any], noun: str) -> None:
        """Of what `above` gave."""
        require_any(values)
        if lost := sum(np.count_nonzero(np.isnan(own)) for own in values):
            self.notes.append(f"not drawn: {counted(lost, noun)} at zero or lost in the error")

    def whole_ticks(self) -> None:
        self.ax.xaxis.set_major_locator(self.pyplot.MaxNLocator(integer=True, min_n_ticks=1))

    def finish(self, x: str, y: str, title: str = "", legend: str | None = None) -> Any:
        """The legend goes beside the curves, as it would hide some of them anywhere else."""
        ax = self.ax
        ax.set_xlabel(x, fontsize=_FONT + 1)
        ax.set_ylabel(y, fontsize=_FONT + 1)
        ax.tick_params(labelsize=_FONT - 1)
        notes = self.notes + ([] if self._result.tolerance_met else ["the tolerance was not met"])
        lines = [title or orbit_text(self._result.info), *notes]
        ax.set_title("\n".join(filter(None, lines)), fontsize=_FONT - 1)
        if entries := len(ax.get_legend_handles_labels()[0]):
            ax.legend(title=legend, fontsize=_FONT - 2, title_fontsize=_FONT - 1, loc="upper left", bbox_to_anchor=(1, 1),
                      frameon=False, handlelength=1.3, handletextpad=0.5, borderaxespad=0.2, ncol=1 + (entries - 1) // 16)
        return ax
