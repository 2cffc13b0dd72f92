"""How a notebook shows and saves what it makes."""

import csv
import io
import os
import textwrap
from base64 import b64encode
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import matplotlib.pyplot as plt
import numpy as np
from IPython.core.getipython import get_ipython
from IPython.display import display
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from . import printing
from .markup import for_latex, for_matplotlib, latex_file
from .networks import stand_in

if TYPE_CHECKING:
    from pandas import DataFrame

# Plain columns spare a notebook the import of pandas, which a browser would have to download.
Table: TypeAlias = "Mapping[str, ArrayLike] | DataFrame"

STYLE: Any = {
    "figure.figsize": (7.0, 4.2),
    "figure.constrained_layout.use": True,
    "font.size": 11,
    "axes.titlesize": 11,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.use_mathtext": True,
    "axes.formatter.useoffset": False,
    "axes.prop_cycle": plt.cycler(color=["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"]),
    "grid.color": "0.92",
    "legend.edgecolor": "0.85",  # without a frame, a legend's marker passes for data
    "legend.fontsize": 10,
    "pdf.fonttype": 42,
}


class Output:
    """Sets the notebooks' style and saves into `folder`. With None it only shows, so exploring changes no file.

    style: "screen", or "print" for a two-column journal. There a figure's titles move into its caption, which is saved
        as captions/NAME.txt and captions/NAME.tex.
    note: a line in every figure's title or caption, such as `caveat` gives.
    held: keep the files back until `release`, so that a notebook that fails before then has saved nothing.

    >>> Output(None, note=caveat("fitted", None, {"p_max_w": 0.02})).note
    'Made with p_max_w = 0.02. Not comparable with the published results.'
    """

    def __init__(self, folder: str | Path | None, *, style: str = "screen", note: str = "", held: bool = False) -> None:
        if style not in ("screen", "print"):
            raise ValueError(f'style must be "screen" or "print"; got {style!r}')
        self.folder, self.style, self.note = None if folder is None else Path(folder), style, note
        self._held: dict[str, bytes] | None = {} if held else None
        _use_our_style(style)

    def figure(
        self,
        name: str,
        figure: Figure,
        data: Table,
        *,
        digits: int = 4,
        alt: str | None = None,
        noted: bool = True,
        columns: int | None = None,
    ) -> None:
        """Show `figure`, and save it under `name` as PNG and PDF, with its `data` as data/NAME.csv.

        `alt` says what the picture shows to someone who cannot see it; by default, its name and its axes.
        nbval compares text and not pictures. So the picture's plain-text form, which no viewer of pictures shows,
        sums up the data to `digits` digits. A figure that the note is not true of is given `noted=False`.

        In print, `alt` opens the caption, and the figure fills 1 or 2 `columns`; by default, as many as it needs.
        """
        if columns is not None and columns not in printing.WIDTHS:
            raise ValueError(f"columns must be 1 or 2; got {columns!r}")
        alt, note = alt or _describe(name, figure), self.note if noted else ""
        if self.style == "print":
            alt = self._caption(name, [alt, *printing.take_titles(figure), note])
            printing.fit(figure, columns)
        else:
            alt = ". ".join(filter(None, [alt, note]))
            stamp(figure, note)
        shown = render(figure, dpi=144 if self.style == "print" else 96)
        if self.folder is not None:
            figure.set_layout_engine("none")  # keep the layout just found, which takes longer than the drawing
            self.file(f"{name}.png", render(figure, "png", dpi=300 if self.style == "print" else 150))
            self.file(f"{name}.pdf", render(figure, "pdf", metadata={"CreationDate": None}))
        self.table(f"data/{name}", data)
        _show(shown, f"<{name}: {digest(data, digits)}>", alt)
        if self.style == "print":
            print(f"Caption: {alt}")
        plt.close(figure)

    def _caption(self, name: str, parts: list[str]) -> str:
        """Save a caption with a sentence for each of `parts`, and return it."""
        caption = " ".join(f"{_capitalised(part).removesuffix('.')}." for part in parts if part)
        self.file(f"captions/{name}.txt", f"{caption}\n".encode())
        self.file(f"captions/{name}.tex", latex_file([rf"\caption{{{for_latex(caption)}}}"]).encode())
        return caption

    def animation(self, name: str, gif: bytes, *, alt: str | None = None) -> None:
        """Play a GIF and save it. It is shown as a PNG: every viewer takes that type, and browsers go by the bytes."""
        self.file(f"{name}.gif", gif)
        _show(gif, f"<animation {name}>", alt or f"animation of the {name}")

    def table(self, name: str, data: Table) -> None:
        """Save NAME.csv."""
        self.file(f"{name}.csv", _csv(data).encode())

    def file(self, name: str, content: bytes) -> None:
        """Save a file whole or not at all."""
        if self.folder is None:
            return
        if self._held is not None:
            self._held[name] = content
            return
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        draft = path.with_name(f".{path.name}.{os.getpid()}")
        try:
            draft.write_bytes(content)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)

    def release(self) -> None:
        """Save the files that were held back, and from now on each as it comes."""
        held, self._held = self._held or {}, None
        for name, content in held.items():
            self.file(name, content)


