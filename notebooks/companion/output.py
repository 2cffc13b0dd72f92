"""How a notebook shows and saves what it makes."""

import io
import os
from base64 import b64encode
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython.display import Image, Markdown, display
from matplotlib.figure import Figure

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
    "legend.frameon": False,
    "legend.fontsize": 10,
    "pdf.fonttype": 42,
}


class Output:
    """Sets the notebooks' style and saves into `folder`. With None it only shows, so exploring changes no file."""

    def __init__(self, folder: str | Path | None) -> None:
        self.folder = None if folder is None else Path(folder)
        plt.rcParams.update(STYLE)

    def figure(self, name: str, figure: Figure, data: pd.DataFrame, *, digits: int = 4) -> None:
        """Show `figure`, and save it as PNG and PDF with its `data` as data/NAME.csv.

        nbval compares text and not pictures, so the line below the picture sums up the data to `digits` digits.
        """
        if self.folder is not None:
            self.file(f"{name}.png", render(figure, "png", dpi=150))
            self.file(f"{name}.pdf", render(figure, "pdf", metadata={"CreationDate": None}))
        self.table(f"data/{name}", data)
        show(figure, alt=name.replace("_", " "))
        display(Markdown(f"<small>`{name}`: {digest(data, digits)}</small>"))

    def animation(self, name: str, gif: bytes) -> None:
        """Play a GIF and save it. It is shown as a PNG: every viewer takes that type, and browsers go by the bytes."""
        self.file(f"{name}.gif", gif)
        display({"image/png": b64encode(gif).decode(), "text/plain": f"<animation {name}>"}, raw=True)

    def table(self, name: str, data: pd.DataFrame) -> None:
        """Save NAME.csv."""
        self.file(f"{name}.csv", data.to_csv(index=False, float_format="%.10g", lineterminator="\n").encode())

    def file(self, name: str, content: bytes) -> None:
        """Save a file whole or not at all."""
        if self.folder is None:
            return
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        draft = path.with_name(f".{path.name}.{os.getpid()}")
        try:
            draft.write_bytes(content)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


def render(figure: Figure, kind: str = "png", **options: Any) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format=kind, **options)
    return buffer.getvalue()


def show(figure: Figure, alt: str) -> None:
    """Show a figure in the notebook, without saving it."""
    display(Image(render(figure, dpi=96), alt=alt))
    plt.close(figure)


def markdown(table: pd.DataFrame) -> str:
    """A Markdown table. The index is its first column if it has a name."""
    table = table.reset_index(drop=table.index.name is None)
    rows: list[Any] = [table.columns, [":--"] * table.shape[1], *table.itertuples(index=False)]
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in rows)


def digest(data: pd.DataFrame, digits: int) -> str:
    """The number of rows and the mean of each column of floats. Columns of times, named *seconds*, are left out."""
    floats = data.select_dtypes("float").replace([np.inf, -np.inf], np.nan)
    numbers = floats.mean().mask(floats.mean().abs() < 1e-9 * floats.abs().max(), 0.0)  # rounding noise is no data
    means = [f"{name} {mean:.{digits}g}" for name, mean in numbers.items() if "seconds" not in str(name)]
    return f"{len(data)} rows of data" + (f"; means: {', '.join(means)}" if means else "")
