"""The numbers of inspirals, against other methods and against geodesics; and how long ones are cached and resumed."""
import json
import math
import re
import signal

import numpy as np
import pytest

from harness import Home, Server, by_mode, mode_flags, number, numbers_of, reference, wait_until

ECCENTRIC = "--p 10 --e 0.4"
# Amplitude, frequency and delay after (2,2) of a test mass's merger: the constants in the source of TEOBResumS.
PUBLISHED_PEAKS = {("2", "2"): (1.44959, 0.273356, 0), ("2", "1"): (0.52388, 0.29064, 11.76),
                   ("3", "3"): (0.56602, 0.45413, 3.43), ("4", "4"): (0.27662, 0.63566, 5.28)}


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    """One cache for all of these, so that the fluxes are computed once."""
    home = Home(tmp_path_factory.mktemp("inspirals"))
    yield home
    home.close()


def course_at(home, orbit, t):
    return home.json(f"orbit {orbit} --from {t!r} --to {t!r}")["samples"][0]


def strains(mode):
    return np.array([number(sample["strain"]) for sample in mode["samples"]])


def energy_of(sample):
    p, e = sample["p"], sample["e"]
    return math.sqrt(((p - 2) ** 2 - 4 * e * e) / (p * (p - 3 - e * e)))


def momentum_of(sample):
    return sample["p"] / math.sqrt(sample["p"] - 3 - sample["e"] ** 2)


def entries(home):
    return home.json("cache stats")["entries"]


@pytest.mark.parametrize("row", reference("adiabatic_inspirals.csv")[()], ids=lambda row: f"e0={row['e0']},p={row['p']}")
def test_the_course_is_that_of_a_frequency_domain_code(lab, row):
    ratio = 1e-6
    found = course_at(lab, f"--p {row['p0']} --e {row['e0']} --mass-ratio {ratio}", float(row["nu_t"]) / ratio)
    assert (found["p"], found["e"]) == pytest.approx((float(row["p"]), float(row["e"])), rel=1e-7)
    for phase in "phase_phi", "phase_r":
        assert ratio * found[phase] == pytest.approx(float(row[f"nu_{phase}"]), rel=1e-7)
        assert ratio * abs(found[phase] - float(row[f"nu_{phase}"]) / ratio) <= ratio * found["phase_error"] + 3e-9


def test_a_merger_obeys_hamiltons_equations(lab):
    """They are stepped in t with the classical Runge-Kutta rule, on one polynomial through other orbits' fluxes."""
    ratio, start = 1e-3, 8
    speeds = 0.3 + 0.165 * np.cos(np.pi * np.arange(17) / 16)
    totals = [lab.json(f"flux --radius {v ** -2!r} --tol 1e-9")["total"] for v in map(float, speeds)]
    factor = np.polynomial.Chebyshev.fit(speeds, [(total["edot_inf"] + total["edot_hor"]) / (6.4 * v ** 10) * (1 - 3 * v * v)
                                                  for v, total in zip(speeds, totals)], 16)

    def rates(state):
        r, _, radial, momentum = state
        lapse = 1 - 2 / r
        energy = math.sqrt(radial ** 2 + lapse * (1 + (momentum / r) ** 2))
        omega = lapse * momentum / (r * r * energy)
        force = lapse / energy * (momentum ** 2 * (r - 3) / r ** 4 - 1 / r ** 2)
        torque = -6.4 * ratio * r ** 4 * omega ** 5 * factor(r * omega) / (1 - 3 * (r * omega) ** 2)
        return np.array([lapse * radial / energy, omega, force, torque])

    def slow_fall(r):
        """The radial momentum that keeps L that of a circular orbit."""
        return rates([r, 0, 0, r / math.sqrt(r - 3)])[3] * 2 * (r - 3) / (r - 6) * math.sqrt(r)

    # With less, the start would have an eccentricity.
    pull = slow_fall(start) * (slow_fall(start + 1e-3) - slow_fall(start - 1e-3)) / 2e-3
    state = np.array([start, 0, slow_fall(start), start * math.sqrt((1 + start ** 2 * pull) / (start - 3))])
    t = 0
    while state[0] > 2.6:
        step = 1 if state[0] > 6.2 else 0.125
        first = rates(state)
        second = rates(state + step / 2 * first)
        third = rates(state + step / 2 * second)
        state = state + step / 6 * (first + 2 * second + 2 * third + rates(state + step * third))
        t += step
    found = course_at(lab, f"--radius {start} --mass-ratio {ratio}", t)
    assert t > 18_000 and "p" not in found
    assert found["r"] == pytest.approx(state[0], abs=1e-4) and found["phi"] == pytest.approx(state[1], abs=1e-4)


