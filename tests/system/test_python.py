import errno
import shutil
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import grpc
import numpy as np
import pytest

from harness import BIN, FAULTS, Server, number, reference, wait_until
from python_package import PACKAGE, environment, python, rwz  # noqa: F401

PAPER_TOTAL = float(reference("circular_totals.csv", "radius", "lmax")["7.9456", "20"][0]["edot_inf"])
ENDLESS = {"radius": 10, "lmax": 6, "initial_data": "zero", "tau_max": 2e6}


def test_the_package_describes_the_present_api(api):
    advice = "in proto/, run: protoc --include_imports -o../client/python/rwz/api.binpb rwz/v1/solver.proto rwz/v1/cache.proto"
    assert (PACKAGE / "rwz" / "api.binpb").read_bytes() == api.descriptors, advice


def test_it_works_with_a_home_without_locks_and_a_name_that_only_the_system_knows(home, server):
    faults = {**FAULTS, "FAULT_NO_LOCKS": str(home.folder / ".cache"), "FAULT_ERRNO": str(errno.ENOLCK),
              "FAULT_HOST": "lab.localhost", "TMPDIR": str(home.folder)}
    address = server.address.replace("127.0.0.1", "lab.localhost")
    process = python(home, f"import rwz; rwz.flux(radius=10, lmax=2); rwz.flux(radius=10, lmax=2, server='{address}')",
                     PYTHONPATH=str(PACKAGE), **faults)
    assert "without locks" in process.communicate()[1] and process.returncode == 0


def test_a_cancelled_job_can_be_retried():
    job = rwz.submit.flux(**ENDLESS)
    for action, state in (job.cancel, "cancelled"), (job.retry, "running"), (job.cancel, "cancelled"):
        action()
        assert job.state() == state


def test_an_orbit_has_the_command_lines_names(home):
    quick = {"modes": [(2, 2)], "tol": 0.1}
    fluxes = rwz.flux(periastron=8, apastron=12, retrograde=True, spin=0, **quick)
    assert fluxes.info["orbit"] == home.json("flux --p 9.6 --e 0.2 --retrograde --mode 2,2 --tol 0.1")["orbit"]
    grid = rwz.sweep(velocity=0.6, impact_parameter=20, retrograde=[False, True], **quick)
    assert grid.orbit.angular_momentum == pytest.approx([15, -15])
    for call in rwz.flux, rwz.sweep:
        with pytest.raises(ValueError, match="does not spin"):
            call(radius=10, a=0.9)


def test_a_server_that_would_ignore_retrograde_is_not_asked(home, api):
    """A stand-in for solver version 1, which knows its status and no other call."""
    status = api.class_of(api.methods["GetStatus"].output_type)(solver_version=1).SerializeToString()
    handlers = {"GetStatus": grpc.unary_unary_rpc_method_handler(lambda *_: status)}
    old = grpc.server(ThreadPoolExecutor(1), [grpc.method_handlers_generic_handler("rwz.v1.Solver", handlers)])
    address = f"127.0.0.1:{old.add_insecure_port('127.0.0.1:0')}"
    old.start()
    try:
        assert "too old" in home.run(f"flux --radius 10 --retrograde --server {address}", status=1).stderr
        with pytest.raises(RuntimeError, match="too old"):
            rwz.sweep(radius=[10], retrograde=True, server=address)
    finally:
        old.stop(0).wait()


