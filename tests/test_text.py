"""Delimited text as people save it gives the clean file's samples, or a message that names the fault."""
import csv
import gzip
import json
from pathlib import Path

import numpy as np
import pytest

from helpers import assert_close, attributes, fieldcast, read, report
from text_files import info, save

ROWS = [[0.5, 10, -3, 21.25], [1.75, 20, -4.5, -1.5], [2, 1234.5, -6, 1250], [3.25, 40, 7, 0.125]]
BODY = "".join(",".join(map(str, row)) + "\n" for row in ROWS)
HEADER = "x,y,z,v\n"
CLEAN = HEADER + BODY
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


def each_line(text, change):
    return "".join(change(line) + "\n" for line in text.splitlines())


def with_labels(*labels, heading="name"):
    return "".join(f"{label},{line}\n" for label, line in zip([heading, *labels], CLEAN.splitlines()))


def samples(content, *options, names="xyzv"):
    """The rows that the command reads, and its messages."""
    done = fieldcast("probe", save(content), "--at", "in.csv", "--method", "nearest", "--stretch", 1,
                     "--backend", "cpu", "-o", "out.nc", *options)
    return np.transpose([read("out.nc", name) for name in names]), done.stderr


SAME = {
    "clean": CLEAN,
    "bom": "\ufeff" + CLEAN,
    "utf-16": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "utf-16be unmarked": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "carriage returns": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.strip(),
    "dos end mark": CLEAN + "\x1a",
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": GERMAN,
    "decimal commas and tabs": GERMAN.replace(";", "\t"),
    "decimal commas and spaces": GERMAN.replace(";", " "),
    "decimal commas in quotes": each_line(GERMAN, lambda line: '"' + line.replace(";", '","') + '"'),
    "sep line": "sep=;\n" + GERMAN,
    "bars": CLEAN.replace(",", " | "),
    "aligned": each_line(CLEAN, lambda line: "".join(cell.rjust(9) for cell in line.split(","))),
    "aligned with tabs": HEADER.replace(",", "\t") + BODY.replace(",", "\t\t"),
    "padded": CLEAN.replace(",", "\u00a0, "),
    "final delimiter": each_line(CLEAN, lambda line: line + ","),
    "final delimiter in rows": HEADER + each_line(BODY, lambda line: line + ","),
    "title": "Survey of room 12, March 2024\n\n" + CLEAN,
    "padded title": "Survey,,,\n,,,\n" + CLEAN,
    "preamble of numbers": "range,1,2\nserial,1,2,3\n" + CLEAN,
    "group headings": "Position,,,Reading\n" + CLEAN,
    "comments": '# it\'s "odd, a, b, c\n' + CLEAN.replace("\n2,", "\n# moved, 1, 2\n2,") + "// end\n",
    "commented header": "# a b c d\n# x y z v\n# made on day 3\n" + BODY.replace(",", " "),
    "units row": HEADER + "m,m,m,K\n" + BODY,
    "logger": '"TOA5","site","CR1000","1"\n' + HEADER + '"m","m","m","K"\n"Smp","Smp","Smp","Avg"\n' + BODY,
    "empty rows": "\n" + CLEAN.replace("\n", "\n,,,\n \n"),
    "footer": CLEAN + "4 rows exported\n",
    "mean row": with_labels(*"abcd") + "Mean,1,2,3,4\n",
    "a sensor called Max": with_labels("Max", *"bcd"),
    "header again at once": CLEAN.replace("\n1.75", "\n" + HEADER + "1.75"),
    "joined files": CLEAN.replace("\n2,", "\n\ufeff" + HEADER + "2,"),
    "labels": with_labels('"a, ""b"""', '"two\nlines"', '12" pipe', "Station 4"),
    "row numbers": with_labels(0, 1, 2, 3, heading=""),
    "R row names": HEADER + with_labels(*(f'"{i}"' for i in range(4))).partition("\n")[2],
    "thousands": CLEAN.replace("1234.5", '"1,234.5"').replace("1250", '"1,250"'),
    "German thousands": GERMAN.replace("1234", "1.234").replace("1250", "1\u202f250"),
    "typographic minus": CLEAN.replace("-", "\u2212"),
    "exponents": CLEAN.replace("1250", "+1.25D+03").replace("0.125", "125E-3"),
    "full-width digits": CLEAN.replace("-4.5", "－４．５"),
    "guarded as text": CLEAN.replace("21.25", '="21.25"').replace("1250", "'1250"),
}