def caveat(network: str | Path, gain: str | None, overrides: Mapping[str, Any]) -> str:
    """What a figure must say of a notebook's `network`, `gain` and `overrides`; nothing for an unchanged stand-in.

    >>> caveat("crowded", None, {})
    ''
    >>> caveat("work/model.py", None, {})
    'Made with the network of model.py. Not comparable with the published results.'
    """
    changes = [] if stand_in(network) else [f"the network of {Path(network).name}"]
    if gain is not None:
        changes.append(f"the gains of {Path(gain).name}")
    changes += [f"{name} = {textwrap.shorten(str(value), 40, placeholder=' ...')}" for name, value in overrides.items()]
    return f"Made with {', '.join(changes)}. Not comparable with the published results." if changes else ""


def stamp(figure: Figure, note: str) -> None:
    """Add `note`, if there is one, to the title of `figure`, which grows to make room.

    >>> stamp(figure := Figure(), "Made with p_max_w = 0.02.")
    >>> figure.get_suptitle()
    'Made with p_max_w = 0.02.'
    """
    if not note:
        return
    width, height = figure.get_size_inches()
    lines = textwrap.wrap(note, int(11 * width))  # an inch holds about 11 letters, or 5 lines
    figure.set_size_inches(width, height + len(lines) / 5)
    lines = [figure.get_suptitle(), *map(for_matplotlib, lines)]
    figure.suptitle("\n".join(filter(None, lines)), fontsize="medium")


def _capitalised(sentence: str) -> str:
    """With a capital, unless it opens with a name such as model.py, or with a symbol."""
    first = sentence.split()[0].rstrip(":,")
    return sentence[0].upper() + sentence[1:] if first.isalpha() and first.islower() and len(first) > 1 else sentence


def _use_our_style(style: str) -> None:
    """Set aside what a user's matplotlibrc or MPLBACKEND chose, so that everyone sees and saves the same figures."""
    shell: Any = get_ipython()
    if hasattr(shell, "kernel") and "inline" not in plt.get_backend():
        shell.run_line_magic("matplotlib", "inline")
    plt.rcdefaults()
    plt.rcParams.update(STYLE | (printing.SETTINGS if style == "print" else {}))


def render(figure: Figure, kind: str = "png", **options: Any) -> bytes:
    """The bytes of `figure` as a file of this `kind`, whichever backend is in use. The `options` are `savefig`'s."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format=kind, backend="agg" if kind == "png" else kind, **options)
    return buffer.getvalue()


def markdown(table: "DataFrame") -> str:
    """A Markdown table. The index is its first column if it has a name."""
    table = table.reset_index(drop=table.index.name is None)
    rows: list[Any] = [table.columns, [":--"] * table.shape[1], *table.itertuples(index=False)]
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in rows)


def digest(data: Table, digits: int) -> str:
    """The number of rows and the mean of each column of floats. Columns of times, named *seconds*, are left out."""
    columns: dict[str, Any] = _columns(data) if isinstance(data, Mapping) else dict(data.items())
    means = []
    for name, column in columns.items():
        if column.dtype.kind == "f" and "seconds" not in str(name):
            values = np.asarray(column)[np.isfinite(np.asarray(column))]
            mean = values.mean() if len(values) else np.nan
            rounding_noise = abs(mean) < 1e-9 * np.abs(values).max(initial=0)
            means.append(f"{name} {0 if rounding_noise else mean:.{digits}g}")
    rows = len(next(iter(columns.values()), ()))
    return f"{rows} rows of data" + (f"; means: {', '.join(means)}" if means else "")


def _columns(data: Mapping[str, ArrayLike]) -> dict[str, Any]:
    columns = {name: np.asarray(column) for name, column in data.items()}
    shapes = {name: column.shape for name, column in columns.items()}
    if len(set(shapes.values())) != 1 or any(len(shape) != 1 for shape in shapes.values()):
        raise ValueError(f"data must be columns of one length, but their shapes are {shapes}")
    return columns


def _csv(data: Table) -> str:
    if not isinstance(data, Mapping):
        return data.to_csv(index=False, float_format="%.10g", lineterminator="\n")
    cells = [
        ["" if np.isnan(value) else f"{value:.10g}" for value in column] if column.dtype.kind == "f" else column
        for column in _columns(data).values()
    ]
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([list(data), *zip(*cells, strict=True)])
    return text.getvalue()


def _describe(name: str, figure: Figure) -> str:
    labels = [(ax.get_ylabel(), ax.get_xlabel()) for ax in figure.axes]
    plots = dict.fromkeys(f"{y} against {x}" for y, x in labels if x and y and "$" not in x + y)
    return "; ".join([name.replace("_", " "), *plots])


def _show(picture: bytes, text: str, alt: str) -> None:
    bundle = {"image/png": b64encode(picture).decode(), "text/plain": text}
    display(bundle, metadata={"image/png": {"alt": alt}}, raw=True)
