import math
import resource
import signal
from concurrent.futures import ThreadPoolExecutor

import grpc
import h5py
import numpy as np
import pytest

from harness import by_mode, numbers_of, reference, wait_until


def modes_in(file):
    with h5py.File(file) as opened:
        assert list(opened) == ["OutermostExtraction.dir"]
        group = opened["OutermostExtraction.dir"]
        return {name: data[()] for name, data in group.items()}, dict(group.attrs)


def test_the_strain_in_the_file_gives_back_the_energy_flux(home):
    orbit = home.json("flux --p 10 --e 0.5 --mode 2,2")["orbit"]
    period, count = 2 * math.pi / orbit["omega_r"], 300
    result = home.run(f"waveform --p 10 --e 0.5 --lmax 5 --from 0 --step {period / count} --to {period * 0.999} --output h.h5")
    assert result.stdout == ""
    modes, attributes = modes_in(home.folder / "h.h5")
    assert set(modes) == {f"Y_l{degree}_m{m}.dat" for degree in range(2, 6) for m in range(-degree, degree + 1)}
    assert [attributes[name] for name in ("FrameType", "DataType", "RIsScaledOut", "MIsScaledOut")] == [1, 1, 1, 1]
    assert (attributes["orbit_p"], attributes["orbit_e"], attributes["tolerance_met"]) == (10, 0.5, 1)
    assert {"mass_ratio_scaling", "conventions_units", "solver_version"} <= attributes.keys()
    flux = 0
    for name, data in modes.items():
        assert data.shape == (count, 3)
        carrier = int(name.split("m")[1][:-4]) * orbit["omega_phi"]
        harmonics = np.fft.fft((data[:, 1] + 1j * data[:, 2]) * np.exp(1j * carrier * data[:, 0])) / count
        flux += np.sum(np.abs(harmonics * (2 * math.pi * np.fft.fftfreq(count, period / count) - carrier)) ** 2) / (16 * math.pi)
    expected = sum(float(row["edot_inf"]) for row in reference("eccentric_fluxes.csv", "p", "e")["10", "0.5"])
    assert flux == pytest.approx(expected, rel=1e-8, abs=0)


def test_a_list_of_modes_is_completed_and_negative_m_agrees_with_the_solver(home):
    flags = "waveform --radius 10 --mode 3,-2 --mode 3,-3 --from 5 --to 5"
    assert "every m" in home.run(f"{flags} --output h.hdf5").stderr
    modes, _ = modes_in(home.folder / "h.hdf5")
    assert len(modes) == 7
    for mode in home.json(flags)["modes"]:
        strain = mode["samples"][0]["strain"]
        assert modes[f"Y_l3_m{mode['m']}.dat"].tolist() == [[5, strain["re"], strain["im"]]]


@pytest.mark.parametrize("flags", ["--mode 3,3 --inclination 1", "--mode 5,-1", "--mode 2,1 --mode 4,2 --portrait"])
def test_the_modes_that_fill_a_file_change_nothing_else(home, flags):
    """With (5,-1) they would also shorten the default step."""
    job = f"waveform --radius 10 {flags}"
    home.run(job)
    alone, beside = home.json(f"{job} --plot alone.svg"), home.json(f"{job} --plot beside.svg --output b.h5")
    assert {**alone, "job": ""} == {**beside, "job": ""}
    assert (home.folder / "alone.svg").read_text() == (home.folder / "beside.svg").read_text()
    assert home.csv(job) == home.csv(f"{job} --output b.h5")


def test_the_file_has_the_polarisations_of_the_listed_modes(home):
    inclination, phase = 1, 0.4
    job = f"waveform --radius 10 --mode 3,3 --inclination {inclination} --phase {phase} --step 0.1 --to 500"
    home.run(f"{job} --output b.h5")
    data, _ = modes_in(home.folder / "b.h5")
    u, plus, cross = data.pop("Polarizations.dat").T
    assert len(data) == 7 and u.tolist() == data["Y_l3_m3.dat"][:, 0].tolist() and len(u) == 5001
    # The harmonics of spin weight -2 with l = 3 and m = 3 and -3.
    c, s = math.cos(inclination / 2), math.sin(inclination / 2)
    strain = sum(math.sqrt(21 / (2 * math.pi)) * weight * np.exp(1j * m * phase) * (data[f"Y_l3_m{m}.dat"] @ [0, 1, 1j])
                 for m, weight in ((3, -c ** 5 * s), (-3, c * s ** 5)))
    assert plus - 1j * cross == pytest.approx(strain, abs=1e-14)
    with h5py.File(home.folder / "b.h5") as file:
        assert file.attrs["sxs_format"] == "waveforms.nrar"
        about = file["OutermostExtraction.dir/Polarizations.dat"].attrs
        assert [about[name] for name in ("modes", "inclination", "phase")] == ["3,3", inclination, phase]
        assert about["error"] == max(sample["error"] for sample in home.json(job)["polarizations"]["samples"])


def test_a_job_that_is_watched_again_keeps_its_fillers_for_the_file(home, server):
    job = f"waveform --radius 10 --mode 3,3 --inclination 1 {server.at}"
    home.run(f"{job} --name filled --output first.h5")
    watched, alone = home.json(f"jobs watch filled {server.at} --output second.h5"), home.json(job)
    assert numbers_of(watched) == numbers_of(alone) and watched["polarizations"] == alone["polarizations"]
    first, second = (modes_in(home.folder / name)[0] for name in ("first.h5", "second.h5"))
    assert len(second) == 8 and all(np.array_equal(first[name], data) for name, data in second.items())
    home.run(f"{job} --name bare --detach")
    assert "give --output to rwz waveform" in home.run(f"jobs watch bare {server.at} --output third.h5", status=2).stderr