def test_the_peaks_are_the_published_ones_and_tend_to_the_iscos(lab):
    rows = reference("isco_plunge.csv")[()]
    distances = []
    for ratio in 1e-3, 1e-4, 1e-5:
        orbit = f"--radius 7 --mass-ratio {ratio}"
        crossing = lab.json(f"orbit {orbit} --to 0")["inspiral_summary"]["duration"]
        modes = by_mode(lab.json(f"waveform {orbit} {mode_flags(rows)} --mode 3,3 --mode 4,4 --from {crossing - 100} --step 100"))
        peaks = [modes[row["l"], row["m"]]["peak"] for row in rows]
        distances.append([[abs(peak["u"] - crossing - float(row["peak_u"])),
                           abs(peak["amplitude"] / float(row["peak_amplitude"]) - 1),
                           abs(peak["frequency"] / float(row["peak_frequency"]) - 1)] for row, peak in zip(rows, peaks)])
        for mode, (amplitude, frequency, delay) in PUBLISHED_PEAKS.items() if ratio == 1e-3 else ():
            peak = modes[mode]["peak"]
            assert (peak["amplitude"], peak["frequency"]) == pytest.approx((amplitude, frequency), rel=0.01)
            assert peak["u"] - modes["2", "2"]["peak"]["u"] == pytest.approx(delay, abs=0.1)
    # What a plunge has lost by then goes as the power 4/5 of the mass ratio, which is 6.3 for each decade.
    worst = np.max(distances, axis=1)
    assert ((worst[:-1] / worst[1:] > 4) & (worst[:-1] / worst[1:] < 12)).all() and (worst[-1, 1:] < 3e-4).all()


def test_the_iscos_own_peaks_are_within_their_errors(lab):
    rows = reference("isco_plunge.csv")[()]
    modes = by_mode(lab.json(f"waveform --isco {mode_flags(rows)} --tol 1e-7 --step 400"))
    for row in rows:
        peak = modes[row["l"], row["m"]]["peak"]
        for key, own_error in ("u", 2e-6), ("amplitude", 1e-8), ("frequency", 3e-8):
            assert abs(peak[key] - float(row[f"peak_{key}"])) <= peak["error"][key] + own_error
        assert peak["error"]["u"] < 1e-2 and peak["error"]["amplitude"] < 1e-6


def test_the_strain_is_the_present_geodesics_to_first_order(lab):
    distances = []
    for ratio in 1e-4, 1e-5:
        orbit = f"{ECCENTRIC} --mass-ratio {ratio}"
        times = f"--from {40 / ratio} --to {40 / ratio + 330} --step 30"
        evolved = lab.json(f"waveform {orbit} --mode 2,2 --mode 3,3 {times}")["modes"]
        expected = []
        for now in lab.json(f"orbit {orbit} {times}")["samples"]:
            geodesic = f"--p {now['p']!r} --e {now['e']!r}"
            frequencies = lab.json(f"orbit {geodesic} --to 0")["orbit"]
            u = now["phase_r"] % (2 * math.pi) / frequencies["omega_r"]
            modes = lab.json(f"waveform {geodesic} --mode 2,2 --mode 3,3 --from {u!r} --to {u!r} --tol 1e-8")["modes"]
            turned = now["phase_phi"] - frequencies["omega_phi"] * u
            expected.append([strains(mode)[0] * np.exp(-1j * mode["m"] * turned) for mode in modes])
        distances.append([np.abs(strains(mode) - own).max() / np.abs(own).max()
                          for mode, own in zip(evolved, np.transpose(expected))])
    assert all(5 < coarse / fine < 20 and fine < 3e-5 for coarse, fine in zip(*distances)), distances


