"""The lists in tests/data/lists, as they are and as other programs would save them."""
import re

import pytest

from harness import DATA

QUICK = "--mode 2,2 --tol 0.1"
TWO = [(10, 0.2), (12, 0.3)]
# For each file, its orbits as (p, e), or what its refusal must say.
EXPECTED = {
    "pandas_to_string.txt": [(18, 0), (20, 0), (22, 0)], "pandas_space.txt": [(18, 0), (20, 0), (22, 0)],
    "R_write_table.txt": [(16, 0), (18, 0)], "spin_column.csv": "does not spin",
    "radius_eccentricity.csv": "a radius names a circular orbit; did you mean p?",
    "r_e.csv": "a radius names a circular orbit; did you mean p?", "author_initial.dat": [(10, 0.5), (12, 0.3)],
    "ecsv_km.ecsv": "has a unit, km", "metres.csv": "metres", "tortoise.csv": "tortoise", "aligned_tabs.dat": [(6, 0)],
    "own_output.csv": [(10, 0.2), (12, 0.2)], "p_e_E_L.csv": [(10, 0.2)], "extra_columns.dat": [(10, 0), (12, 0)],
    "format_prefix.dat": TWO, "p0_e0.csv": [(10, 0.3)], "braces.m": TWO, "rationals.tsv": [(7.5, 0.2), (10, 0.5)],
    "latex.tex": [(7.50478, 0.188917), (8.75455, 0.764124)], "markdown.md": [(10, 0.2)], "slr_spaces.txt": [(10, 0.2)],
    "E_over_mu.csv": [(20, 1)], "bound_E_L.csv": [(10, 0.2)], "rp_ra.csv": [(9.6, 0.2)]}
COLUMNS = {"extra_columns.dat": "--columns radius", "braces.m": "--columns p,e"}


def with_delimiter(name, text, delimiter):
    """As a spreadsheet would save it, with the comments above the header left alone."""
    own = {".csv": ",", ".tex": " & ", ".m": ", "}.get(name[name.rindex("."):], "\t" if "\t" in text else " ")
    if name in ("ecsv_km.ecsv", "markdown.md", "pandas_to_string.txt", "slr_spaces.txt") or (
            delimiter == " " and name == "own_output.csv"):
        return text
    return re.sub(r"(?m)^(# (?:R\..*|format: )?)?(.*)$", lambda line: (line[1] or "") + line[2].replace(own, delimiter), text)


def variants(name):
    text = (DATA / "lists" / name).read_text()
    yield "as it is", text.encode()
    for encoding in "utf-8-sig", "utf-16", "utf-16-be", "utf-32":
        yield encoding, text.encode(encoding)
    for end in "\r\n", "\r":
        yield repr(end), text.replace("\n", end).encode()
    yield "no last line end", text.rstrip("\n").encode()
    yield "lower case", text.lower().encode()
    if name != "metres.csv":  # whose unit would become M
        yield "upper case", text.upper().encode()
    for delimiter in ",;\t| ":
        yield repr(delimiter), with_delimiter(name, text, delimiter).encode()


def orbits_of(document):
    return [(row["orbit"]["p"], row["orbit"]["e"]) for row in document["orbits"]]


def test_every_file_has_its_answer():
    assert {file.name for file in (DATA / "lists").iterdir()} == set(EXPECTED)


@pytest.mark.parametrize("name", EXPECTED)
def test_a_list_means_the_same_however_it_is_saved(home, name):
    command = f"sweep list {QUICK} {COLUMNS.get(name, '')}"
    for how, content in variants(name):
        print(how, content)
        (home.folder / "list").write_bytes(content)
        if isinstance(EXPECTED[name], str):
            result = home.run(f"{command} --format csv", status=2)
            assert EXPECTED[name] in result.stderr.replace("KM", "km") and "true" not in result.stdout
            continue
        document = home.json(command)
        assert orbits_of(document) == [pytest.approx(orbit, rel=1e-15) for orbit in EXPECTED[name]]
        if name == "aligned_tabs.dat":
            labels = {key.lower(): float(value) for key, value in document["orbits"][0]["labels"].items()}
            assert labels == {"f0": 9.4e-4, "fh": -2.4e-6}


@pytest.mark.parametrize("flags", ["", "--per-mode"])
def test_rwz_reads_its_own_csv_of_every_kind_of_orbit(home, flags):
    mixed = ("r,p,e,E,L,r_p,r_a,v,b,x\n3.5,,,,,,,,,1\n,9.1,0.37,,,,,,,-1\n,20,1.25,,,,,,,\n,,,1,5,,,,,\n,,,1.1,-2,,,,,\n"
             ",,,,,9,13,,,\n,,,,,,,0.2,50,\n,,,0.96,3.9,,,,,\n")
    first = home.json(f"sweep - {QUICK}", input=mixed)["orbits"]
    own = home.run(f"sweep - {QUICK} --format csv {flags}", input=mixed).stdout
    again = home.json(f"sweep - {QUICK}", input=own)["orbits"]
    assert len(again) == 8
    for before, after in zip(first, again):
        assert after["orbit"] == pytest.approx(before["orbit"], rel=1e-13)


def test_it_says_what_it_read_and_heads_the_labels(home):
    result = home.run(f"sweep - {QUICK}", input="run,p0,e0,a\nfirst,10,0.3,0\n")
    assert "by line 1, read column 2 (p0) as p, column 3 (e0) as e, column 4 (a) as the spin; labels: run" in result.stderr
    heading, row = result.stdout.splitlines()[-2:]
    assert heading.index("run") == row.index("first")


def test_only_a_label_in_an_unknown_encoding_gets_a_warning(home):
    chinese = "name,r\n轨道,7\n"
    for text, encoding, warned in (chinese, "gbk", True), (chinese, "utf-8", False), ("# Gödel\nr\n7\n", "cp1252", False):
        (home.folder / "list").write_bytes(text.encode(encoding))
        assert ("encoding is unknown" in home.run(f"sweep list {QUICK}").stderr) == warned


def test_names_of_one_row_must_agree_to_their_digits(home):
    rows = ["10,0.2,0.9577,3.790", "7.50478,0.188917,0.948279,3.55", "10,0.2,0.9587,3.790",
            "10,0.2,0.957727,3.79059", "10,0.2,1,4"]
    orbits = home.json(f"sweep - {QUICK}", input="\n".join(["p,e,E,L", *rows]), status=2)["orbits"]
    assert ["clash" in row.get("failure", "") for row in orbits] == [False, False, True, True, True]
    assert orbits[0]["orbit"]["p"] == 10


def test_a_column_for_another_field_is_not_just_a_label(home):
    orbits = home.json(f"sweep - {QUICK}", input="field,r\ngravity,7\nscalar,7\n", status=2)["orbits"]
    assert "total" in orbits[0] and "--field scalar" in orbits[1]["failure"]
