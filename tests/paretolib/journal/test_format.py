"""The journal as a stored format: what was written is read back, whatever has saved it since."""

import csv
import io
from pathlib import Path

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import paretolib as pl
from paretolib.extras.journal.file import Journal
from paretolib.extras.journal.reading import read
from paretolib.extras.journal.rounding import RoundedRows, rounding_errors
from paretolib.problem.answers import Answer, failed

SAMPLE = (Path(__file__).parent / "format_1.csv").read_bytes()  # never write it anew: users' files will not change
PANEL = pl.Problem.from_simulation(
    lambda x: pytest.fail("the journal holds every point"),
    lower={"thickness (mm)": 0.5, "ribs": 1},
    upper={"thickness (mm)": 8, "ribs": 6},
    maximize={"mass (kg)": False, "sag (µm)": False},
    integer=["ribs"],
    log=["thickness"],
)
NUMBERS = st.floats(allow_nan=False, allow_infinity=False)


def numbers(rows):
    return np.hstack([rows.x, rows.answer.values])


WHOLE = read(SAMPLE, PANEL)


def test_a_journal_in_format_1_opens_whole(tmp_path):
    (tmp_path / "run.csv").write_bytes(SAMPLE)
    with pytest.warns(RuntimeWarning, match='failed at 3 points.*mesh "fine" diverged, at step 3'):
        result = pl.emrp(PANEL, max_evaluations=16, journal=tmp_path / "run.csv")
    assert (result.seed, result.evaluations, len(result.x)) == (1, 16, 9)
    assert result.best("sag").x.tolist() == [5.035830027291852, 5]
    assert result.best("mass").objectives.tolist() == [9.786133479377508, 13.936038232981474]


@given(st.lists(st.lists(NUMBERS, min_size=6, max_size=6) | st.text(min_size=1), min_size=1), st.text(), st.text())
def test_any_numbers_names_and_messages_come_back(tmp_path_factory, answers, first, second):
    path = tmp_path_factory.mktemp("journal") / "run.csv"
    names = {"names": [f"{first}1", f"{second}2"], "variable_names": [f"{second}3"]}
    problem = pl.Problem(sum, [0], [1], maximize=True, constraints=sum, equalities=sum, **names)
    written = [[0.5, *[np.nan] * 5] if isinstance(answer, str) else answer for answer in answers]
    widths = None
    with Journal(path, problem) as journal:
        for answer, row in zip(answers, np.array(written), strict=True):
            reply = failed((), 2, answer) if isinstance(answer, str) else Answer(row[1:3], row[3:5], row[5:])
            widths = widths if isinstance(answer, str) else (2, 1)
            journal.write(row[None, :1], reply, widths, 1)
    rows = read(path.read_bytes(), problem)
    assert list(rows.failures) == [row for row, answer in enumerate(answers) if isinstance(answer, str)]
    assert np.array_equal(numbers(rows), np.array(written)[:, : numbers(rows).shape[1]], equal_nan=True)
    header, *lines = csv.reader(path.read_text(encoding="utf-8").splitlines())
    assert len(lines) == len(answers)
    assert not any(text.startswith(tuple("=+-@")) for text in [*header, *(line[-3] for line in lines)])


@pytest.mark.parametrize("message", ["=HYPERLINK(1)", " ", "\n", "\udc80"])
def test_a_message_stays_text_and_still_marks_the_failure(tmp_path, message):
    with Journal(tmp_path / "run.csv", PANEL) as journal:
        journal.write(np.ones((1, 2)), failed((), 2, message), None, 1)
    (reason,) = read((tmp_path / "run.csv").read_bytes(), PANEL).failures.values()
    assert reason[0] not in "=+-@"


def test_a_journal_cut_off_at_any_byte_gives_its_whole_rows():
    for length in range(len(SAMPLE) + 1):
        count = max(0, SAMPLE[:length].count(b"\n") - 1)
        assert np.array_equal(read(SAMPLE[:length], PANEL).x, WHOLE.x[:count])


