"""The users table, as people save it."""

import io
import os
import subprocess
import sys
import zipfile
from dataclasses import fields
from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook

from paretolib.ocdma import Network, UnservableError, paper_network, read_network

pytestmark = pytest.mark.filterwarnings("error")

CLEAN = "user,tx_km,rx_km,class\nQuay,3.25,14.5,1\nCafé Süd,12,2.75,3\nMill,7.5,9,2\n"
ROWS = [["user", "tx_km", "rx_km", "class"], ["Quay", 3.25, 14.5, 1], ["Café Süd", 12, 2.75, 3], ["Mill", 7.5, 9, 2]]
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
LAYOUT = {"tx_km": [3.25, 12, 7.5], "rx_km": [14.5, 2.75, 9], "classes": [1, 3, 2]}


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "links.csv"  # the content decides the format, not the name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_network(path, **options)

    return read


def assert_is_clean(network, **changes):
    expected = paper_network(3, **{**LAYOUT, "user_names": ["Quay", "Café Süd", "Mill"], **changes})
    for field in fields(Network):
        assert np.array_equal(getattr(network, field.name), getattr(expected, field.name)), field.name


def with_column(heading, *cells, text=CLEAN, mark=","):
    return "".join(f"{line}{mark}{cell}\n" for line, cell in zip(text.splitlines(), (heading, *cells), strict=True))


def workbook(**sheets):
    book, file = Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def rezipped(content, change):
    """A workbook with `change` applied to each sheet's XML."""
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if "sheet2" in name else old.read(name))
    return file.getvalue()


SAME = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")},
    "decomposed accents": CLEAN.replace("é", "e\u0301"),
    "names under name": CLEAN.replace("user", "Name"),
    "names under no heading": CLEAN.replace("user", ""),
    "tabs": CLEAN.replace(",", "\t"),
    "tabs and decimal commas": SEMICOLONS.replace(";", "\t"),
    "semicolons": CLEAN.replace(",", ";"),
    "semicolons and decimal commas": SEMICOLONS,
    "quoted decimal commas": '"' + SEMICOLONS.strip().replace(";", '","').replace("\n", '"\n"') + '"',
    "sep line": "sep=;\n" + SEMICOLONS,
    **{f"line end {end!r}": CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", ",,\n", "\n\n,,,\n")},
    "no last line end": CLEAN.strip(),
    "spaces": CLEAN.replace(",", " ,\u00a0"),
    "header case": CLEAN.replace("user,tx_km,rx_km,class", " USER,Tx (km),RX km,Class"),
    "column order": "\n".join(",".join(line.split(",")[::-1]) for line in CLEAN.splitlines()),
    "title": "Links, by class, 2031\nclass;2\n\n" + SEMICOLONS,
    "other numerals": CLEAN.replace("3.25", "+325E-2").replace("12", "\uff11\uff12").replace(",3\n", ",3.0\n"),
    "remarks": with_column("Street", '"Pier Road, north"', "", '"two\nlines"'),
    "numbers headed notes": with_column("Notes: year", 2019, 2021, 2020),
    "pandas index": pd.DataFrame(ROWS[1:], columns=ROWS[0]).to_csv(),
    "xlsx": workbook(links=ROWS),
    "xlsx with a cover and margins": workbook(cover=[["Plan"]], links=[["Links"], [], *([None, *r] for r in ROWS)]),
    "xlsx with numbers as text": workbook(links=[line.split(";") for line in SEMICOLONS.splitlines()]),
    "xlsx that declares too few rows": rezipped(workbook(links=ROWS), lambda xml: xml.replace(b"A1:D4", b"A1:D2")),
}


@pytest.mark.parametrize("form", SAME)
def test_every_form_gives_the_same_network(read, form):
    assert_is_clean(read(SAME[form]))


