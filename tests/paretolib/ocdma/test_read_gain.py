"""A measured gain matrix, from each kind of file."""

import io
import pickle
import struct
import zipfile

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat
from scipy.sparse import csc_matrix

from paretolib.extras.network_files import gain_file, table_file
from paretolib.ocdma import paper_network, read_network

pytestmark = pytest.mark.filterwarnings("error")

NAMES = ["Quay", "Town hall", "Mill"]
GAIN = np.array([[0.02, 1e-7, 2e-7], [3e-7, 0.01, 0.0], [5e-7, 6e-7, 0.005]])
TEXT = "0.02,1e-7,2e-7\n3e-7,0.01,0\n5e-7,6e-7,0.005\n"
FRAME = pd.DataFrame(GAIN, index=NAMES, columns=NAMES)
MIXED, SHIFTED = FRAME.iloc[[2, 0, 1], [1, 2, 0]], FRAME.iloc[[2, 0, 1], [2, 0, 1]]
TOP, BODY = SHIFTED.to_csv(index=False).split("\n", 1)


@pytest.fixture
def read(tmp_path):
    def read(gain, name=None, heading="user", users=NAMES, **options):
        (tmp_path / "users.csv").write_text(f"{heading},tx_km,rx_km,class\n" + "".join(f"{it},1,2,1\n" for it in users))
        if name:
            (tmp_path / name).write_bytes(gain.encode() if isinstance(gain, str) else gain)
        return read_network(tmp_path / "users.csv", tmp_path / name if name else gain, **options)

    return read


def saved(save, *values, **options):
    file = io.BytesIO()
    save(file, *values, **options)
    return file.getvalue()


def zipped(name):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr(name, TEXT)
    return file.getvalue()


SAME = {
    "plain.csv": TEXT,
    "spaces after commas.csv": TEXT.replace(",", ", "),
    "decimal commas.csv": ("Ganho; medição\n;;\n" + TEXT.replace(",", ";").replace(".", ",")).encode("cp1252"),
    "tabs.txt": TEXT.replace(",", "\t").encode("utf-16"),
    "numpy.txt": saved(np.savetxt, GAIN, header="gain of 3 users"),
    "matlab ascii.txt": saved(np.savetxt, GAIN, fmt="%16.7e"),
    "matlab table.csv": "Var1,Var2,Var3\n" + TEXT,
    "numbered.csv": pd.DataFrame(GAIN).to_csv(),
    "named.csv": FRAME.to_csv(),
    "named in another order.csv": FRAME.iloc[[2, 0, 1], [1, 2, 0]].to_csv(),
    "named without a corner.csv": FRAME.iloc[:, [1, 2, 0]].to_csv(index_label=False),
    "named on top only.csv": FRAME.iloc[[2, 0, 1], [2, 0, 1]].to_csv(index=False).replace("Town hall", "TownHall"),
    "named on the right.csv": FRAME.assign(receiver=NAMES, notes="ok").iloc[[2, 0, 1]].to_csv(index=False),
    "named.xlsx": saved(FRAME.iloc[::-1].to_excel, startrow=2, startcol=1),
    "units under the names.csv": f"{TOP}\ndB,dB,dB\n{BODY}",
    "units and ports around the names.csv": f"port 7,port 4,port 9\n{TOP}\n[W/W],[W/W],[W/W]\n{BODY}",
    "units alone.csv": "dB,dB,dB\n" + TEXT,
    "names below.csv": BODY + TOP,
    "names with a word before.csv": MIXED.rename(index="Rx {}".format, columns="from {} (dB)".format).to_csv(),
    "names in a comment.csv": saved(np.savetxt, SHIFTED, delimiter=",", header=TOP),
    "names in a comment.txt": saved(np.savetxt, SHIFTED, header="gain of 3\nMill Quay Town_hall"),
    "names in two levels.csv": pd.concat({"transmitter": MIXED}, axis=1).rename_axis("receiver").to_csv(),
    "a title that names a user.txt": "Gain as measured at Quay\n" + TEXT.replace(",", " "),
    "numbered with words.csv": pd.DataFrame(GAIN, ["rx1", "rx2", "rx3"], ["tx1", "tx2", "tx3"]).to_csv(),
    "remarks.csv": FRAME.assign(notes=["new", "old", "bent"], state="ok").to_csv(index=False),
    "footer.txt": saved(np.savetxt, GAIN, header="by Ana, Bo", footer="end of the matrix, 3 users\n\n2031 12 1"),
    "footer.csv": saved(np.savetxt, GAIN, delimiter=",", footer="measured on 2031-12-01; 20 C\nend"),
    "bare footer.csv": TEXT.replace(",", ";") + "\nSource: our lab\n",
    "plain.npz": saved(np.savez, GAIN),
    "named.npz": saved(np.savez_compressed, G=SHIFTED, names=list(SHIFTED), km=[1, 2, 3]),
    "plain.npy": saved(np.save, GAIN),
    "by columns.npy": saved(np.save, np.asfortranarray(GAIN.astype(">f8"))),
    "v4.mat": saved(savemat, {"G": GAIN}, format="4"),
    "workspace.MAT": saved(savemat, {"K": 3, "G": GAIN, "note": "measured", "link": {"km": 3}}, do_compression=True),
    "names in cells.mat": saved(savemat, {"G": SHIFTED.to_numpy(), "names": np.array(list(SHIFTED), object)}),
    "names in rows.mat": saved(savemat, {"G": SHIFTED.to_numpy(), "names": list(SHIFTED)}, do_compression=True),
    "other cells.mat": saved(savemat, {"G": GAIN, "runs": np.array([{"km": 3}, 2.0, ""], object), "unit": "lin"}),
    "sparse.mat": saved(savemat, {"G": csc_matrix(GAIN)}),
}


