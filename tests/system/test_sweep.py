import random
import re

import pytest

from harness import numbers_of, wait_until

LIST = "name;e;p\n=cmd();0,2;10\nbad;0,5;7\nround;0;8\nword;x;9\n"


def test_bad_rows_are_reported_by_line_and_lose_no_others(home):
    result = home.run("sweep - --lmax 2 --format json", input=LIST, status=2)
    assert re.search(r"line 3: p = 7 .*separatrix.*\n.*line 5: e = x is not a number", result.stderr)
    orbits = home.json("sweep - --lmax 2", input=LIST, status=2)["orbits"]
    assert [(orbit["line"], orbit["labels"]["name"], "total" in orbit) for orbit in orbits] == [
        (2, "=cmd()", True), (3, "bad", False), (4, "round", True), (5, "word", False)]
    alone = home.json("flux --p 10 --e 0.2 --lmax 2 --cache other.sqlite")
    assert numbers_of(orbits[0]) == numbers_of(alone)
    assert all(orbits[0][key] == alone[key] for key in ("total", "orbit", "settings", "solver_version"))


def test_csv_keeps_text_as_text_and_failed_rows_empty(home):
    rows = home.csv("sweep - --lmax 2", input=LIST, status=2)
    assert [row["label_name"] for row in rows] == ["'=cmd()", "bad", "round", "word"]
    assert [bool(row["edot_inf"]) for row in rows] == [not row["failure"] for row in rows] == [True, False, True, False]
    assert rows[1]["energy"] == ""
    assert len(home.csv("sweep - --lmax 2 --per-mode", input=LIST, status=2)) == 3 + 1 + 3 + 1


def test_a_second_run_computes_only_what_is_missing(home, server):
    home.run(f"sweep --p 8:9:1 --e 0,0.1 --lmax 2 {server.at}")
    orbits = home.json(f"sweep --p 10:8:-1 --e 0:0.1:0.1 --lmax 2 {server.at} --plot grid.png")["orbits"]
    assert [(o["orbit"]["p"], o["orbit"]["e"]) for o in orbits] == [(p, e) for p in (10, 9, 8) for e in (0, 0.1)]
    assert server.status()["modes_computed"] == 6 * 3


def test_each_orbit_sums_to_its_own_l(home):
    near, far = (orbit["total"] for orbit in home.json("sweep --radius 6,100")["orbits"])
    assert near == home.json("flux --radius 6")["total"] and near["lmax"] > 2 * far["lmax"]


@pytest.mark.parametrize("words, said", [
    ("sweep missing.csv", "missing.csv: it cannot be read"), ("sweep . --lmax 2", "cannot be read"),
    ("sweep --p 10", "--p and --e"), ("sweep --radius 6:7:1e-6", "limit of 200000"),
    ("sweep --radius 6,7 --order 3", "order = 3"), ("sweep --radius 6 --tasks 2", "--slurm")])
def test_refusals(home, words, said):
    assert said in home.run(words, status=2).stderr


def test_a_long_list_is_queued_and_one_past_the_limit_is_refused(home, server):
    rows = [f"{8 + k / 1e4},0.3\n" for k in range(200_001)]
    assert "limit of 200000" in home.run(f"sweep - --lmax 2 {server.at}", input="".join(["p,e\n", *rows]), status=2).stderr
    home.run(f"sweep - --lmax 2 {server.at} --detach --name grid", input="".join(["p,e\n", *rows[:100_000]]))
    wait_until(lambda: home.json(f"jobs show grid {server.at}")["progress"]["done"] > 0)
    assert home.json(f"jobs cancel grid {server.at}")["progress"]["total"] == 100_000


def test_the_estimated_cost_does_not_depend_on_the_order_or_miss_a_dear_row(home, server):
    def estimate(rows):
        (home.folder / "rows.csv").write_text("p,e\n" + "".join(f"{p},{e}\n" for p, e in rows))
        job = home.json(f"sweep rows.csv --lmax 30 {server.at} --detach")
        home.run(f"jobs cancel {job['name']} {server.at}")
        return job["estimated_seconds"]

    circles, dear = [(10 + k / 100, 0) for k in range(3000)], [(10 + k, 0.9) for k in range(3)]
    rows = circles + dear
    whole = estimate(rows)
    assert whole == estimate(rows[::-1]) == estimate(random.Random(1).sample(rows, len(rows)))
    assert whole == pytest.approx(estimate(circles) + sum(estimate([row]) for row in dear))