def test_fluxes_and_limits_are_the_command_lines(home):
    fluxes = rwz.flux(p=10, e=0.2, lmax=np.int64(3), cache=home.folder / "private.sqlite")
    document = home.json("flux --p 10 --e 0.2 --lmax 3")
    assert fluxes.error.ldot_hor.tolist() == [mode["error"]["ldot_hor"] for mode in document["modes"]]
    assert fluxes.total.edot_inf == document["total"]["edot_inf"] and fluxes.energy_inf is None
    assert fluxes.index(3, 1) == 4 and fluxes.tolerance_met and fluxes.info["orbit"]["e"] == 0.2

    limits = rwz.particle(radius=10, modes=[(2, -1), (3, 3)], times=np.arange(300), normalization="toolkit")
    (sample,) = home.json("particle --radius 10 --mode 3,3 --time 299 --normalization toolkit")["modes"][0]["samples"]
    assert limits.outer.dr.shape == limits.error.dr.shape == (2, 300) and limits.t.shape == (300,)
    assert limits.outer.dr[1, -1] == number(sample["outer"]["dr"])


def test_waveforms_and_sweeps(home):
    wave = rwz.waveform(radius=10, lmax=2, start=0, stop=999, step=1, inclination=0, mass=1e6, small_mass=10, distance=1e3)
    assert wave.strain.shape == wave.particle.psi_inner.shape == (3, 1000) and wave.h_plus.shape == wave.seconds.shape == (1000,)
    assert wave.strain[wave.index(2, 2), 0] == pytest.approx(-0.5603203959627 + 0.1528804192291j, rel=1e-10)
    with pytest.warns(rwz.ToleranceWarning, match="1 of 4 rows"):
        sweep = rwz.sweep(p=[[6.1], [9]], e=[0, 0.1], lmax=2)
    assert np.isnan(sweep.total.edot_inf).tolist() == [False, True, False, False] and "separatrix" in sweep.failure[1]
    assert sweep.fluxes[3].edot_inf.tolist() == rwz.flux(p=9, e=0.1, lmax=2).edot_inf.tolist()
    assert [row.orbit.radius for row in rwz.submit.sweep(radius=[7, 8], lmax=2)] == [7, 8]


def test_refusals_and_missed_tolerances():
    with pytest.raises(ValueError, match="radius = 2 is not allowed: it must be from 3.01"):
        rwz.flux(radius=2)
    with pytest.raises(ValueError, match="gravity, scalar"):
        rwz.flux(radius=10, field="vector")
    with pytest.raises(TypeError, match="lmx"):
        rwz.flux(radius=10, lmx=3)
    with pytest.raises(ValueError, match="no job named"):
        rwz.attach("nothing")
    with pytest.warns(rwz.ToleranceWarning, match="missed the tolerance"):
        assert not rwz.flux(radius=10, lmax=2, tol=1e-14, precision="double").tolerance_met


def test_results_stream_and_jobs_are_picked_up_again(home, server):
    job = rwz.submit.flux(**ENDLESS, server=server.address)
    first = next(iter(job))
    assert (first.l, first.m, first.edot_inf, job.state()) == (2, 0, 0, "running")
    rwz.attach(job.name, server=server.address).cancel()
    with pytest.raises(RuntimeError, match="cancelled"):
        job.result()

    modes = iter(rwz.submit.particle(p=10, e=0.3, lmax=5, server=server.address, name="limits"))
    seen = [next(modes)]
    server.stop(signal.SIGKILL)
    server.start()
    seen.extend(modes)
    assert [mode.inner.psi[0] for mode in seen] == rwz.attach("limits", server=server.address).result().inner.psi[:, 0].tolist()


def test_a_private_servers_job_goes_on_in_another_process(home):
    code = "import rwz; print(rwz.submit.flux(p=10, e=0.7, lmax=4, cache='own.sqlite').name)"
    name = python(home, code, PYTHONPATH=str(PACKAGE)).communicate()[0].strip()
    job = rwz.attach(name, cache=home.folder / "own.sqlite")
    assert len(job.result().l) == 12 and job.state() == "done"