def test_what_is_radiated_is_what_the_orbit_lost(lab):
    """Over whole radial periods, and across the edge of a segment."""
    ratio = 1e-4
    orbit = f"{ECCENTRIC} --mass-ratio {ratio}"
    samples = lab.json(f"orbit {orbit} --from 1e4 --to 5e4 --step 1000")["samples"]
    times, turns = np.transpose([(sample["t"], sample["phase_r"] / (2 * math.pi)) for sample in samples])
    first, last = (float(np.interp(turn + 0.5, turns, times)) for turn in (80, 92))
    before, after = course_at(lab, orbit, first), course_at(lab, orbit, last)
    total = lab.json(f"flux {orbit} --lmax 8 --from {first} --to {last}")["total"]
    middle = course_at(lab, orbit, (first + last) / 2)
    geodesic = f"flux --p {middle['p']!r} --e {middle['e']!r} --tol 1e-7"
    low, whole = lab.json(f"{geodesic} --lmax 8")["total"], lab.json(geodesic)["total"]
    for name, rate, of in ("energy", "edot", energy_of), ("angular_momentum", "ldot", momentum_of):
        higher_l = (whole[f"{rate}_inf"] - low[f"{rate}_inf"]) * (last - first)
        radiated = total[f"{name}_inf"] + total[f"{name}_hor"] + higher_l
        assert ratio * radiated == pytest.approx(of(before) - of(after), rel=ratio)


def test_segments_join_and_their_totals_add_up(lab):
    orbit = "--radius 7 --mass-ratio 1e-4 --mode 2,2"
    samples = lab.json(f"waveform {orbit} --from 0 --to 36000 --step 1")["modes"][0]["samples"]
    strain, error = np.array([number(own["strain"]) for own in samples]), max(own["error"]["strain"] for own in samples)
    # A wave that turns by 0.13 in a step has a tenth difference of 1e-9. That of a jump is 126 times the jump.
    assert np.abs(np.diff(strain, 10)).max() < 2 * 126 * error
    power = np.array([own["edot_inf"] for own in samples])
    simpson = (power[0] + power[-1] + 4 * power[1:-1:2].sum() + 2 * power[2:-1:2].sum()) / 3
    assert lab.json(f"flux {orbit} --from 0 --to 36000")["total"]["energy_inf"] == pytest.approx(2 * simpson, rel=3e-7)


def test_a_retrograde_inspiral_is_the_mirror_image(lab):
    job = "waveform --radius 6.5 --mass-ratio 1e-2 --mode 2,1 --mode 2,-1 --step 10"
    (own, negative), (mirrored, _) = lab.json(job)["modes"], lab.json(f"{job} --retrograde")["modes"]
    assert strains(mirrored) == pytest.approx(strains(own).conj(), abs=3e-7)
    assert own["peak"]["frequency"] == -negative["peak"]["frequency"] > 0
    assert mirrored["peak"]["frequency"] == pytest.approx(negative["peak"]["frequency"], abs=1e-5)


def test_a_start_in_the_transition_is_a_later_part_of_the_same_motion(lab):
    whole = lab.json("orbit --radius 7 --mass-ratio 1e-3 --from 3700 --to 4200 --step 100")
    first = whole["samples"][0]
    part = lab.json(f"orbit --radius {first['r']!r} --mass-ratio 1e-3 --to 500 --step 100")
    assert part["inspiral_summary"]["duration"] == pytest.approx(whole["inspiral_summary"]["duration"] - 3700, abs=1e-6)
    for own, other in zip(part["samples"], whole["samples"], strict=True):
        assert (own["r"], own["phi"]) == pytest.approx((other["r"], other["phi"] - first["phi"]), abs=1e-8)