@settings(max_examples=100)
@given(
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252", "mac_roman"]),
    delimiter=st.sampled_from(",;\t|"),
    decimal=st.sampled_from(".,"),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    spelling=st.sampled_from(["{!r}", "{:.16E}", " {!r} "]),
    above=st.sampled_from([[], [["sep=;"]], [["Panel, second try"], []]]),
    beside=st.sampled_from([([], []), ([""], []), ([], ["my\r\nnotes", ""])]),
)
def test_every_dialect_is_read_and_added_to(
    tmp_path_factory, encoding, delimiter, decimal, line_end, quoting, spelling, above, beside
):
    def respelled(cell):
        return spelling.format(float(cell)).replace(".", decimal) if cell[-1:].isdigit() else cell

    header, *rows = csv.reader(SAMPLE.decode().splitlines())
    rows = [[*beside[0], *header], *([*beside[0], *map(respelled, row), *beside[1]] for row in rows)]
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator=line_end, quoting=quoting).writerows([*above, *rows, [""] * 9])
    path = tmp_path_factory.mktemp("journal") / "run.csv"
    path.write_bytes(saved := text.getvalue().encode(encoding))
    with Journal(path, PANEL) as journal:
        assert journal.at_start.failures == WHOLE.failures
        first = Answer(*np.split(WHOLE.answer.values[0], [2, 4]))
        journal.write(WHOLE.x, first, first.widths, 1)
    assert path.read_bytes().startswith(saved)
    assert np.array_equal(numbers(read(path.read_bytes(), PANEL)), numbers(WHOLE)[[*range(16), 0]], equal_nan=True)


@settings(max_examples=300)
@given(st.integers(0, len(SAMPLE) - 2), st.binary(max_size=3) | st.sampled_from([b'"', b",", b"\n", b";", b"\x00"]))
@example(295, b'"')
def test_damage_is_refused_or_stays_in_its_row(place, junk):
    try:
        rows = read(SAMPLE[:place] + junk + SAMPLE[place + 1 :], PANEL)
    except ValueError:
        return
    found, written = ({row.tobytes() for row in numbers(each)} for each in (rows, WHOLE))
    assert max(len(found - written), len(written - found)) <= 1


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b"80.65457590825346", b"#DIV/0!", r"line 2: expected a finite number under 'mass \(kg\)', found '#DIV/0!'"),
        (b"80.65457590825346", b'"80,654"', "line 2: '80,654' has ',' where others have '.'"),
        (b"7.90343712966717,", b"", "line 2: expected 9 cells, found 8"),
        (b",,1,1\n", b",,1,2\n", "line 2: the row is in journal format 2, and this paretolib reads format 1 only"),
        (b"failure,run seed", b"run seed,failure", "column 7 is 'run seed', where 'failure' belongs"),
    ],
)
def test_a_fault_is_refused_with_its_place(old, new, message):
    with pytest.raises(ValueError, match=message):
        read(SAMPLE.replace(old, new, 1), PANEL)


@pytest.mark.parametrize(("cell", "seed"), [(b"12.0", 12), (b"1.23E+11", None), (b"", None)])
def test_a_seed_is_whole_or_unknown(cell, seed):
    assert read(SAMPLE.replace(b",1,1\n", b"," + cell + b",1\n"), PANEL).seeds == [seed] * 16


@given(st.integers(0, 99), st.integers(7, 15))
def test_a_rounded_row_is_found_once_and_only_by_its_own_point(seed, digits):
    ranges = np.array([1e-9, 1, 1e9])
    x = np.random.default_rng(seed).uniform(-0.5, 0.5, (50, 3)) * ranges
    saved = np.array([[float(f"{value:.{digits}g}") for value in row] for row in x])
    rows = RoundedRows(saved, rounding_errors(saved, ranges))
    assert {rows.take(point * [1, 1, 1.0001]) for point in x} == {-1}
    assert [rows.take(point) for point in x] == list(range(50))
    assert {rows.take(point) for point in x} == {-1}


def test_the_case_of_a_heading_counts_only_where_it_tells_two_apart():
    top, body = SAMPLE.decode().split("\n", 1)
    assert np.array_equal(numbers(read(f"{top.upper()}\n{body}".encode(), PANEL)), numbers(WHOLE), equal_nan=True)
    tube = pl.Problem(sum, [0, 0], [1, 1], maximize=True, variable_names=["d", "D"])
    with pytest.raises(ValueError, match="column 1 is 'D', where 'd' belongs"):
        read(b"D,d,f1,f2,failure,run seed,journal format\n", tube)