REFUSED = {
    "missing column": ("user,tx_km,class\nQuay,3,1", "row 1, column rx_km: the header lacks"),
    "empty cell": (CLEAN.replace("2.75", ""), "row 3, column rx_km: the cell is empty"),
    "short row": (CLEAN.replace(",9,2", ",9"), "row 4, column class: the cell is empty"),
    "empty name": (CLEAN.replace("Mill", " "), "row 4, column user: the cell is empty"),
    "empty optional cell": (with_column("ber", 1e-6, "", 1e-6), "row 3, column ber: the cell is empty"),
    "rows counted as in a spreadsheet": ("Links\n\n" + CLEAN.replace(",3\n", ",4\n"), "row 5, column class: unknown"),
    "fractional class": (CLEAN.replace(",3\n", ",1.5\n"), "row 3, column class: unknown class 1.5"),
    "negative length": (CLEAN.replace("7.5", "\u22127.5"), "row 4, column tx_km: a length cannot be negative"),
    "metres": (CLEAN.replace("3.25", "3250"), "row 2, column tx_km: .*units.*km, not metres"),
    "metres in thousands": (SEMICOLONS.replace(";12;", ";12.000;"), "row 3, column tx_km: 12000 .*not metres"),
    "metres in the heading": (CLEAN.replace("tx_km", "tx_m"), "row 1, column 'tx_m': .*mean tx_km, in that unit"),
    "milliwatts": (with_column("p_max_w", 30, 30, 30), "row 2, column p_max_w: .*watts, not mW"),
    "gigabits": (with_column("min_rate_bps", 10, 40, 25), "row 2, column min_rate_bps: .*not Gb/s"),
    "out of range": (with_column("ber", 1e-6, 0.5, 1e-6), "row 3, column ber: ber must be above 0 and below 0.2"),
    "misspelt column": (with_column("sinr_traget_db", 9, 9, 9), "row 1, column 'sinr_traget_db': .*sinr_target_db"),
    "misspelt user": (CLEAN.replace("user", "usr"), "row 1, column 'usr': .*did you mean user"),
    "unknown numbers": (with_column("power", *["20 mW"] * 3), "row 1, column 'power': unknown column"),
    "repeated column": (with_column("TX km", 1, 2, 3), "row 1, column tx_km: two columns"),
    "repeated name": (CLEAN.replace("Mill", "Quay"), "row 4, column user: 'Quay' is also the name in row 2"),
    **{
        text: (CLEAN.replace("12", text), f"row 3, column tx_km: .*{text}.* is not a")
        for text in ("nan", "-inf", "12 km", "1_2", "10²", "#REF!")
    },
    "bare decimal comma": (CLEAN.replace("3.25", "3,25"), "row 2, column 5: .*decimal comma"),
    "decimal comma before remarks": (
        with_column("notes", "", "", "").replace("7.5,9,2", "7,5,1,2"),
        "row 4, column notes: .*decimal comma",
    ),
    "two decimal marks": (SEMICOLONS.replace("7,5", "7.5"), "row 4, column tx_km: '7.5' does not fit"),
    "user above the header": ("Dock,1,2,3\n" + CLEAN, "row 1: this looks like a user"),
    "user commented out": (CLEAN + "# Dock 1 2 3", "row 5, column tx_km: the cell is empty"),
    "second table": (CLEAN + "\n" + CLEAN, "row 6, column tx_km: 'tx_km' is not a number"),
    "open quote": (with_column("notes", '"new', "", ""), "row 2: a quotation mark"),
    "two stray quotes": (CLEAN.replace("Quay", '"Quay').replace("Mill", 'Mill"'), "row 2: a quotation mark"),
    "no header": (CLEAN.split("\n", 1)[1], "no header row"),
    "only a header": (CLEAN.split("\n")[0], "no user below the header"),
    "empty file": ("", "no header row"),
    "damaged text": (CLEAN.replace("Mill", "Mi\0ll"), "row 4: a NUL character"),
    "xls": (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", r"save it as plain \.xlsx"),
    "half a workbook": (workbook(links=ROWS)[:900], r"cannot be read as an \.xlsx"),
    "date": (workbook(links=[*ROWS, ["Dock", date(2031, 1, 13), 2, 1]]), "sheet 'links', row 5, column tx_km: '2031"),
    "formulas never computed": (workbook(links=[*ROWS, ["=A2", "=B2", "=C2", "=D2"]]), "row 5, .*no saved value"),
    "too many users": ("tx_km,rx_km,class\n" + "1,2,3\n" * 5001, "5,001 rows .* limit of 5,000 users"),
    "far too many users": ("tx_km,rx_km,class\n" + "1,2,3\n" * 100_000, "row 5201: .* limit of 5,000 users"),
    "too many cells": (CLEAN + "," * 2_000_000, "limit of 1,100,000 cells"),
}


@pytest.mark.parametrize("fault", REFUSED)
def test_a_fault_is_refused_with_its_place(read, fault):
    content, message = REFUSED[fault]
    with pytest.raises(ValueError, match=rf"links\.csv\b.*{message}"):
        read(content)


def test_metres_small_enough_to_pass_for_km_still_point_at_the_units(read):
    with pytest.raises(UnservableError, match="km, not metres"):
        read("tx_km,rx_km,class\n120,250,1\n80,150,2").problem()
    with pytest.raises(ValueError, match="km, not metres"):
        paper_network(2, tx_km=15_000, rx_km=9000)


def test_optional_columns_override_the_class_and_keywords_override_both(read):
    text = with_column("Min rate (bps)", "1.000.000", "2e9", "0", text=SEMICOLONS, mark=";")
    assert_is_clean(read(text), min_rate_bps=[1e6, 2e9, 0])
    assert_is_clean(read(text, min_rate_bps=5e9, leak_db=-30), min_rate_bps=5e9, leak_db=-30)
    with pytest.raises(ValueError, match="did you mean leak_db"):
        read(text, leak=-30)


def test_names_are_optional_and_stay_as_typed(read):
    assert read("tx_km,rx_km,class\n1,2,3").user_names == ("user 1",)
    names = ("007", "NA", "=1+1", "1e3", "#5")
    assert read("user,tx_km,rx_km,class\n" + "".join(f"{name},1,2,3\n" for name in names)).user_names == names
    assert read(workbook(links=[ROWS[0], [101, 1, 2, 3]])).user_names == ("101",)
    assert read("name,tx_km,rx_km,class\n1st Street,1,2,3").user_names == ("1st Street",)
    assert read("name,tx_km,rx_km,class\nMill,1,2,3\nMill,1,2,3").user_names == ("user 1", "user 2")


@pytest.mark.parametrize(("mark", "cell", "decimal"), [(",", '"1,023"', "."), (";", "1.023", ",")])
def test_a_doubtful_number_waits_for_the_decimal_mark(read, mark, cell, decimal):
    text = with_column("code_length", cell, text="tx_km,rx_km,class\n1,2,3".replace(",", mark), mark=mark)
    with pytest.raises(ValueError, match=r"row 2, column code_length: .* may be .*decimal="):
        read(text)
    assert read(text, decimal=decimal).code_length.tolist() == [1023]


@pytest.mark.parametrize(
    ("name", "encoding"), [("Łódź", "cp1250"), ("Москва", "cp1251"), ("東京", "cp932"), ("João", "cp850")]
)
def test_a_doubtful_code_page_waits_for_its_name(read, name, encoding):
    content = f"user,tx_km,rx_km,class\n{name},1,2,3".encode(encoding)
    with pytest.raises(ValueError, match="encoding="):
        read(content)
    assert read(content, encoding=encoding).user_names == (name,)


def test_two_sheets_of_users_wait_for_a_choice(read):
    content = workbook(old=ROWS[:2], new=ROWS)
    with pytest.raises(ValueError, match=r"\['old', 'new'\] each hold users"):
        read(content)
    with pytest.raises(ValueError, match="no sheet 'newer'"):
        read(content, sheet="newer")
    assert_is_clean(read(content, sheet="new"))


def test_a_formula_gives_its_saved_value(read):
    content = workbook(links=[*ROWS[:3], ["Mill", "=15/2", 9, 2]])
    saved = rezipped(content, lambda xml: xml.replace(b"15/2</f><v />", b"15/2</f><v>7.5</v>"))
    assert_is_clean(read(saved))


@pytest.mark.slow
def test_a_file_past_the_size_limit_is_refused(tmp_path, read):
    (tmp_path / "huge.csv").touch()
    os.truncate(tmp_path / "huge.csv", 30_000_001)
    with pytest.raises(ValueError, match="larger than the limit of 30 MB"):
        read_network(tmp_path / "huge.csv")
    with pytest.raises(ValueError, match="unpacks to more than the limit of 80 MB"):
        read(rezipped(workbook(links=ROWS), lambda xml: xml + b" " * 80_000_000))


@settings(derandomize=True, deadline=None, max_examples=150)
@given(st.integers(0, len(CLEAN)), st.binary(max_size=3) | st.sampled_from([b'"', b"\n", b",", b";", b"e", b"."]))
@pytest.mark.slow
def test_damage_never_loses_a_user_or_raises_another_error(tmp_path_factory, position, junk):
    path, content = tmp_path_factory.getbasetemp() / "damaged.csv", CLEAN.encode()
    path.write_bytes(content[:position] + junk + content[position:])
    try:
        outcome = len(read_network(path))
    except ValueError as error:
        outcome = str(error)
    assert outcome == 3 or outcome.startswith(str(path))


@pytest.mark.slow
def test_importing_the_library_loads_no_reader_or_plotter():
    script = "import sys, paretolib; print({'pandas', 'matplotlib', 'openpyxl', 'scipy.io'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout.strip() == "set()"
