"""Run notebooks side by side, and publish what they wrote only when all have succeeded."""

import logging
import shutil
import tempfile
import time
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any

import nbformat

from . import ROOT, gallery, provenance, schedule, sources
from .files import require_writable, write_all
from .job import Job
from .progress import Progress
from .settings import own_kernel

COPIES = ROOT / "build" / "notebooks"
LOOK_EVERY_S = 0.1
GRACE_S = 5.0  # for an interrupted cell to tidy up, before its kernel is killed
WIDGET = "application/vnd.jupyter.widget-view+json"


def make_figures(notebooks: list[Path], parameters: dict[str, Any], out: Path, *, jobs: int = 1) -> None:
    """Run the notebooks and keep what they save. `out` is not touched unless every notebook succeeds."""
    require_writable(out)
    run = provenance.this_run(parameters, notebooks)
    with tempfile.TemporaryDirectory() as staging, sources.watched(parameters) as loaded:
        execute(notebooks, {**parameters, "out": staging}, jobs=jobs)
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


def refresh(notebooks: list[Path], *, jobs: int = 1) -> None:
    """Renew the outputs in the notebooks themselves, with their default parameters: in all of them, or in none."""
    executed = execute(notebooks, {}, jobs=jobs)
    write_all({path: (nbformat.writes(tidy(notebook)) + "\n").encode() for path, notebook in executed.items()})


def execute(notebooks: list[Path], parameters: dict[str, Any], *, jobs: int = 1) -> dict[Path, Any]:
    """Run the notebooks, at most `jobs` at once, and return each as executed. Their copies stay in COPIES."""
    for name in ("papermill", "asyncio"):  # they would repeat what a NotebookError says, or grumble at an interrupt
        logging.getLogger(name).setLevel(logging.CRITICAL)
    require_writable(COPIES)
    COPIES.mkdir(parents=True, exist_ok=True)
    progress = Progress(len(notebooks))
    executed: dict[Path, Any] = {}
    with own_kernel():
        try:
            for group in schedule.groups(notebooks, parameters, jobs):
                executed |= _run_group(group, parameters, jobs, progress)
        finally:
            progress.close()
    return executed


def _run_group(group: list[Path], parameters: dict[str, Any], jobs: int, progress: Progress) -> dict[Path, Any]:
    """Each saves into a folder of its own. Where two use one name, the later notebook wins, whichever ends first."""
    with tempfile.TemporaryDirectory() as scratch:
        apart = "out" in parameters and len(group) > 1
        folders = {path: tempfile.mkdtemp(dir=scratch) for path in group} if apart else {}
        queue = [
            Job(path, parameters | ({"out": folders[path]} if apart else {}), COPIES / path.name, progress)
            for path in schedule.longest_first(group)
        ]
        _side_by_side(queue, jobs, progress)
        for folder in folders.values():
            shutil.copytree(folder, parameters["out"], dirs_exist_ok=True)
    return {job.path: job.executed for job in queue}


def _side_by_side(queue: list[Job], jobs: int, progress: Progress) -> None:
    """Start each in turn, as soon as there is room. The first failure, or an interruption, stops the others."""
    waiting = list(queue)
    running: dict[Future[None], Job] = {}
    with ThreadPoolExecutor(jobs) as threads:  # the work is done in the kernels, and a thread only waits for one
        try:
            while waiting or running:
                while waiting and len(running) < jobs and _may_start(waiting[0], list(running.values())):
                    job = waiting.pop(0)
                    progress.started(job.path.stem)
                    running[threads.submit(job.run)] = job
                for ended in wait(running, LOOK_EVERY_S, FIRST_COMPLETED).done:
                    job = running.pop(ended)
                    ended.result()
                    progress.finished(job.path.stem, job.seconds)
                if running:
                    progress.status("; ".join(map(str, running.values())))
        finally:
            for job in queue:
                job.interrupt()
            _see_out(running)


def _may_start(job: Job, running: list[Job]) -> bool:
    """A notebook runs alone until its last timed cell has ended. A neighbour would slow some methods and not others."""
    return not running or not any(one.timed_cells_left for one in (job, *running))


def _see_out(running: dict[Future[None], Job]) -> None:
    """Return once all their kernels have ended. Another Ctrl-C cuts their time to tidy up."""
    deadline = time.monotonic() + GRACE_S
    while not all(future.done() for future in running):
        try:
            if wait(running, LOOK_EVERY_S).not_done and time.monotonic() > deadline:
                for job in running.values():
                    job.kill()
        except KeyboardInterrupt:
            deadline = 0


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
