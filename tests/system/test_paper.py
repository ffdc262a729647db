"""arXiv:2306.13153 by its own two schemes, and the diagnostics."""
import xml.etree.ElementTree

import pytest

from harness import by_mode, number, reference, wait_until

PAPER = "--radius 7.9456"


def test_paper_fd_gives_the_total_and_knows_its_error(home):
    (row,) = reference("circular_totals.csv", "radius", "lmax")["7.9456", "5"]
    total = home.json(f"flux {PAPER} --lmax 5 --preset paper-fd")["total"]
    for name in "edot_inf", "ldot_inf":
        assert abs(total[name] - float(row[name])) <= total["error"][name] <= 1e-8 * total[name]


def test_the_papers_fluxes(home):
    modes = by_mode(home.json(f"flux {PAPER} --lmax 5"))
    for row in reference("paper_fluxes.csv")[()]:
        for name in "edot_inf", "ldot_inf":
            digits, exponent = row[name].split("e")
            assert abs(modes[row["l"], row["m"]][name] - float(row[name])) < 10.0 ** (int(exponent) - len(digits) + 2)


def test_paper_chebyshev_gives_the_papers_limits(home):
    modes = by_mode(home.json(f"particle {PAPER} --lmax 5 --preset paper-chebyshev --time 39995.364476 "
                              "--normalization toolkit"))
    for row in reference("paper_limits.csv")[()]:
        found = number(modes[row["l"], row["m"]]["samples"][0][row["side"]][row["quantity"]])
        assert abs(found - complex(float(row["re"]), float(row["im"]))) <= 5e-6, row


def test_paper_chebyshev_is_seen_to_fail_far_out(home):
    result = home.run("particle --radius 100 --mode 2,2 --preset paper-chebyshev", status=3)
    assert "scheme fails" in result.stderr


# The frequencies are from L. Stein's qnm package.
@pytest.mark.parametrize("flags, indices, frequency", [
    ("--l 0", (2, 3), None), ("--l 1", (3, 5), None), ("--l 2", (4, 7), 0.4836438722 - 0.0967587760j),
    ("--l 2 --parity polar", (4, 7), 0.3736716844 - 0.0889623157j),
    ("--l 3 --field gravity --tau-max 40 --precision double", None, 0.5994432884 - 0.0927030479j)])
def test_tails_and_ringing(home, flags, indices, frequency):
    tail = home.json(f"tail {flags}", status=0 if indices else 3)
    if indices:
        assert (tail["index_inf"], tail["index_hor"]) == pytest.approx(indices, abs=0.05)
    if frequency:
        assert abs(number(tail["quasinormal_frequency"]) - frequency) < 1e-5


@pytest.mark.parametrize("flags, order", [
    ("--vary step --order 2", 2), ("--vary step", 4), ("--vary step --order 8 --quantity particle", 8),
    ("--vary nodes --preset paper-fd --initial-data steady --quantity particle", 4)])
def test_converge_fits_the_order(home, flags, order):
    assert home.json(f"converge {PAPER} --mode 2,2 {flags}")["order"] == pytest.approx(order, abs=0.3)


@pytest.mark.parametrize("setting", ["nodes", "jumps", "tau-max", "step --preset paper-fd"])
def test_converge_shows_errors_falling(home, setting):
    errors = [point["relative_error"] for point in home.json(f"converge {PAPER} --mode 2,2 --vary {setting}")["points"]]
    assert errors[-1] < 1e-3 * errors[0]


def test_converge_fits_no_order_to_errors_of_order_one(home):
    assert "order" not in home.json(f"converge {PAPER} --mode 2,2 --preset paper-fd --vary step --values 1,0.5,0.25")


def test_a_snapshot_joins_the_boundaries_and_the_limits(home):
    flags = "--p 10 --e 0.3 --mode 2,-1"
    points = home.json(f"waveform {flags} --snapshot 1234.5")["snapshots"][0]["points"]
    (sample,) = home.json(f"waveform {flags} --from 4938 --to 4938")["modes"][0]["samples"]
    at = sample["particle"]
    sides = [point for point in points if point["sigma"] == pytest.approx(2 / at["r"], rel=1e-14)]
    assert [number(point["psi"]) for point in (points[0], *sides, points[-1])] == pytest.approx(
        [number(value) for value in (sample["psi_inf"], at["psi_outer"], at["psi_inner"], sample["psi_hor"])], abs=1e-10)


def test_a_waveform_from_zero_data_rings_and_settles(home):
    flags = f"waveform {PAPER} --mode 2,-2 --from 0 --to 4000 --step 3.3"
    steady, first, again = (home.json(f"{flags} --initial-data {data}")["modes"][0] for data in ("steady", "zero", "zero"))
    assert again["cached"] and again["samples"] == first["samples"] and len(first["samples"]) == 1213
    junk = [abs(number(a["strain"]) - number(b["strain"])) for a, b in zip(steady["samples"], first["samples"])]
    assert number(first["samples"][0]["strain"]) == 0 and junk[20] > 1e-4 and junk[-1] < 1e-10
    assert junk[20] == pytest.approx(first["samples"][20]["error"]["strain"], rel=1e-6)


def test_a_waveform_streams_while_it_evolves_and_waits_for_no_reader(home, server):
    flags = f"waveform {PAPER} --mode 2,2 --initial-data zero --step 1 {server.at} --format csv"
    reader = home.start(f"{flags} --to 5e6 --name long")
    assert reader.stdout.readline().startswith("l,m,u,") and reader.stdout.readline().startswith("2,2,0,")
    assert server.status()["modes_computed"] == 0
    wait_until(lambda: server.status()["cached_modes"] > 100)
    home.run(f"jobs cancel long {server.at}")
    wait_until(lambda: server.status()["cached_modes"] == 0)


@pytest.mark.parametrize("command, label", [
    (f"flux {PAPER} --lmax 4", "dE/dt"), (f"waveform {PAPER} --mode 2,2", "retarded time"),
    (f"waveform {PAPER} --mode 2,2 --portrait --at horizon", "at the horizon"),
    (f"waveform {PAPER} --mode 2,2 --snapshot 0", "2M/r"), (f"converge {PAPER} --mode 2,2 --vary step", "order"),
    (f"particle {PAPER} --mode 2,2", "inner limit"), ("tail --l 0", "local power index")])
def test_plots_are_labelled(home, command, label):
    name = "it's `a` \"plot\" $(x).svg"
    home.run(command, "--plot", name)
    assert label in "".join(xml.etree.ElementTree.parse(home.folder / name).getroot().itertext())


@pytest.mark.parametrize("name, start", [("a.png", b"\x89PNG"), ("|a.PDF", b"%PDF")])
def test_plot_formats(home, name, start):
    home.run(f"flux {PAPER} --lmax 3 --plot", name)
    assert (home.folder / name).read_bytes().startswith(start)


def test_without_gnuplot_the_numbers_are_still_printed(home):
    result = home.run(f"flux {PAPER} --lmax 2 --plot a.png", env={"PATH": str(home.folder)}, status=1)
    assert "apt install gnuplot" in result.stderr and "1.7062" in result.stdout
    assert [file.name for file in home.folder.iterdir()] == [".cache"]
