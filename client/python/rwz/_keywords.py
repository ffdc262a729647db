"""A function's keywords, made known to help(), to inspect.signature and to a user who misspells one."""
import difflib
import functools
import inspect
import textwrap
import typing
from typing import Any, Callable, Iterable, TypeVar

from ._options import JobOptions, ModeOptions, OrbitNames, SchemeOptions

Function = TypeVar("Function", bound=Callable[..., Any])

_HEADINGS = {"The orbit": OrbitNames, "Modes and accuracy": ModeOptions, "A scheme set by hand, on a bound orbit": SchemeOptions,
             "Where it runs": JobOptions}
_HINTS = {name: hint for group in _HEADINGS.values() for name, hint in group.__annotations__.items()}
# Other codes' words and the command line's, which are too unlike ours to be found by their spelling.
_SYNONYMS = {"r": "radius", "r0": "radius", "eccentricity": "e", "ecc": "e", "E": "energy", "L": "angular_momentum",
             "b": "impact_parameter", "v": "velocity", "l": "modes", "m": "modes", "tolerance": "tol", "rtol": "tol",
             "from": "start", "from_": "start", "to": "stop", "end": "stop", "dt": "step", "step": "dtau", "t": "times",
             "nu": "mass_ratio", "q": "mass_ratio", "M": "mass", "mu": "small_mass", "iota": "inclination", "file": "orbits"}
_ELSEWHERE = {"output": "call .save(path) on the result", "plot": "call .plot() on the result",
              "format": "call .to_pandas() or .save(path) on the result", "snapshot": "call rwz.snapshot",
              "detach": "call the function of this name in rwz.submit", "slurm": "a cluster is for the command line"}


def names_of(*groups: Any, without: str = "") -> list[str]:
    return [name for group in groups for name in group.__annotations__ if name not in without.split()]


def _unexpected(function: str, keyword: str, known: list[str]) -> TypeError:
    close = difflib.get_close_matches(keyword.lower(), known, 1, cutoff=0.7)
    if _SYNONYMS.get(keyword) in known:
        close = [_SYNONYMS[keyword]]
    advice = _ELSEWHERE.get(keyword) or (f"did you mean {close[0]!r}?" if close else "help() lists those that it takes")
    return TypeError(f"{function}() got the unexpected keyword {keyword!r}; {advice}")


def _entry(name: str, meaning: str | None) -> str:
    kind, usual = typing.get_args(_HINTS[name]) if name in _HINTS else (None, "")
    choices = ", ".join(map(repr, typing.get_args(kind))) if typing.get_origin(kind) is typing.Literal else ""
    text = " ".join(filter(None, (choices and f"One of {choices}.", meaning or usual)))
    assert text, f"{name} has no meaning"
    return textwrap.fill(text, 100, initial_indent=f"  {name:<18} ", subsequent_indent=" " * 21)


def keywords(shared: Iterable[str] = (), tolerated: Iterable[str] = (), /, **meanings: str) -> Callable[[Function], Function]:
    """`shared` are the keywords that the function takes through **options, and `meanings` explain its own or replace the
    usual ones. `tolerated` are passed on but not listed, so that the server can say why they do not apply."""
    def decorate(function: Function) -> Function:
        signature = inspect.signature(function)
        own = [each.replace(annotation=each.empty) for each in signature.parameters.values()]
        rest = [own.pop()] if own[-1].kind is own[-1].VAR_KEYWORD else []
        listed = own + [inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None) for name in shared]
        known = [parameter.name for parameter in listed]
        allowed = {*known, *tolerated}

        @functools.wraps(function)
        def checked(*arguments: Any, **given: Any) -> Any:
            if unknown := given.keys() - allowed:
                raise _unexpected(function.__name__, min(unknown), known)
            return function(*arguments, **given)

        sections = {"Keywords": [name for name in known if name not in _HINTS],
                    **{heading: [name for name in names_of(group) if name in known] for heading, group in _HEADINGS.items()}}
        checked.__doc__ = "\n\n".join([inspect.getdoc(function) or "", *(
            "\n".join([f"{heading}:", *(_entry(name, meanings.get(name)) for name in names)])
            for heading, names in sections.items() if names)])
        setattr(checked, "__signature__", inspect.Signature(listed + rest, return_annotation=signature.return_annotation))
        return typing.cast(Function, checked)

    return decorate
