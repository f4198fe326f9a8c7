from datetime import UTC, datetime

import numpy as np
import openpyxl
import pytest

from basinwave import InputError
from basinwave._core.names import inert
from basinwave._files.dates import parse_time
from basinwave._files.table import LENGTH, read_table
from basinwave._files.toml import read_toml
from tests.records.samples import save

CLEAN = "Estación,Espesor (km),PGA\n001,1.5,0.25\nNA,0.125,\nPeñón,2,-3e-2\n"
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
SAVED = {
    "clean": CLEAN.encode(),
    **{
        page: CLEAN.encode(page) for page in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252", "cp850")
    },
    "mac": CLEAN.replace("\n", "\r").encode("mac_roman"),
    "semicolons": f"sep=;\n{SEMICOLONS}".replace("\n", "\r\n").encode("cp1252"),
    "tabs": SEMICOLONS.replace(";", "\t"),
    "title": f"Tabla 1, datos de la red,,\nFuente:,CIRES,2019\n,,\n{CLEAN},,\n\n",
    "comments": f"# a note, with, commas, in it\n{CLEAN}# the end\n",
    "padded": CLEAN.replace(",", " , ").replace("\n", ",,\n"),
    "indented": "".join(f",{line}\n" for line in CLEAN.splitlines()),
    "formula": CLEAN.replace("001", '"=""001"""'),
    "units row": CLEAN.replace(" (km),PGA\n", ",PGA\n,(km),\n"),
}


def check(table):
    assert table.text(table.require("station", "estacion")) == ["001", "NA", "Peñón"]
    assert table.measure(["espesor"], LENGTH).tolist() == [1500, 125, 2000]
    np.testing.assert_array_equal(table.numbers(table.require("pga")), [0.25, np.nan, -0.03])


@pytest.mark.parametrize("way", SAVED)
def test_saved_forms(way, tmp_path):
    check(read_table(save(tmp_path, "t", SAVED[way]), expect=["estacion", "pga"]))


def test_a_workbook_with_a_cover_sheet(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Informe", "anual"])
    sheet = book.create_sheet()
    rows = [["Red"], [], ["Estación", "Espesor (km)", "PGA"], [1, 1.5, 0.25], ["NA", 0.125]]
    for row in [*rows, ["Peñón", 2, -0.03]]:
        sheet.append(row)
    sheet["A4"].number_format = "000"
    book.save(tmp_path / "t.xlsx")
    check(read_table(tmp_path / "t.xlsx", expect=["pga"]))


def test_our_own_guard_against_formulas_is_undone(tmp_path):
    codes = ["=A1", "+5", "-x", "@y", "'tis"]
    text = "station,n\n" + "".join(f"{inert(code)},1\n" for code in codes)
    assert read_table(save(tmp_path, "t", text)).text("station") == codes


@pytest.mark.parametrize(
    "rows", ['"1,450",0.5', "1.450,0;0,5", "1 450;0,5", "1,450.0\t0.5", "1450;0,500"]
)
def test_thousands_where_the_table_proves_them(rows, tmp_path):
    delimiter = next(d for d in ";\t," if d in rows)
    table = read_table(save(tmp_path, "t", f"a{delimiter}b\n{rows}\n"))
    assert (table.numbers("a")[0], table.numbers("b")[0]) == (1450, 0.5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a\tb\n1,450\t2\n", "row 2, column 'a': '1,450' could be 1.450 or 1450"),
        ("a;b\n1.450;2,5\n", "could be"),
        ("a,b\n1,2\n\nsix,3\n", "row 4, column 'a': 'six' is not a number"),
        ("a,b\n1,2\n,3\n", "row 3, column 'a': a finite number"),
        ("a,b\n1,5,2,5\n", "row 2: 4 cells under 2 headers"),
        ("a,a\n1,2\n", "two columns"),
        ("b,c\n1,2\n", "no column 'a'. Its columns are 'b', 'c'"),
        ("a,b\n", "no rows"),
        ("", "empty"),
        ("\x00\x01\x02\x03" * 50, "not a table"),
    ],
)
def test_errors_name_the_file_the_row_and_the_cause(text, message, tmp_path):
    def read():
        table = read_table(save(tmp_path, "t.csv", text), expect=["a", "b"])
        table.numbers(table.require("a"), blanks=False)

    with pytest.raises(InputError, match=f"t.csv.*{message}"):
        read()


@pytest.mark.parametrize(
    "text",
    [
        "2017-09-19T18:14:40Z",
        "2017/09/19 18:14:40 UTC",
        "2017-09-19 13:14:40-05:00",
        "19/09/2017 18:14:40",
        "9/19/17 6:14:40 p. m.",
        "19.09.2017 18:14:40,0",
        "19-SEP-17 18:14:40",
        "19 de septiembre de 2017, 18:14:40",
        "September 19th, 2017 6:14:40 PM",
        "Tue Sep 19 18:14:40 2017",
        "20170919_181440",
    ],
)
def test_date_spellings(text):
    assert parse_time(text) == datetime(2017, 9, 19, 18, 14, 40, tzinfo=UTC)


def test_day_and_month_are_settled_by_the_column_or_asked_about(tmp_path):
    table = read_table(save(tmp_path, "t", "date,n\n01/02/2024,1\n13/02/2024,2\n"))
    assert table.times("date")[0].month == 2
    with pytest.raises(InputError, match=r"row 2.*day or the month first"):
        read_table(save(tmp_path, "t", "date,n\n01/02/2024,1\n")).times("date")


@pytest.mark.parametrize("page", ["utf-8-sig", "utf-16", "cp1252"])
def test_toml(page, tmp_path):
    file = save(tmp_path, "s.toml", "name = “Peñón”\r\nx = 1.5\r\n".encode(page))
    assert read_toml(file) == {"name": "Peñón", "x": 1.5}
    with pytest.raises(InputError, match=r"s\.toml: .*line 1.*decimal point"):
        read_toml(save(tmp_path, "s.toml", "x = 1,5"))
