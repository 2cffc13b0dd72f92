"""A measured gain matrix, from each kind of file."""

import io
import pickle
import struct

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat
from scipy.sparse import csc_matrix

from paretolib.ocdma import read_network
from paretolib.ocdma.files import gain_file

pytestmark = pytest.mark.filterwarnings("error")

NAMES = ["Quay", "Town hall", "Mill"]
GAIN = np.array([[0.02, 1e-7, 2e-7], [3e-7, 0.01, 0.0], [5e-7, 6e-7, 0.005]])
TEXT = "0.02,1e-7,2e-7\n3e-7,0.01,0\n5e-7,6e-7,0.005\n"
FRAME = pd.DataFrame(GAIN, index=NAMES, columns=NAMES)


@pytest.fixture
def read(tmp_path):
    (tmp_path / "users.csv").write_text("user,tx_km,rx_km,class\n" + "".join(f"{name},1,2,1\n" for name in NAMES))

    def read(gain, name=None, **options):
        if name:
            (tmp_path / name).write_bytes(gain.encode() if isinstance(gain, str) else gain)
        return read_network(tmp_path / "users.csv", tmp_path / name if name else gain, **options)

    return read


def saved(save, *values, **options):
    file = io.BytesIO()
    save(file, *values, **options)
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
    "plain.npy": saved(np.save, GAIN),
    "by columns.npy": saved(np.save, np.asfortranarray(GAIN.astype(">f8"))),
    "v4.mat": saved(savemat, {"G": GAIN}, format="4"),
    "workspace.MAT": saved(savemat, {"K": 3, "G": GAIN, "note": "measured", "link": {"km": 3}}, do_compression=True),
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
    "empty.csv": ("", "empty"),
    "small.npy": (saved(np.save, np.eye(2)), r"3 rows and 3 columns, but the shape is \(2, 2\)"),
    "nan.npy": (saved(np.save, np.where(GAIN, GAIN, np.nan)), "row 2, column 3: nan is not a finite gain"),
    "complex.npy": (saved(np.save, GAIN * 1j), "real numbers, not complex"),
    "huge.npy": (HUGE_NPY, r"the shape is \(1000000, 1000000\)"),
    "cut.npy": (saved(np.save, GAIN)[:-9], "cannot be read as a NumPy array"),
    "complex.mat": (saved(savemat, {"G": GAIN * 1j}), "real numbers, not complex"),
    "small.mat": (saved(savemat, {"G": np.eye(2)}), r"3 rows and 3 columns, .*'G': \(2, 2\)"),
    "huge.mat": (HUGE_MAT, r"'G': \(1000000, 1000000\)"),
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
    assert np.array_equal(read(FRAME.iloc[[2, 0, 1], [1, 2, 0]]).gain, GAIN)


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
