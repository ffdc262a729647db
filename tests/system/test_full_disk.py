"""A cache on a real file system with no byte left, and the limits that keep it from filling."""
import signal

from harness import ENDLESS, Server, numbers_of, wait_until

CACHED = "flux --radius 10 --lmax 3"
LONG_SERIES = "waveform --radius 8 --mode 2,2 --initial-data zero --tol 1e-3 --step 0.1 --to"  # 3 kB for each unit of time


def test_all_that_an_admin_needs_works_on_a_full_disk(home, mount):
    disk = mount(home.folder / "server", 64)
    server = Server(home, "--threads 1 --metrics 127.0.0.1:0").start()
    root, eve = server.token("root", "--admin"), server.token("eve")
    kept = numbers_of(home.json(f"{CACHED} {server.at}", **root))
    home.run(f"{LONG_SERIES} 8000 {server.at} --detach --name series", **root)
    wait_until(lambda: server.state("series", **root) == "done")
    home.run(f"{ENDLESS} {server.at} --detach --name slow", **root)
    size = server.cache.stat().st_size
    assert size > 20e6 and server.status(**root)["storage_problem"] == ""

    def health(status):
        return home.start(f"health --listen {server.address}", program="rwzd").wait() == status

    def on_a_full_disk(words, **options):
        disk.fill()
        return home.json(f"{words} {server.at}", **root, **options)

    disk.fill()
    assert "is full" in server.status(**root)["storage_problem"] and server.metrics()["rwz_storage_failing"] == "1"
    wait_until(lambda: health(1))
    assert "is full" in home.run(f"flux --radius 11 --lmax 3 {server.at} --name new", status=1, **root).stderr
    for _ in range(30):
        assert numbers_of(on_a_full_disk(CACHED)) == kept
    assert on_a_full_disk("jobs cancel slow")["state"] == "cancelled"
    disk.fill()
    server.admin("token revoke eve")
    assert "revoked" in home.run(f"status {server.at}", status=1, **eve).stderr
    disk.fill()
    home.run(f"cache backup elsewhere.sqlite {server.at}", **root)
    assert numbers_of(home.json(f"{CACHED} --cache elsewhere.sqlite")) == kept
    assert "is full" in home.run(f"cache import elsewhere.sqlite {server.at}", status=1, **root).stderr
    for how in signal.SIGKILL, signal.SIGTERM:
        server.stop(how)
        disk.fill()
        server.start()
        assert numbers_of(on_a_full_disk(CACHED)) == kept

    assert on_a_full_disk("cache prune --max-size 1MB")["bytes"] < 1.1e6
    assert server.cache.stat().st_size < 1.1e6 and home.json(f"cache verify {server.at}", **root)["problems"] == []
    wait_until(lambda: health(0))
    assert server.status(**root)["storage_problem"] == "" and server.metrics()["rwz_storage_failing"] == "0"
    home.run(f"jobs retry new {server.at}", **root)
    assert len(home.json(f"jobs watch new {server.at}", **root)["modes"]) == 7
    server.stop()


def test_a_local_cache_that_fills_its_own_disk_still_answers_and_can_be_pruned(home, mount):
    disk = mount(home.cache.parent, 16)
    kept = numbers_of(home.json(CACHED))
    for end in range(1000, 1010):
        process = home.start(f"{LONG_SERIES} {end} --output series.csv")
        if process.wait() != 0:
            break
    assert "is full" in process.stderr.read()
    disk.fill()
    assert "is full" in home.json("status")["storage_problem"]
    assert numbers_of(home.json(CACHED)) == kept
    disk.fill()
    assert home.json("cache prune --unused-days 0")["bytes"] < 1e5
    home.run(f"{LONG_SERIES} 1000 --output series.csv")


def test_an_import_that_does_not_fit_adds_nothing(home, mount):
    home.run(f"{LONG_SERIES} 3000 --output series.csv --cache theirs.sqlite")
    mount(home.cache.parent, 18)
    home.run(CACHED)
    before = home.json("cache stats")["entries"]
    assert "is full" in home.run("cache import theirs.sqlite", status=1).stderr
    assert home.json("cache stats")["entries"] == before
    assert sum(file.stat().st_size for file in home.cache.parent.iterdir()) < 3e6


def test_a_job_is_refused_by_its_estimated_size(home, mount):
    mount(home.folder / "server", 64)
    server = Server(home).start()
    huge = f"waveform --radius 8 --lmax 10 --initial-data zero --step 0.1 --to 9e5 {server.at}"
    assert "GB that --max-job-size allows" in home.run(huge, status=1).stderr
    assert "free on the cache's disk" in home.run(f"{LONG_SERIES} 1e5 {server.at}", status=1).stderr
    assert home.json(f"jobs list {server.at}")["jobs"] == []
    server.stop()
    server = Server(home, "--max-job-size 3MB").start()
    home.run(f"{LONG_SERIES} 900 {server.at}")
    assert 2e6 < home.json(f"cache stats {server.at}")["bytes"] < 3.5e6
    assert "estimated size" in home.run(f"{LONG_SERIES} 1100 {server.at}", status=1).stderr
    server.stop()


def test_the_records_of_jobs_do_not_crowd_results_out_of_a_capped_cache(home):
    server = Server(home, "--max-cache-size 500KB").start()
    for _ in range(10):
        name = home.run(f"sweep --radius 1:2:0.0001 --lmax 2 {server.at} --detach").stdout.strip()
        wait_until(lambda: server.state(name) == "done")
    assert home.json(f"cache stats {server.at}")["job_bytes"] > 1e6
    home.run(f"{CACHED} {server.at}")
    assert all(mode["cached"] for mode in home.json(f"{CACHED} {server.at}")["modes"])
    assert "--ended-jobs" in home.run(f"cache stats {server.at}").stdout
    wait_until(lambda: "--ended-jobs" in server.log())
    pruned = home.json(f"cache prune --ended-jobs {server.at}")
    assert (pruned["removed"], pruned["removed_jobs"]) == (0, 12) and pruned["bytes"] < 1e5
    assert home.json(f"cache stats {server.at}")["job_bytes"] == 0
    server.stop()