def test_the_other_commands_take_an_inspiral(lab):
    """At a small mass ratio its start is the circular orbit's."""
    orbit, geodesic = "--radius 10 --mass-ratio 1e-7 --mode 2,2", "--radius 10 --mode 2,2"
    own, other = (lab.json(f"particle {name} --time 50")["modes"][0]["samples"][0] for name in (orbit, geodesic))
    for key in "psi", "dt", "dr", "drr":
        assert number(own["outer"][key]) == pytest.approx(number(other["outer"][key]), rel=3e-6)
    own, other = (lab.json(f"waveform {name} --snapshot 20")["snapshots"][0]["points"][0] for name in (orbit, geodesic))
    assert number(own["psi"]) == pytest.approx(number(other["psi"]), rel=3e-6)
    merger = "--radius 6.5 --mass-ratio 1e-2 --mode 2,2 --tol 1e-5"
    spectrum = lab.json(f"spectrum {merger} --from 0 --to 1.2 --step 0.002")["modes"][0]["samples"]
    assert 0.002 * sum(sample["de_domega"] for sample in spectrum) == pytest.approx(
        lab.json(f"flux {merger}")["total"]["energy_inf"], rel=2e-3)


@pytest.mark.parametrize("job", [
    "flux --from 395300", "flux --from 397000", "flux --from 390000 --to 397330", "particle --time 390000",
    "spectrum --u-from 397000 --from 0.1 --to 0.4", "waveform --snapshot 99340",
    "waveform --from 397000 --to 397010 --inclination 1", "waveform --from 397000 --to 397330 --step 330"])
def test_errors_count_that_the_inspiral_may_be_late(lab, job):
    """A loose tolerance moves this merger by far more than the error of the field shows."""
    loose, tight = (lab.json(f"{job} --radius 7 --mass-ratio 1e-5 --mode 2,2 --tol {tol}") for tol in (1e-3, 1e-8))

    def estimates(document):
        if "snapshots" in document:
            return [(number(point["psi"]), point["error"]) for point in document["snapshots"][0]["points"][:1]]
        if "polarizations" in document:
            return [(own["h_plus"], own["error"]) for own in document["polarizations"]["samples"]]
        mode = document["modes"][0]
        if "peak" in mode:
            return [(mode["peak"][key], mode["peak"]["error"][key]) for key in ("amplitude", "frequency")]
        if "samples" not in mode:
            return [(mode[key], mode["error"][key]) for key in ("energy_inf", "angular_momentum_inf")]
        if "omega" in mode["samples"][0]:
            return [(own["de_domega"], own["error"]) for own in mode["samples"]]
        return [(number(mode["samples"][0]["outer"][key]), error) for key, error in mode["samples"][0]["error"].items()]

    pairs = list(zip(estimates(loose), estimates(tight), strict=True))
    assert pairs and all(abs(own - true) <= error + true_error for (own, error), (true, true_error) in pairs)
    largest = max(abs(true) for _, (true, _) in pairs)
    assert all(error < 1e-2 * largest for _, (_, error) in pairs)


def test_a_range_with_one_end_outside_the_inspiral_keeps_within_its_reach(lab):
    early = lab.json("waveform --radius 7 --mass-ratio 1e-3 --mode 2,2 --to -100 --step 1")["modes"][0]["samples"]
    assert -300 < early[0]["u"] < -200 and early[-1]["u"] == -100


def test_only_what_is_new_is_computed(home):
    home.run("orbit --radius 7 --mass-ratio 1e-3 --tol 1e-4 --to 0")
    fluxes = entries(home)
    job = "waveform --radius 12 --mass-ratio 1e-7 --tol 1e-4 --mode 2,2 --from 9e8"
    first = home.json(f"{job} --to 900001000 --step 10")
    # A few modes may have been queued ahead of a sum that had then converged.
    assert fluxes > 1000 and entries(home) - fluxes < 200 and not first["modes"][0]["cached"]
    assert first["modes"][0]["settings"]["steps"] < 20_000
    again = home.json(f"{job} --to 900000500 --step 2.5")["modes"][0]
    assert again["cached"] and again["samples"][::4] == first["modes"][0]["samples"][:51]
    assert home.json("cache verify")["problems"] == []