def test_the_wanted_modes_must_be_among_the_jobs(server, api):
    spec = {"orbit": {"radius": 10}, "modes": [{"l": 2, "m": 2}], "waveform": {"wanted_modes": [{"l": 3, "m": 3}]}}
    with server.channel() as channel, pytest.raises(grpc.RpcError, match="wanted_modes"):
        api.call(channel, "Submit", spec=spec)


def test_a_server_that_would_sum_the_fillers_is_found_out(home, server, api):
    """A stand-in for an older server: it passes each call on, without the field that it would not know."""
    def passed_on(name, method):
        def call(requests, _):
            request = api.class_of(method.input_type).FromString(next(requests))
            if name == "Submit":
                request.spec.waveform.ClearField("wanted_modes")
            yield from channel.unary_stream(f"/rwz.v1.Solver/{name}")(request.SerializeToString())
        return grpc.stream_stream_rpc_method_handler(call)

    handlers = {name: passed_on(name, method) for name, method in api.methods.items()}
    old = grpc.server(ThreadPoolExecutor(2), [grpc.method_handlers_generic_handler("rwz.v1.Solver", handlers)])
    job = f"waveform --radius 10 --mode 3,3 --output b.h5 --server 127.0.0.1:{old.add_insecure_port('127.0.0.1:0')}"
    with server.channel() as channel:
        old.start()
        try:
            assert "too old" in home.run(f"{job} --inclination 1", status=1).stderr and not (home.folder / "b.h5").exists()
            assert list(by_mode(home.json(job))) == [("3", "3")] and len(modes_in(home.folder / "b.h5")[0]) == 7
        finally:
            old.stop(0).wait()


def test_a_format_that_the_files_name_overrules_is_noted(home):
    job = "waveform --radius 10 --mode 2,2 --to 10 --output h.csv"
    assert "--format is ignored" in home.run(f"{job} --format json").stderr
    assert (home.folder / "h.csv").read_text().startswith("l,m,u,")
    assert home.run(f"{job} --format csv").stderr == home.run(job).stderr == ""


@pytest.mark.parametrize("name", ["h.h5", "h.csv"])
def test_a_file_appears_whole_or_not_at_all(home, server, name):
    folder = home.folder / "out"
    folder.mkdir()
    (folder / name).write_text("the one before")
    flags = f"waveform --radius 10 --lmax 2 --step 1 --output out/{name} {server.at}"
    process = home.start(f"{flags} --to 5e6")
    wait_until(lambda: sum(file.stat().st_size for file in folder.iterdir()) > 50_000)
    process.send_signal(signal.SIGINT)
    assert process.wait() == 1
    home.run(f"{flags} --to 1e4", status=1, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000)))
    assert [file.read_text() for file in folder.iterdir()] == ["the one before"]
    home.run(f"{flags} --to 10")
    assert [file.stat().st_size > 1000 for file in folder.iterdir()] == [True]


@pytest.mark.parametrize("inclination, phase", [(0, 0), (1, 0), (math.pi / 2, 0.7), (2.5, -2)])
def test_far_out_the_polarisations_are_the_quadrupole_formulas(home, inclination, phase):
    """For l = 2 and even m the next order is v² = 0.001, with coefficients of a few, and v³ ln v in the phase."""
    radius = 1000
    samples = home.json(f"waveform --radius {radius} --mode 2,2 --mode 2,0 --inclination {inclination} "
                        f"--phase {phase}")["polarizations"]["samples"]
    whole = home.json(f"waveform --radius {radius} --lmax 4 --inclination {inclination} --phase {phase}")
    angle = 2 * (np.array([sample["u"] for sample in samples]) * radius ** -1.5 - phase)
    expected = {"h_plus": -2 * (1 + math.cos(inclination) ** 2) * np.cos(angle) / radius,
                "h_cross": -4 * math.cos(inclination) * np.sin(angle) / radius}
    for name, values in expected.items():
        assert [sample[name] for sample in samples] == pytest.approx(values, abs=4 / radius * 4 / radius)
        # The other modes add terms of the order of v.
        first = whole["polarizations"]["samples"][0][name]
        assert first == pytest.approx(values[0], abs=4 / radius * radius ** -0.5)


def test_physical_units(home):
    flags = "waveform --radius 10 --lmax 2 --inclination 0 --from 100 --to 100"
    plain, physical = home.json(flags), home.json(f"{flags} --mass 1e6 --small-mass 10 --distance 1000")
    # The Sun is 4.925491 microseconds, or 1476.625 m; a gigaparsec is 3.0856776e25 m.
    (sample,) = physical["polarizations"]["samples"]
    assert sample["seconds"] == pytest.approx(492.5491, rel=1e-6)
    assert physical["units"]["azimuthal_hertz"] == pytest.approx(1000 ** -0.5 / (2 * math.pi * 4.925491), rel=1e-6)
    assert sample["h_plus"] / plain["polarizations"]["samples"][0]["h_plus"] == pytest.approx(
        14766.25 / 3.0856776e25, rel=1e-6, abs=0)
    assert "--distance" in home.run(f"{flags} --mass 1e6 --small-mass 10", status=2).stderr