@pytest.mark.parametrize("name", SAME)
def test_every_form_gives_the_same_matrix(read, name):
    assert np.array_equal(read(SAME[name], name).gain, GAIN)


def test_a_row_is_a_receiver_unless_stated(read):
    network = read(GAIN.tolist())
    assert network.sinr([1, 2, 3])[0] == pytest.approx(511 * 0.02 / (2 * 1e-7 + 3 * 2e-7 + network.noise_w))
    assert np.array_equal(read(GAIN.T, gain_rows="transmitters").gain, GAIN)


def test_decibels(read):
    network = read("-20,-70,-Inf\n-60,-10,-80\n-50,-90,0", "gain.csv", gain_unit="dB")
    assert np.allclose(network.gain, [[1e-2, 1e-7, 0], [1e-6, 0.1, 1e-8], [1e-5, 1e-9, 1]], atol=0)


HUGE_NPY = saved(np.lib.format.write_array_header_1_0, {"descr": "<f8", "fortran_order": False, "shape": (10**6,) * 2})
MAT = saved(savemat, {"G": GAIN})
HUGE_MAT = MAT.replace(struct.pack("=ii", 3, 3), struct.pack("=ii", 10**6, 10**6))
REFUSED = {
    "few rows.csv": (TEXT.split("\n", 1)[1], "row 2: 3 users need 3 rows and 3 columns .* 2 rows"),
    "four by four.csv": (saved(np.savetxt, np.eye(4)), "row 4: 3 users need .* 4 rows"),
    "long row.csv": (TEXT.replace(",0\n", ",0,7\n"), "row 2, column 4: 3 users need .* 4 columns"),
    "short row.csv": (TEXT.replace(",0\n", "\n"), "row 2, column 3: the cell is empty"),
    "text.csv": ("Gain\n" + TEXT.replace("0.01", "n/a"), "row 3, column 2: 'n/a' is not a number"),
    "decibels.csv": (FRAME.to_csv().replace("0.02", "-17"), "row 2, column 2: -17 is negative.*gain_unit='dB'"),
    "losses.csv": ("17,70,67\n65,20,80\n63,62,23", "look like losses in dB"),
    "no signal.csv": (TEXT.replace("0.01", "0"), "row 2, column 2: 0 leaves a user with no signal"),
    "other names.csv": (FRAME.to_csv().replace("Mill", "Mall"), "not 'Mill'"),
    "strangers.csv": ("A,B,C\n" + TEXT, "the labels 'A', 'B', 'C' are not the users' names, 'Quay'"),
    "strangers on one side.csv": (MIXED.set_axis(list("BCA"), axis=1).to_csv(), "'B', 'C', 'A' are not"),
    "numbers out of order.csv": ("tx3,tx1,tx2\n" + BODY, "'tx3', 'tx1', 'tx2' are not"),
    "a name missing.csv": ("Mill,Quay\n" + BODY, "not 'Town hall'"),
    "a name twice.csv": ("Mill,Quay,Mill\n" + BODY, "not 'Town hall'"),
    "two orders.csv": (f"{TOP}\n{','.join(NAMES)}\n{BODY}", "disagree on the order"),
    "two.npz": (saved(np.savez, a=GAIN, b=GAIN), "gain_name='a'"),
    "small.npz": (saved(np.savez, a=np.eye(2)), r"3 rows and 3 columns, .*'a': \(2, 2\)"),
    "pickled names.npz": (saved(np.savez, a=GAIN, b=np.array(NAMES, object)), "'b' may name the users"),
    "cut.npz": (SAME["plain.npz"][:-9], "cannot be read as a NumPy array"),
    "renamed.dat": (SAME["plain.npz"], "a NumPy .npz archive"),
    "packed.zip": (zipped("gain.csv"), "a zip archive"),
    "sheet.ods": (zipped("content.xml"), "OpenDocument"),
    "empty.csv": ("", "empty"),
    "small.npy": (saved(np.save, np.eye(2)), r"3 rows and 3 columns, but the shape is \(2, 2\)"),
    "nan.npy": (saved(np.save, np.where(GAIN, GAIN, np.nan)), "row 2, column 3: nan is not a finite gain"),
    "complex.npy": (saved(np.save, GAIN * 1j), "real numbers, not complex"),
    "huge.npy": (HUGE_NPY, r"the shape is \(1000000, 1000000\)"),
    "cut.npy": (saved(np.save, GAIN)[:-9], "cannot be read as a NumPy array"),
    "complex.mat": (saved(savemat, {"G": GAIN * 1j}), "real numbers, not complex"),
    "small.mat": (saved(savemat, {"G": np.eye(2)}), r"3 rows and 3 columns, .*'G': \(2, 2\)"),
    "huge.mat": (HUGE_MAT, r"'G': \(1000000, 1000000\)"),
    "strangers.mat": (saved(savemat, {"G": GAIN, "names": ["Ash", "Elm", "Oak"]}), "are not the users' names"),
    "damaged name.mat": (
        SAME["names in cells.mat"].replace(struct.pack("=ii", 16, 9), struct.pack("=ii", 0, 9)),
        "unknown type",
    ),
    "brackets.csv": ("(17),(60),(61)\n" * 3, r"row 3: found no rows of numbers; this one ends in '\(61\)'"),
    "cut.mat": (MAT[:-9], "cannot be read as a MATLAB file"),
    "damaged.mat": (MAT.replace(struct.pack("=ii", 9, 72), struct.pack("=ii", 0, 72)), "unknown type"),
    "overlong.mat": (MAT.replace(struct.pack("=ii", 9, 72), struct.pack("=ii", 9, 2**31 - 8)), "ends too soon"),
    "bad sparse.mat": (SAME["sparse.mat"].replace(struct.pack("=3i", 3, 6, 8), struct.pack("=3i", 3, 6, 0)), "order"),
    "hdf5.mat": (b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM", "v7.3.*'-v7'"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_a_fault_is_refused_with_its_place(read, name):
    content, message = REFUSED[name]
    with pytest.raises(ValueError, match=f"{name}.*{message}"):
        read(content, name)


@pytest.mark.parametrize(
    ("gain", "options", "message"),
    [
        (GAIN, {"gain_unit": "dB"}, "no entry is below 0 dB"),
        (GAIN, {"gain_unit": "dBm"}, "gain_unit must be 'linear' or 'dB'"),
        (GAIN, {"gain_rows": "tx"}, "gain_rows must be"),
        (GAIN, {"leak_db": -30}, "leak_db has no effect"),
        (GAIN.diagonal(), {}, r"the shape is \(3,\)"),
        ([[1, 0, 0], [1]], {}, "differ in length"),
        (np.ma.masked_equal(GAIN, 0), {}, "row 2, column 3: nan"),
        (None, {"gain_unit": "dB"}, "gain is None"),
    ],
)
def test_options_that_do_not_fit_the_matrix(read, gain, options, message):
    with pytest.raises(ValueError, match=message):
        read(gain, **options)


def test_a_data_frame_is_ordered_by_its_names(read):
    assert np.array_equal(read(MIXED).gain, GAIN)
    assert np.array_equal(read(pd.concat({"transmitter": MIXED}, axis=1)).gain, GAIN)
    assert np.array_equal(paper_network(3, gain=MIXED, user_names=NAMES).gain, GAIN)


@pytest.mark.parametrize("heading", ["name", "User name", "", "Unnamed: 0", "site", "notes"])
def test_the_names_may_stand_under_any_heading(read, heading):
    assert np.array_equal(read(MIXED.to_csv(), "gain.csv", heading).gain, GAIN)
    with pytest.raises(ValueError, match="not 'Mill'"):
        read(MIXED.to_csv().replace("Mill", "Mall"), "gain.csv", heading)


def test_the_names_may_be_given_as_a_keyword(read):
    assert np.array_equal(read(MIXED.to_csv(), "gain.csv", users="XYZ", user_names=NAMES).gain, GAIN)


def test_labels_for_users_with_no_names_bring_a_warning_and_agree_with_each_other(read):
    with pytest.warns(UserWarning, match="'Quay', 'Town hall', 'Mill' are not the users' names") as caught:
        assert np.array_equal(read(FRAME.iloc[:, [1, 2, 0]].to_csv(), "gain.csv", "notes", [""] * 3).gain, GAIN)
    assert len(caught) == 1


def test_users_with_no_names_go_by_their_numbers(read):
    assert np.array_equal(read("tx3,tx1,tx2\n" + BODY, "gain.csv", "notes", ["ok"] * 3).gain, GAIN)
    assert np.array_equal(read(pd.DataFrame(GAIN).iloc[[2, 0, 1], [1, 2, 0]], None, "notes", [""] * 3).gain, GAIN)


def test_numbers_in_names_are_not_taken_for_places(read):
    assert np.array_equal(read("X3,X5,X4\n" + BODY, "gain.csv", users=[5, 4, 3]).gain, GAIN)  # as R writes them
    assert np.array_equal(read("Var1,Var2,Var3\n" + TEXT, "gain.csv", users=[2, 3, 1]).gain, GAIN)
    with pytest.raises(ValueError, match="'tx1', 'tx2', 'tx3' are not"):
        read("tx1,tx2,tx3\n" + BODY, "gain.csv", users=["U2", "U3", "U1"])


def test_a_workbook_at_the_limit_of_cells_is_within_the_limit_of_bytes():
    matrix = np.random.default_rng(0).random((60, 60)) * 1e-7
    with zipfile.ZipFile(io.BytesIO(saved(pd.DataFrame(matrix).to_excel))) as book:
        bytes_per_cell = book.getinfo("xl/worksheets/sheet1.xml").file_size / matrix.size + len("ZZ99")
    assert bytes_per_cell * table_file.MAX_CELLS < table_file.MAX_UNPACKED_BYTES


def test_two_matrices_wait_for_a_choice(read):
    content = saved(savemat, {"before": GAIN / 2, "after": GAIN})
    with pytest.raises(ValueError, match="gain_name='before'"):
        read(content, "gain.mat")
    assert np.array_equal(read(content, "gain.mat", gain_name="after").gain, GAIN)


def test_a_matlab_file_is_measured_before_it_is_unpacked(read, monkeypatch):
    monkeypatch.setattr(gain_file, "MAX_MATRIX_BYTES", 10**6)
    with pytest.raises(ValueError, match="unpacks to more than the limit of 1 MB"):
        read(saved(savemat, {"G": GAIN, "log": np.zeros(10**6)}, do_compression=True), "gain.mat")


def test_nothing_is_unpickled(read, tmp_path):
    class Trace:
        def __reduce__(self):
            return (tmp_path / "unpickled").touch, ()

    for content in (saved(np.save, np.full((3, 3), Trace())), pickle.dumps(Trace())):
        with pytest.raises(ValueError, match=r"gain\.npy"):
            read(content, "gain.npy")
    assert not (tmp_path / "unpickled").exists()