def test_a_killed_server_keeps_the_segments_that_it_finished(home):
    server = Server(home, "--threads 1").start()
    orbit = "--radius 7 --mass-ratio 5e-6 --tol 1e-5"
    home.run(f"orbit {orbit} --to 0 {server.at}")
    command = f"waveform {orbit} --mode 2,2 --step 5000"
    name = home.run(f"{command} --detach {server.at}").stdout.strip()
    watcher = home.start(f"jobs watch {name} {server.at} --format json")
    lines = [watcher.stdout.readline()]

    def segments():
        """With the time that each took, which would differ if it were computed again."""
        listed = home.json("cache list --contains nu= --cache", server.cache)["entries"]
        return {(entry["key"], entry["cpu_seconds"]) for entry in listed if " part=" not in entry["key"]}

    wait_until(lambda: len(segments()) >= 5)
    server.stop(signal.SIGKILL)
    kept = segments()
    server.start()
    document = json.loads("".join(lines + watcher.stdout.readlines()))
    assert watcher.wait() == 0 and len(kept) >= 5 and kept < segments()
    assert numbers_of(document) == numbers_of(home.json(command))
    server.stop()


@pytest.mark.parametrize("words, message", [
    ("orbit --radius 7 --mass-ratio 0.1", "mass_ratio = 0.1 .* 0.01"),
    ("orbit --radius 7 --mass-ratio 0", "mass_ratio = 0 "),
    ("orbit --radius 7 --mass-ratio nan", "mass.ratio"),
    ("orbit --radius 5.9 --mass-ratio 1e-3", "outside the last stable orbit.*--isco"),
    ("orbit --p 6.5 --e 0.3 --mass-ratio 1e-3", "separatrix"),
    ("orbit --p 6.7 --e 0.3 --mass-ratio 1e-3", "must start beyond p = 6.758"),
    ("orbit --p 20 --e 1.5 --mass-ratio 1e-3", "starts on a bound orbit"),
    ("orbit --isco --mass-ratio 1e-3", "starts on a bound orbit"),
    ("orbit --radius 7 --mass-ratio 1e-3 --tol 1e-12", "from 1e-10"),
    ("orbit --radius 30 --mass-ratio 1e-7", r"about 1.\de\+11 M.*--to"),
    ("orbit --p 10 --e 0.4 --mass-ratio 1e-3 --to 1e6", "lasts about"),
    ("orbit --radius 7 --mass-ratio 1e-3 --mass 1e6 --small-mass 10", "it is 1000; leave it out"),
    ("waveform --radius 10 --mass-ratio 1e-7 --mode 2,2", "samples = .*--step.*--from and --to"),
    ("waveform --radius 7 --mass-ratio 1e-3", "--lmax or --mode"),
    ("waveform --radius 7 --mass-ratio 1e-3 --mode 2,2 --field scalar", "no scalar field"),
    ("spectrum --radius 10 --mass-ratio 1e-6 --mode 2,2", "--u-from and --u-to"),
    ("selfforce --radius 10 --mass-ratio 1e-3", "mass.ratio")])
def test_bad_input_is_refused_before_any_work(home, words, message):
    assert re.search(message, home.run(words, status=2).stderr)
    assert not home.cache.exists() or entries(home) == 0


@pytest.mark.parametrize("quota", ["--max-cost 100", "--max-job-size 10M"])
def test_a_server_refuses_a_run_past_its_limits_with_the_estimate(home, quota):
    server = Server(home, quota).start()
    job = f"waveform --radius 10 --mass-ratio 1e-6 --lmax 3 --step 1000 {server.at}"
    assert re.search(r"\d.*shorten the inspiral with --from and --to", home.run(job, status=1).stderr)
    assert server.status()["cached_modes"] == 0
    home.run(f"{job} --to 1000")
    server.stop()