@pytest.mark.parametrize("content", SAME.values(), ids=SAME)
def test_the_same_samples(content):
    assert_close(samples(content)[0], ROWS, 1e-3)


def test_no_header():
    rows, messages = samples("Survey 12\n" + BODY, names=[*"xyz", "value"])
    assert_close(rows, ROWS, 1e-3)
    assert "no header" in messages


@pytest.mark.parametrize("content", [
    "X (m),Y (m),Z [m],Température (°C)\n" + BODY,
    ("X (m),Y (m),Z [m],Température (°C)\n" + BODY).encode("cp1252"),
    "X (m) Y (m) Z [m] Température (°C)\n" + BODY.replace(",", " "),
    "X,Y,Z,Température\nm,m,(m),[°C]\n" + BODY,
    "# X Y Z Température\n# (m) (m) (m) (°C)\n" + BODY.replace(",", " ")])
def test_units(content):
    assert_close(samples(content, names=[*"XYZ", "Température"])[0], ROWS, 1e-3)
    assert [attributes("out.nc", name)["units"] for name in ("Z", "Température")] == ["m", "°C"]


@pytest.mark.parametrize("word", ["", "NA", "n/a", "NaN", "#N/A", "-", "MISS", "kaputt"])
def test_missing_values(word):
    done = fieldcast("info", save(CLEAN + f"1,2,3,{word}\n" * 9 + f"{word},2,3,4\n"))
    assert ("read as a missing value" in done.stderr) == (word == "kaputt")
    found = report("info", "in.csv")
    assert (found["count"], sum(found["dropped"].values())) == (4, 10)


@pytest.mark.parametrize("content, count, naming", [
    (CLEAN + "1,2,3\n", 4, "short row"), (CLEAN + "#1,2,3,4\n", 4, "comment"),
    (CLEAN.replace("1250", "-999").replace("\n3.25", "\n3.5"), 4, "--where 'v>-999'"),
    (GERMAN + "1;2;3;1.500\n", 5, "thousands"), ("x;y;z;v\n1;2;3;1,500\n", 1, "decimal mark")])
def test_doubts_are_reported(content, count, naming):
    assert naming in fieldcast("info", save(content)).stderr
    assert report("info", "in.csv")["count"] == count


@pytest.mark.parametrize("content, naming", [
    (CLEAN + "1,2,3,4,5\n", "line 6: it has 5 cells"),
    (HEADER + "1,2,3,4,5\n7,2,3,4,25\n", "line 2: it has 5 cells"),
    (CLEAN + "1,2,3", "cut short"),
    (CLEAN.replace(",", " ") + "1 2 3\n", "NaN where a value is missing"),
    ("x y z v air\n" + BODY.replace(",", " "), "the header has 5"),
    (CLEAN + "1,2,3,<0.1\n", "line 6: '<0.1' in column v is not a number"),
    (GERMAN + "1;2;3;4.5\n", "decimal mark"),
    (HEADER + '1,2,3,"1,500"\n', "thousands separator"),
    (CLEAN + '1,2,3,"4\n1,2,3,4\n', "line 6: a quote is never closed"),
    (CLEAN + "v,z,y,x\n" + BODY, "another table"),
    (HEADER + BODY.replace("\n", " K\n"), "v is read as text, since '21.25 K'"),
    (CLEAN + "\na,b,c,d\n" + BODY, "line 7: another table"),
    (HEADER, "no rows of numbers"),
    (CLEAN.encode("utf-16")[:-1], "UTF-16"),
    (gzip.compress(b"CDF\1" + bytes(99)), "gunzip"),
    (b"PK\3\4\0\0", "save the sheet as CSV"),
    (bytes(range(256)), "delimited text"),
], ids=lambda part: part if isinstance(part, str) and "\n" not in part else "")
def test_faults_are_named(content, naming):
    message = fieldcast("info", save(content), "--var", "v", status=1).stderr
    assert naming in message and "in.csv" in message


