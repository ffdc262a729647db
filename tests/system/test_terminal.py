"""What a person sees on a terminal: tables that fit, the answer last, help, and suggestions."""
import re
import unicodedata

import pytest

from harness import reference, wait_until

SCREEN = 23  # lines above the prompt
LIST = "name,p,e\nfirst one,10,0.1\n" + "黑洞" * 30 + ",12,0\nfly by,20,1.5\n"
# Each with some words of its answer.
COMMANDS = {
    "orbit --p 10 --e 0.5": "radial period = 433.9",
    "orbit --radius 7 --mass-ratio 1e-2 --mass 1e6": "cycles",
    "flux --radius 10": "edot_inf   6.15037254",
    "flux --p 10 --e 0.2 --lmax 3": "de/dt",
    "flux --velocity 0.3 --impact-parameter 20 --lmax 2 --tol 1e-5": "angular_momentum_hor",
    "particle --p 10 --e 0.2 --lmax 3 --time 0:100:10": "outer_re",
    "waveform --p 10 --e 0.5 --mode 2,2": "of the mode (2,2)",
    "waveform --radius 10 --lmax 4 --at horizon": "(2,2), the strongest",
    "waveform --p 10 --e 0.2 --mode 2,2 --at particle": "psi_inner_re",
    "waveform --radius 7 --mass-ratio 1e-2 --lmax 3 --tol 1e-5": "peak of the strain of (2,2)",
    "waveform --radius 10 --lmax 4 --inclination 1 --mass 1e6 --small-mass 10 --distance 1000": "|h_cross|",
    "waveform --radius 10 --lmax 2 --snapshot 1 --snapshot 2": "|psi|",
    "spectrum --energy 1 --angular-momentum 0 --lmax 2 --tol 1e-4": "The largest sample",
    "harmonics --p 10 --e 0.5 --lmax 3": "most energy",
    "recoil --isco --lmax 3 --tol 1e-4 --mass-ratio 1e-3": "km/s",
    "memory --p 20 --e 1.5 --inclination 1": "(h_plus, h_cross)",
    "selfforce --radius 10 --metric": "delta_u    -1.29122274",
    "selfforce --field scalar --p 10 --e 0.1 --tol 1e-4": "phi_regular",
    "converge --radius 10 --mode 2,2 --vary step": "fitted order",
    "tail --l 1": "quasinormal frequency",
    "sweep --separatrix-offset log:1:20:20 --e 0,0.1 --lmax 2": "40 orbits",
    "sweep --radius 8,10 --selfforce": "delta_u",
    "sweep orbits.csv --lmax 2 --tol 1e-5": "3 orbits",
}


def width_of(line):
    return sum(2 if unicodedata.east_asian_width(letter) == "W" else 1 for letter in line)


def too_wide(lines, width=80):
    return [line for line in lines if width_of(line) > width]


def numbers_in(lines):
    return {number for line in lines if not line.startswith("#") for number in re.findall(r"-?\d\.?\d*e[-+]\d+", line)}


@pytest.mark.parametrize("command", COMMANDS)
def test_no_line_wraps_and_the_answer_is_on_the_last_screen(home, command):
    (home.folder / "orbits.csv").write_text(LIST)
    lines = home.on_terminal(command)
    assert too_wide(lines) == [] and len(lines) < 2 * SCREEN
    assert COMMANDS[command] in "\n".join(lines[-SCREEN:])
    everything = home.on_terminal(command + " --all")
    assert too_wide(everything) == []
    assert numbers_in(everything) == numbers_in(home.run(command).stdout.splitlines())


@pytest.mark.parametrize("width", [60, 132])
def test_other_widths_are_used(home, width):
    lines = home.on_terminal("flux --radius 10 --lmax 3 --all", width=width)
    assert too_wide(lines, width) == [] and max(map(len, lines)) > width - 30


def test_the_sums_by_l_are_those_of_the_reference(home):
    modes = reference("circular_modes.csv", "field", "radius")["grav", "10"]
    rows = [line.split() for line in home.on_terminal("flux --radius 10 --lmax 5") if re.match(r"\d ", line)]
    assert [row[0] for row in rows] == ["2", "3", "4", "5"]
    for degree, flux, *_ in rows:
        assert float(flux) == pytest.approx(sum(float(row["edot_inf"]) for row in modes if row["l"] == degree), rel=1e-6)


def test_a_pipe_gets_every_row_unless_it_asks_for_few(home):
    assert len(home.run("flux --radius 10 --lmax 10").stdout.splitlines()) > 63
    assert home.run("flux --radius 10 --lmax 10 --brief").stdout.splitlines() == home.on_terminal("flux --radius 10 --lmax 10")


def test_a_missed_tolerance_shows_in_brief(home):
    lines = home.on_terminal("flux --radius 10 --lmax 5 --nodes 3 --tol 1e-9", status=3)
    assert too_wide(lines) == [] and any(re.match(r"2 .* missed$", line) for line in lines)
    assert any(line.startswith("rwz: warning") for line in lines[-SCREEN:])


