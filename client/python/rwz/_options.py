"""The keywords that several functions take, each with its type and with its meaning for help()."""
import os
from typing import Annotated, Any, Iterable, Literal, TypedDict


class Where(TypedDict, total=False):
    server: Annotated[str, "HOST:PORT of the server. Default: RWZ_SERVER, or that of `rwz login`, or else a private one."]
    cache: Annotated[str | os.PathLike[str], "Use a private server on this cache file. Default: RWZ_CACHE, or else "
                                             "~/.cache/rwz/cache.sqlite."]
    local: Annotated[bool, "Use a private server, even if another is set. Default: False."]
    threads: Annotated[int, "The threads of a private server. Default: every processor."]


class JobOptions(Where, total=False):
    name: Annotated[str, "A name for the job, by which `rwz.attach` finds it. Default: one is made up."]
    progress: Annotated[bool, "Whether to show the progress. Default: in a terminal or a notebook."]


class ModeOptions(TypedDict, total=False):
    lmax: Annotated[int, "Every mode up to this l, with m >= 0. Default: l is added until the sum meets `tol`."]
    modes: Annotated[Iterable[tuple[int, int]] | tuple[int, int],
                     "In place of `lmax`: one mode (l, m), or a list of them. m may be negative."]
    field: Annotated[Literal["gravity", "scalar"], "The field of the small body. Default: gravity."]
    normalization: Annotated[Literal["moncrief", "toolkit", "teukolsky"],
                             "Of the master function psi; teukolsky is for harmonics alone. Default: moncrief."]
    tol: Annotated[float, "The relative tolerance, from 1e-14 to 0.1. Default: 1e-10; 1e-7 on a trajectory or an inspiral; "
                          "1e-4 for a scheme set by hand."]
    tol_scope: Annotated[Literal["total", "mode"],
                         "Whether `tol` is relative to the orbit's whole flux, or to each mode's own. Default: total."]
    precision: Annotated[Literal["double", "extended"], "Of the arithmetic. Default: extended only where it is needed."]


class SchemeOptions(TypedDict, total=False):
    preset: Annotated[Literal["paper-fd", "paper-chebyshev"], "A scheme of arXiv:2306.13153. Default: none."]
    grid: Annotated[Literal["elements", "chebyshev", "finite-difference"], "The radial grid. Default: elements."]
    nodes: Annotated[int, "The nodes in all, or in each element. Default: automatic."]
    jumps: Annotated[int, "The highest derivative whose jump at the particle is corrected. Default: automatic."]
    order: Annotated[int, "Of the time step: even, from 2 to 16. Default: automatic."]
    dtau: Annotated[float, "The time step, in tau = u/4. Default: automatic."]
    initial_data: Annotated[Literal["steady", "zero"], "The periodic state, or a field that starts from zero. Default: steady."]
    tau_max: Annotated[float, "How long zero data is evolved. Default: 2000, or 20 periods if that is more."]


class OrbitNames(TypedDict, total=False):
    radius: Annotated[float, "Of a circular orbit, from 3.01 to 1e4."]
    p: Annotated[float, "With `e`: the semi-latus rectum, in r = p/(1 + e cos chi)."]
    e: Annotated[float, "The eccentricity: up to 0.95, or from 1 on for scattering."]
    energy: Annotated[float, "With `angular_momentum`: per unit mass. Below 1 is bound; from 1 to 2 is scattering or a plunge."]
    angular_momentum: Annotated[float, "With `energy`: per unit mass. 0 is radial infall, and below 0 is retrograde."]
    periastron: Annotated[float, "With `apastron`: the smallest radius of a bound orbit."]
    apastron: Annotated[float, "Its largest radius, up to 2000."]
    velocity: Annotated[float, "With `impact_parameter`: an unbound orbit's speed at infinity, up to 0.866."]
    impact_parameter: Annotated[float, "With `velocity`: the distance by which a straight line would miss the hole."]
    separatrix_offset: Annotated[float, "With `e`, in place of `p`: p - 6 - 2e."]
    retrograde: Annotated[bool, "The mirror image, on which phi falls. Default: False."]
    mass_ratio: Annotated[float, "Beside a bound orbit: the inspiral that starts on it, with mu/M from 1e-7 to 1e-2."]
    initial_phase_r: Annotated[float, "A bound orbit's or an inspiral's radial phase at t = 0, in radians. Default: 0, "
                                      "which is periastron."]
    initial_phase_phi: Annotated[float, "Its azimuthal phase at t = 0, in radians. Default: 0."]
    isco: Annotated[bool, "The plunge that leaves the last stable circular orbit, r = 6."]
    trajectory: Annotated[Any, "Any worldline: (t, r, phi), an array of shape (N, 3), or anything with t, r and phi as "
                               "columns or attributes, such as what `rwz.read_trajectory` gives."]


class Options(ModeOptions, SchemeOptions, JobOptions, total=False):
    """With neither `lmax` nor `modes`, l is added until the sum meets `tol`. None is the same as leaving one out."""


class OrbitOptions(OrbitNames, Options, total=False):
    """Give `radius`; `p` and `e`; `energy` and `angular_momentum`; `periastron` and `apastron`; `velocity` and
    `impact_parameter`; `isco`; or `trajectory`."""


# Their public home.
Options.__module__ = OrbitOptions.__module__ = "rwz.submit"