def column_of(values, ending="\n"):
    return HEADER + "\n".join(f"{i},{i % 3},{i % 4},{value}" for i, value in enumerate(values)) + ending


@pytest.mark.parametrize("values, condition", [
    ([1, 2, "1E31"], "v<1e+31"), ([-3, 25, -99], "v>-99"), ([10, 5500, 9999], "v<9999"),
    ([0, 700, -9], "v>-9"),
    ([4, -9999, -8888, 5], "v>-8888"), ([7, 8, 99.99], "v<99.99"), ([1, 2, -32768], "v>-32768"),
    ([20, 98, 99], None), ([950, 999, 1030], None), ([-950, -20, -999], None), ([1e24, 3e25, 1e19], None)])
def test_undeclared_markers(values, condition):
    warnings = info(column_of(values))["warnings"]
    assert f"--where '{condition}'" in warnings if condition else not warnings


@pytest.mark.parametrize("values, is_cut", [
    (["21.25", "19.50", "20.7"], True), (["1013", "1009", "10"], True), (["1.5", "2.5", ""], True),
    (["21.25", "19.50", "9.75"], False), (["21.25", "19.5", "20.7"], False), (["1.25", "2.25", "NA"], False)])
def test_a_cut_last_line(values, is_cut):
    assert ("cut short" in info(column_of(values, ending=""))["warnings"]) == is_cut
    assert not info(column_of(values))["warnings"]


def test_a_label_stops_only_the_jobs_that_use_its_column():
    content = "x,y,z,bottle,v\n" + "1,2,3,4,5\n" * 9 + "1,2,3,7b,5\n"
    assert "'7b'" in info(content)["warnings"] and not info(content, "--var", "v")["warnings"]
    for use in ("--var", "bottle"), ("--z", "bottle"), ("--where", "bottle>1"):
        assert "line 11" in fieldcast("info", "in.csv", *use, status=1).stderr


def test_a_repeated_heading():
    done = fieldcast("info", save("x,y,z,v,v\n1,2,3,4,5\n"), "--var", "v_5", "--json")
    assert "more than one column called v" in done.stderr and json.loads(done.stdout)["mean"] == 5


def test_limits():
    assert "16384 columns" in fieldcast("info", save("1," * 40000), status=1).stderr
    assert "16 MiB" in fieldcast("info", save(CLEAN + "1" * (40 << 20)), status=1).stderr


def test_filters_on_dates_and_text():
    save(with_labels("2024-01-03", "2024/01/04 06:00", "2024-01-05T00:00+02:00", "", heading="when"))
    assert report("info", "in.csv", "--where", "when>=2024-01-04T06:00")["count"] == 2
    save(with_labels("Köln", "Bonn", '"Köln"', "Ulm").encode("cp1252"))
    assert report("info", "in.csv", "--where", "name==Köln")["count"] == 2


@pytest.mark.parametrize("encoding, delimiter, ending", [("utf-8", ",", "\r\n"), ("utf-16", "\t", "\n"),
                                                         ("utf-8-sig", ";", "\r\n")])
def test_what_the_csv_module_writes(encoding, delimiter, ending, rng):
    """Long enough that the reader's pieces end inside quotes, characters and line ends."""
    table = rng.normal(size=(6000, 4)) * 10.0 ** rng.integers(-3, 4, (6000, 4))
    letters = list('ab ,;\t"\n#é🌡')
    with open("in.csv", "w", encoding=encoding, newline="") as file:
        writer = csv.writer(file, delimiter=delimiter, lineterminator=ending)
        writer.writerow([*"xyzv", "remark"])
        for i, row in enumerate(table.tolist()):
            writer.writerow([*row, "".join(rng.choice(letters, 200000 if i == 3000 else rng.integers(60)))])
    rows = samples(Path("in.csv").read_bytes(), "--var", "v")[0]
    assert np.array_equal(rows[:, :3], table[:, :3])
    assert report("info", "in.csv")["mean"] == pytest.approx(table[:, 3].mean(), rel=1e-9)