def test_a_job_that_broke_off_shows_only_the_l_that_are_whole(home, server):
    home.run(f"flux --p 10 --e 0.8 --lmax 60 --detach --name cut {server.at}")
    wait_until(lambda: home.json(f"jobs show cut {server.at}")["progress"]["done"] > 15)
    home.run(f"jobs cancel cut {server.at}")
    done = {(mode["l"], mode["m"]) for mode in home.json(f"jobs watch cut {server.at}", status=1)["modes"]}
    lines = home.on_terminal(f"jobs watch cut {server.at}", status=1)
    shown = [int(found[1]) for line in lines if (found := re.match(r" ?(\d+) ", line))]
    assert shown and all((degree, degree) in done for degree in shown) and "broke off" in "".join(lines)


def test_total_gives_the_sum_alone(home):
    whole = home.json("flux --p 10 --e 0.2 --lmax 3")
    alone = home.json("flux --p 10 --e 0.2 --lmax 3 --total")
    assert "modes" not in alone and alone["total"] == whole["total"]
    (row,) = home.csv("flux --p 10 --e 0.2 --lmax 3 --total")
    assert float(row["edot_inf"]) == whole["total"]["edot_inf"] and float(row["rates_p"]) == whole["total"]["rates"]["p"]
    table = [line for line in home.run("flux --p 10 --e 0.2 --lmax 3 --total").stdout.splitlines() if line[0] != "#"]
    assert len(table) == 2 and table[1].startswith("sum")
    spectrum = "spectrum --energy 1 --angular-momentum 0 --lmax 2 --tol 1e-4"
    assert [float(row["de_domega"]) for row in home.csv(spectrum, "--total")] == [
        sample["de_domega"] for sample in home.json(spectrum)["total"]["samples"]]
    assert len(home.csv("memory --p 20 --e 1.5 --total")) == 1
    assert "no total" in home.run("recoil --radius 10 --lmax 3 --total", status=2).stderr


def test_a_servers_lists_fit(home, server):
    name = "a-job-with-a-name-that-is-rather-long"
    home.run(f"waveform --p 10.123456789 --e 0.123456789 --mode 2,2 --name {name} {server.at}")
    for command in ("jobs list", f"jobs show {name}", f"jobs watch {name}", "cache list", "cache stats", "cache verify"):
        assert too_wide(home.on_terminal(f"{command} {server.at}")) == []
    assert name in "".join(home.on_terminal(f"jobs list {server.at}"))
    assert "has no sum" in home.run(f"jobs watch {name} --total {server.at}", status=2).stderr


@pytest.mark.parametrize("program", ["rwz", "rwzd"])
def test_help_fits_and_all_of_it_can_be_had(home, program):
    def commands(path):
        listed = home.run(f"{path} --help", program=program).stdout.partition("Subcommands:\n")[2].partition("\n\n")[0]
        return [path, *(own for word in re.findall(r"^  (\w+)", listed, re.MULTILINE) for own in commands(f"{path} {word}"))]

    def flags(lines):
        return {found[1] for line in lines if (found := re.match(r"  (--\S+)", line))}

    for path in commands(""):
        short, whole = (home.on_terminal(f"{path} {flag}", program=program) for flag in ("--help", "--help-all"))
        assert too_wide(short + whole) == []
        assert flags(short) <= flags(whole) == flags(home.run(f"{path} --help", program=program).stdout.splitlines())


def test_help_leads_with_the_main_flags(home):
    lines = home.on_terminal("help flux")
    text = "\n".join(lines)
    assert len(lines) <= SCREEN + 2 and "--radius" in text and "--tol" in text and "--nodes" not in text


@pytest.mark.parametrize("words, advice", [
    ("flux --raduis 10", "no flag --raduis; did you mean --radius?"), ("flx --radius 10", "no command flx; did you mean flux?"),
    ("help flx", "did you mean flux?"), ("flux --mass_ratio=1e-3", "did you mean --mass-ratio?"),
    ("flux -radius 10", "did you mean --radius?"), ("flux --tolerance 1e-3", "did you mean --tol?"),
    ("flux --ecc 0.1", "did you mean --e?"), ("cache", "one of its commands: stats, list"), ("flux --p 8:9:1", "rwz sweep"),
    ("jobs lst", "did you mean list?"), ("tail --ll 2", "did you mean --l?"),
    ("flux --radius 10 first second", '"first" was not expected'), ("flux --zebra", "no flag --zebra.\n"),
    ("flux --\033[2J", "no flag --?[2J")])
def test_a_slip_gets_a_suggestion(home, words, advice):
    assert advice in home.run(words, status=2).stderr


def test_nodes_get_an_exponential_fit_and_finite_differences_a_power(home):
    study = home.json("converge --radius 10 --mode 2,2 --vary nodes --grid chebyshev --values 20,30,40")
    first, _, last = (point["relative_error"] for point in study["points"])
    assert last / first == pytest.approx(2.718281828459045 ** (-20 * study["rate"]))
    assert "exponential" in home.run("converge --radius 10 --mode 2,2 --vary nodes").stdout
    assert "rate" not in home.json("converge --radius 10 --mode 2,2 --vary nodes --grid finite-difference")
