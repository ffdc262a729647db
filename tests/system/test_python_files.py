"""Python writes and reads the command line's files."""
import json
import pickle
import shutil

import h5py
import numpy as np
import pandas
import pytest

from harness import BIN, Server
from python_package import environment, rwz  # noqa: F401


def content(path):
    """Without what tells two runs of one job apart."""
    def steady(pairs):
        return {key: value for key, value in pairs if key.rpartition("/")[2] not in ("cached", "job")}

    if path.suffix == ".json":
        return json.loads(path.read_text(), object_pairs_hook=steady)
    if path.suffix == ".csv":
        return pandas.read_csv(path).drop(columns="cached", errors="ignore").to_csv()
    found = []
    with h5py.File(path) as file:
        names = ["/"]
        file.visit(names.append)
        for name in names:
            found += [(f"{name}/{key}", str(value)) for key, value in file[name].attrs.items()]
            if isinstance(file[name], h5py.Dataset):
                found.append((name, str(np.asarray(file[name][()]).tolist())))
    return steady(found)


@pytest.mark.parametrize("suffix", [".csv", ".json", ".h5"])
@pytest.mark.parametrize("command, keywords, flags", [
    ("flux", {"radius": 10, "lmax": 3}, "--radius 10 --lmax 3"),
    ("waveform", {"radius": 10, "lmax": 2, "stop": 20}, "--radius 10 --lmax 2 --to 20"),
    ("waveform", {"p": 10, "e": 0.1, "retrograde": True, "modes": (2, -2), "start": -10, "stop": 20, "step": 5, "dtau": 0.5,
                  "inclination": 0, "normalization": "toolkit", "tol": 1e-3},
     "--p 10 --e 0.1 --retrograde --mode 2,-2 --from -10 --to 20 --step 5 --dtau 0.5 --inclination 0 --normalization toolkit "
     "--tol 1e-3"),
    ("sweep", {"p": [[9], [10], [11]], "e": [0, 0.1], "lmax": 2, "tol": 1e-3}, "--p 9,10,11 --e 0,0.1 --lmax 2 --tol 1e-3")])
def test_a_saved_result_is_the_command_lines_file(home, command, keywords, flags, suffix):
    ours, theirs, cache = home.folder / f"a b%{suffix}", home.folder / f"theirs{suffix}", home.folder / "cache.sqlite"
    getattr(rwz, command)(**keywords, cache=cache).save(ours)
    home.run(f"{command} {flags} --cache", cache, "--output", theirs)
    assert content(ours) == content(theirs)


def test_a_result_from_a_server_with_a_token_is_saved_and_does_not_hold_the_token(home, monkeypatch):
    server = Server(home).start()
    token = server.admin("token add ada")
    monkeypatch.setenv("RWZ_TOKEN", token)
    stored = pickle.dumps(rwz.flux(radius=10, lmax=2, server=server.address))
    pickle.loads(stored).save(home.folder / "fluxes.csv")
    assert len(pandas.read_csv(home.folder / "fluxes.csv")) == 3 and token.encode() not in stored
    server.stop()


@pytest.mark.filterwarnings("ignore::rwz.ToleranceWarning")
def test_what_cannot_be_saved_says_why_and_failed_rows_are_no_obstacle(home, monkeypatch):
    file = home.folder / "grid.csv"
    grid = rwz.sweep(radius=[2, 10], lmax=2)
    for per_mode, rows in (False, 2), (True, 4):
        grid.save(file, per_mode=per_mode)
        assert len(pandas.read_csv(file)) == rows
    with pytest.raises(ValueError, match=r"\.csv or \.json"):
        grid.save(home.folder / "grid.txt")
    with pytest.raises((ValueError, RuntimeError), match="nowhere"):
        grid.save(home.folder / "nowhere/grid.csv")
    with pytest.raises(ValueError, match="whole result"):
        rwz.flux(radius=10, lmax=2)[2, 2].save(file)
    monkeypatch.setenv("RWZD", shutil.copy(BIN / "rwzd", home.folder))
    monkeypatch.setenv("PATH", str(home.folder))
    with pytest.raises(FileNotFoundError, match=r"save\(\) needs the program rwz"):
        grid.save(file)


@pytest.mark.filterwarnings("ignore::rwz.ToleranceWarning")
def test_a_list_of_orbits_is_read_from_a_file_or_a_frame(home, capsys):
    quick = {"lmax": 2, "tol": 1e-3}
    file = home.folder / "list.txt"
    file.write_text("name; ecc; p0; spin\nfirst; 0,1; 10; 0\nkerr; 0,2; 12; 0,9\n")
    listed = rwz.sweep(orbits=file, **quick)
    assert "ecc" in capsys.readouterr().err
    assert listed.total.edot_inf[0] == rwz.flux(p=10, e=0.1, **quick).total.edot_inf
    assert listed.to_pandas().label_name.tolist() == ["first", "kerr"] and listed.line.tolist() == [2, 3]
    assert "spin" in listed.failure[1] and not listed.tolerance_met

    frame = pandas.DataFrame({"p": [10, 31 / 3], "e": [0.1, 1 / 7], "run": ["a, b", "c"]})
    framed = rwz.sweep(orbits=frame, retrograde=True, **quick)
    assert framed.total == rwz.sweep(p=frame.p, e=frame.e, retrograde=True, **quick).total
    assert framed.labels["run"].tolist() == ["a, b", "c"] and framed.line.tolist() == [1, 2]
    with pytest.raises(ValueError, match="clashes with p"):
        rwz.sweep(orbits=frame, p=10)
    file.write_text("10 0.1\n")
    with pytest.raises(ValueError, match="name the columns"):
        rwz.sweep(orbits=file)
    assert rwz.sweep(orbits=file, columns="p,e", **quick).orbit.e.tolist() == [0.1]


def test_a_trajectory_file_is_read_to_the_last_bit(home):
    t = np.arange(40_000) / 3
    table = np.column_stack([t * 10**-1.5, t, np.full_like(t, 10)])
    file = home.folder / "path.txt"
    np.savetxt(file, table, header="phi t r")
    path = rwz.read_trajectory(file)
    assert np.array_equal(np.column_stack([path.phi, path.t, path.r]), table)
    np.savetxt(file, table[:400])
    path = rwz.read_trajectory(file, columns="phi,t,r")
    assert rwz.orbit(trajectory=path).info["trajectory"]["digest"] == home.json(
        "orbit --trajectory path.txt --columns phi,t,r")["trajectory"]["digest"]
    with pytest.raises(ValueError, match="missing.txt"):
        rwz.read_trajectory(home.folder / "missing.txt")