def test_keyboard_interrupt_cancels_and_progress_shows(home, server):
    process = python(home, f"import rwz; rwz.flux(**{ENDLESS}, name='slow', progress=True)", PYTHONPATH=str(PACKAGE),
                     RWZ_SERVER=server.address)
    assert "rwz:" in process.stderr.read(8)
    process.send_signal(signal.SIGINT)
    assert "KeyboardInterrupt" in process.communicate()[1]
    assert home.json(f"jobs show slow {server.at}")["state"] == "cancelled"
    wait_until(lambda: server.status()["busy_threads"] == 0)


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_package_works_outside_the_checkout_with_and_without_tls(home, source):
    def run(*words):
        subprocess.run(words, cwd=home.folder, check=True, capture_output=True)

    pip = ("--no-index", "--no-deps", "--no-build-isolation")
    shutil.copytree(PACKAGE, home.folder / "repo/client/python")
    if source == "wheel":
        run(sys.executable, "-m", "pip", "wheel", *pip, "repo/client/python")
        (target,) = home.folder.glob("rwz-*.whl")
    else:
        run("git", "init", "repo")
        run("git", "-C", "repo", "add", ".")
        run("git", "-C", "repo", "-c", "user.name=test", "-c", "user.email=test@example.org", "commit", "-m", "Add")
        target = f"git+file://{home.folder}/repo#subdirectory=client/python"
    run(sys.executable, "-m", "venv", "--without-pip", "--system-site-packages", "venv")
    run("venv/bin/python", "-m", "pip", "install", *pip, target)
    shutil.rmtree(home.folder / "repo")

    def paper_total():
        code = "import rwz; print(rwz.flux(radius=7.9456, lmax=20).total.edot_inf)"
        output, errors = python(home, code, home.folder / "venv/bin/python", RWZD="", PATH=str(BIN)).communicate()
        assert errors == ""
        return float(output)

    assert paper_total() == pytest.approx(PAPER_TOTAL, rel=1e-10, abs=0)
    server = Server(home, "--tls server/tls")
    token = server.admin("setup")
    home.run(f"login {server.start().address} --cert server/tls/server.crt", input=token)
    assert paper_total() == pytest.approx(PAPER_TOTAL, rel=1e-10, abs=0)
    assert home.json("status")["modes_computed"] == 228
    server.stop()


def test_self_force_and_unbound_orbits():
    force = rwz.selfforce(radius=10, metric=True)
    assert force.delta_u == pytest.approx(-0.12912227439204946, rel=1e-9) and force.f_r is None
    assert force.terms.regularized.delta_u.shape == (force.lmax + 1,) and force.metric.outer.h_tt[0].real > 0
    assert rwz.selfforce(p=10, e=0.1, field="scalar", times=[0, 9], tol=1e-2).error.f_r.shape == (2,)
    assert rwz.selfforce(p=10, e=0.1, lmax=2).rates.e < 0
    loop = rwz.selfforce(p=10, e=0.1, field="scalar", tol=1e-2)
    assert loop.conservative.value.f_r + loop.dissipative.value.f_r == pytest.approx(loop.f_r) and len(loop.t) > 60
    assert set(rwz.selfforce(p=10, e=0.1, lmax=2, metric=True, times=[0, 9]).metric.t) == {0, 9}
    grid = rwz.sweep(p=10, e=[0, 0.1], selfforce=True, tol=1e-4).selfforce
    assert grid.delta_psi[0] == pytest.approx(force.delta_psi, rel=1e-2) and np.isnan(grid.delta_psi[1]) and grid.delta_u[1] < 0
    passing = rwz.selfforce(p=20, e=1, field="scalar", tol=0.1, times=[0])
    assert passing.encounter.work == pytest.approx(passing.encounter.energy_radiated, rel=1e-3)
    assert passing.encounter.conservative_angle is None and passing.rates is None
    infall = {"energy": 1, "angular_momentum": 0, "lmax": 2, "tol": 1e-4}
    assert rwz.flux(**infall).total.energy_inf == pytest.approx(9.137127e-3, rel=1e-4)
    spectrum = rwz.spectrum(**infall)
    assert spectrum.total.sum() * spectrum.omega[1] == pytest.approx(9.137127e-3, rel=1e-3)
    assert np.isnan(rwz.waveform(**infall).particle.r[0, -1])


