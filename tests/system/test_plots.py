"""What a plot shows, and what it says that it leaves out. The pictures are SVG, whose text and colours can be read."""
import re
from xml.etree import ElementTree

import pytest

from harness import plot_texts

ECCENTRIC = "--p 10 --e 0.2 --tol 1e-3"
INFALL = "--energy 1 --angular-momentum 0 --tol 1e-2"
SVG = "{http://www.w3.org/2000/svg}"


def texts(home, job, **options):
    home.run(f"{job} --plot plot.svg", **options)
    return plot_texts(home.folder / "plot.svg")


def layers(home):
    """What gnuplot drew for each curve or map, as SVG."""
    groups = ElementTree.parse(home.folder / "plot.svg").iter(f"{SVG}g")
    return [ElementTree.tostring(group, "unicode") for group in groups if group.get("id", "").startswith("gnuplot_plot")]


def colours(layer):
    return set(re.findall(r"rgb\([ \d,]+\)", layer))


@pytest.mark.parametrize("job, labels", [
    (f"flux {ECCENTRIC} --lmax 3", {"dE/dt [μ2/M2]", "into the horizon"}),
    ("orbit --p 10 --e 0.5", {"x = r cos φ [M]", "horizon"}),
    ("particle --radius 10 --lmax 3", {"|Ψ| of each m [μ]", "inner limit"}),
    ("particle --radius 10 --mode 2,2 --time 0:100:2", {"Re Ψ, outer limit [μ]", "(2,2)"}),
    ("waveform --radius 10 --mode 2,-2", {"r hℓm [μ]", "Re (2,−2)", "Im (2,−2)"}),
    (f"waveform {ECCENTRIC} --mode 2,0 --mode 3,0", {"Re (2,0)", "Im (3,0)"}),
    ("waveform --radius 10 --lmax 2 --inclination 1 --mass 1e6 --small-mass 10 --distance 1000", {"h×", "strain h [10−22]"}),
    ("waveform --radius 10 --mode 2,2 --snapshot 0 --snapshot 5", {"Im Ψ [μ]", "(2,2), τ = 5"}),
    (f"spectrum {INFALL} --mode 2,0 --mode 2,2", {"dE/dω [μ2]", "sum of all"}),
    ("selfforce --radius 10 --field scalar --tol 1e-4", {"Fφ", "ΦR"}),
    ("sweep --velocity 0.5 --impact-parameter 20,25 --mode 2,2 --tol 0.1", {"b [M]", "v = 0.5"})])
def test_labels_are_typeset(home, job, labels):
    found = texts(home, job)
    assert labels <= found
    assert not [text for text in found if re.search(r"[_^${}\\]|\de[-+]\d", text)]


@pytest.mark.parametrize("job", [
    "waveform", "waveform --portrait", "waveform --snapshot 0", "particle --time 0:50:1", "harmonics"])
def test_modes_that_are_left_out_are_counted_and_the_rest_have_a_colour_each(home, job):
    found = texts(home, f"{job} {ECCENTRIC} --lmax 4")
    assert any("the 8 strongest of 12 modes" in text for text in found)
    named = {match[0] for text in found if (match := re.search(r"\(\d,\d\)", text))}
    assert len(named) == 8 and {"(2,2)", "(3,3)"} <= named and "(4,1)" not in named
    assert len(set.union(*map(colours, layers(home)))) == 8


def test_what_vanishes_is_named_and_not_drawn(home):
    assert any("1 of the 3 modes" in text for text in texts(home, "waveform --radius 10 --field scalar --lmax 1"))
    found = texts(home, f"flux {INFALL} --lmax 2")
    assert "Not drawn, as it is zero or lost in its error: |L|" in found and "|L| [μ2]" not in found


@pytest.mark.parametrize("job, reason", [
    (f"selfforce {ECCENTRIC} --lmax 3", "no regularised modes"), ("flux --radius 10 --mode 2,0", "zero"),
    ("waveform --radius 10 --field scalar --mode 1,0", "zero"), ("sweep --radius 1,2", "no orbit")])
def test_nothing_to_draw_is_an_error_that_keeps_the_numbers(home, job, reason):
    numbers = home.start(f"{job} --format csv").communicate()[0]
    result = home.run(f"{job} --format csv --plot plot.png", status=1)
    assert re.search(f"no plot was made, as .*{reason}", result.stderr)
    assert result.stdout.replace("true", "false") == numbers.replace("true", "false") != ""  # but for `cached`
    assert not (home.folder / "plot.png").exists()


@pytest.mark.parametrize("flags, closer", [("", True), ("--from -50 --to 50", False), ("--from 500 --to 2000", False)])
def test_an_encounter_gets_a_closer_look_if_it_is_a_small_part_of_the_plot(home, flags, closer):
    assert ("Close to periastron" in texts(home, f"waveform --p 20 --e 1.5 --mode 2,2 --tol 1e-2 {flags}")) == closer


def test_a_single_sample_is_marked(home):
    texts(home, "waveform --radius 10 --mode 2,2 --from 5 --to 5")
    assert ["#gpPt" in layer for layer in layers(home)] == [True, True]


def test_a_missed_tolerance_is_said(home):
    note = "Some of these results missed their tolerance."
    assert note in texts(home, "selfforce --radius 10 --lmax 8", status=3)
    assert note not in texts(home, "selfforce --radius 10 --tol 1e-4")


def test_a_grid_is_a_map_with_a_tile_for_each_orbit_that_exists(home):
    """Of these twelve, p = 6.5 with e = 0.3 lies inside the separatrix."""
    found = texts(home, "sweep --p 6.5:9.5:1 --e 0,0.1,0.3 --lmax 2 --tol 1e-2 --skip-invalid")
    assert {"separatrix", "e = 0.3", "Not drawn, for lack of a result: 1 of the 12 orbits."} <= found
    assert layers(home)[0].count("polygon fill") + layers(home)[0].count("polygon points") == 11


@pytest.mark.parametrize("orbits, axis, curves", [("--radius 8:12:1", "r [M]", 2), ("--p 10 --e 0.1:0.3:0.1", "e", 3)])
def test_a_line_of_orbits_is_drawn_along_the_number_that_varies(home, orbits, axis, curves):
    assert axis in texts(home, f"sweep {orbits} --lmax 2 --tol 1e-2")
    assert len(layers(home)) == curves


def test_each_value_of_an_irregular_list_is_drawn_or_counted(home):
    (home.folder / "list.csv").write_text("p,e\n" + "".join(f"{10 + k * 7 % 40},{k / 400}\n" for k in range(40)))
    found = " ".join(texts(home, "sweep list.csv --lmax 2 --tol 0.1"))
    lost = int(re.search(r"lost in the error: (\d+) of the values", found)[1])
    # At this tolerance a small de/dt is lost, and the circle has none.
    assert sum(layer.count("#gpPt") for layer in layers(home)) + lost == 40 + 40 + 39
