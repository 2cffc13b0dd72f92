"""Run notebooks with papermill, in this interpreter, and publish what they wrote only when all have succeeded."""

import logging
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import nbformat
import papermill

from . import ROOT, NotebookError, gallery, provenance, sources
from .arguments import defaults, keeps_work
from .files import write, write_all
from .progress import progress
from .settings import own_kernel

CELL_TIMEOUT_S = 3600  # with the defaults; a user's own parameters, methods or model may take any time
WIDGET = "application/vnd.jupyter.widget-view+json"


def make_figures(notebooks: list[Path], parameters: dict[str, Any], out: Path) -> None:
    """Run the notebooks and keep what they save. `out` is not touched unless every notebook succeeds."""
    nearest = next(folder for folder in (out, *out.parents) if folder.exists())
    try:
        tempfile.TemporaryFile(dir=nearest).close()  # fail now if it cannot be written, not minutes later
    except OSError as error:
        raise OSError(f"cannot write in {nearest} ({error.strerror})") from error
    run = provenance.this_run(parameters, notebooks)
    with tempfile.TemporaryDirectory() as staging, sources.watched(parameters) as loaded:
        for _ in execute(notebooks, {**parameters, "out": staging}):
            pass
        paths = [path for path in Path(staging).rglob("*") if path.is_file()]
        made = {path.relative_to(staging).as_posix(): path.read_bytes() for path in paths}
    places, copies = loaded.copies(out)
    runs = provenance.record(out, run | provenance.of_sources(places, copies, loaded.changed), list(made))
    made |= copies
    made[provenance.NAME] = provenance.encode(runs)
    if gallery.may_write(out / gallery.NAME):
        made[gallery.NAME] = gallery.page(out, coming=made, runs=runs).encode(errors="replace")
    write_all({out / name: content for name, content in made.items()})
    print(f"Wrote {len(made)} files to {out}")


def refresh(notebooks: list[Path]) -> None:
    """Renew the outputs in the notebooks themselves, with their default parameters."""
    for path, executed in execute(notebooks, {}):
        write(path, (nbformat.writes(tidy(executed)) + "\n").encode())


def execute(notebooks: list[Path], parameters: dict[str, Any]) -> Iterator[tuple[Path, Any]]:
    """Each notebook gets the parameters that it declares. The executed copies stay in build/notebooks/."""
    for name in ("papermill", "asyncio"):  # they would repeat what `_explain` says, or grumble at an interrupt
        logging.getLogger(name).setLevel(logging.CRITICAL)
    (copies := ROOT / "build" / "notebooks").mkdir(parents=True, exist_ok=True)
    with own_kernel():
        for number, path in enumerate(notebooks, 1):
            label, started, copy = f"[{number}/{len(notebooks)}] {path.stem}", time.perf_counter(), copies / path.name
            copy.unlink(missing_ok=True)
            try:
                with progress(label) as bar, tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as elsewhere:
                    executed = papermill.execute_notebook(
                        _literal(path),
                        _literal(copy),
                        {name: parameters[name] for name in defaults(path) if name in parameters},
                        kernel_name="python3",
                        cwd=elsewhere if keeps_work(path) else path.parent,
                        progress_bar=bar,
                        stderr_file=sys.stdout,  # a cell's warnings and progress
                        execution_timeout=None if parameters.keys() - {"out"} else CELL_TIMEOUT_S,
                        request_save_on_cell_execute=False,
                    )
            except Exception as error:
                raise NotebookError(_explain(path, copy, error)) from error
            print(f"{label}: {time.perf_counter() - started:.0f} s", flush=True)
            yield path, executed


def _literal(path: Path) -> str:
    """papermill takes a path for a template, in which {name} stands for a parameter."""
    return str(path).replace("{", "{{").replace("}", "}}")


def _explain(path: Path, copy: Path, error: Exception) -> str:
    cause = f"{getattr(error, 'ename', type(error).__name__)}: {getattr(error, 'evalue', error)}"
    cells = nbformat.read(copy, as_version=4).cells if copy.exists() else []
    code = [c for c in cells if c.cell_type == "code" and "injected-parameters" not in c.metadata.get("tags", [])]
    begun = [cell for cell in code if cell.metadata.get("papermill", {}).get("start_time")]
    if not begun:
        return f"{path.name} could not start: {cause}"
    source = "\n".join(f"    {line}" for line in begun[-1].source.splitlines())
    return f"{path.name} failed in code cell {len(begun)}:\n{source}\n{cause}\nThe traceback is in {copy}"


def tidy(notebook: Any) -> Any:
    """Drop what belongs to one run on one machine: timings, paths, versions, and widgets that need their kernel."""
    kernel = {"display_name": "Python 3", "language": "python", "name": "python3"}
    notebook.metadata = nbformat.from_dict({"kernelspec": kernel, "language_info": {"name": "python"}})
    for cell in notebook.cells:
        cell.metadata = nbformat.from_dict({"tags": cell.metadata.tags} if cell.metadata.get("tags") else {})
        kept: list[Any] = []
        for output in cell.get("outputs", []):
            if output.get("data", {}).pop(WIDGET, None) and "image/png" not in output.data:
                continue  # a progress bar; a panel keeps its still picture
            if kept and output.output_type == kept[-1].output_type == "stream" and output.name == kept[-1].name:
                kept[-1].text += output.text  # where a stream is split depends on timing
            else:
                kept.append(output)
        if cell.cell_type == "code":
            cell.outputs = kept
    return notebook