INTERRUPTED_AT_RANDOM = """
import random, signal, rwz
signal.signal(signal.SIGALRM, signal.default_int_handler)
rwz.flux(radius=10, lmax=2, name="done")
job, moments = rwz.attach("done"), random.Random(1)
for _ in range(1500):
    try:
        signal.setitimer(signal.ITIMER_REAL, moments.uniform(1e-5, 1e-3))
        job.state()
        signal.setitimer(signal.ITIMER_REAL, 0)
    except KeyboardInterrupt:
        pass
print(len(job.result().l))
"""


def test_an_interrupt_at_any_moment_leaves_the_connection_usable(home, server):
    process = python(home, INTERRUPTED_AT_RANDOM, PYTHONPATH=str(PACKAGE), RWZ_SERVER=server.address)
    output, errors = process.communicate(timeout=120)
    assert output == "3\n", errors


def test_harmonics_recoil_and_memory_are_the_command_lines(home):
    orbit, flags = {"separatrix_offset": 3, "e": 0.5, "tol": 1e-5}, "--p 10 --e 0.5 --tol 1e-5"
    harmonics = rwz.harmonics(modes=[(2, 2), (4, -1)], initial_phase_r=1, **orbit)
    for k, mode in enumerate(home.json(f"harmonics {flags} --mode 2,2 --mode 4,-1 --initial-phase-r 1")["modes"]):
        known = ~np.isnan(harmonics.omega[k])
        assert list(harmonics.n[known]) == [own["n"] for own in mode["harmonics"]] and not known.all()
        assert list(harmonics.strain[k, known]) == [number(own["strain"]) for own in mode["harmonics"]]
    assert [mode.strain.shape for mode in rwz.submit.harmonics(lmax=2, n=(0, 1500), **orbit)] == [(1501,)] * 3
    assert rwz.harmonics(lmax=2, n=(0, 0), **orbit).error.psi_hor.shape == (3, 1)

    job = rwz.submit.recoil(isco=True, mass_ratio=0.01, lmax=3, tol=1e-4, step=100)
    document = home.json("recoil --isco --mass-ratio 0.01 --lmax 3 --tol 1e-4 --step 100")
    for recoil in job.result(), *job:
        assert recoil.kick.km_per_s == document["kick"]["km_per_s"] and list(recoil.terms.l) == [2, 3]
        assert list(recoil.pdot_y) == [sample["pdot_y"] for sample in document["samples"]]
    assert rwz.recoil(radius=10, lmax=3).kick is None

    memory = rwz.memory(p=20, e=1.5, lmax=2, inclination=1)
    assert memory.total.h_cross == home.json("memory --p 20 --e 1.5 --lmax 2 --inclination 1")["total"]["h_cross"]
    assert list(rwz.waveform(p=20, e=1.5, lmax=2, tol=1e-2).memory.change) == list(memory.change)


@pytest.mark.filterwarnings("error::rwz.ToleranceWarning")
def test_a_sweep_has_rates_and_harmonics_and_can_skip():
    job = rwz.submit.sweep(separatrix_offset=[[-0.5], [2]], e=[0.1, 0.3], skip_invalid=True, n=(-1, 4), lmax=2, tol=1e-4)
    grid = job.result()
    alone = {"p": 8.6, "e": 0.3, "lmax": 2, "tol": 1e-4}
    assert np.isnan(grid.total.rates.p[:2]).all() and grid.total.rates.e[3] == rwz.flux(**alone).total.rates.e
    assert grid.harmonics[0] is None and (grid.harmonics[3].strain == rwz.harmonics(n=(-1, 4), **alone).strain).all()
    assert (list(job)[3].harmonics[0].strain == grid.harmonics[3].strain).all()
