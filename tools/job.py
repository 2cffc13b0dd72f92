"""One notebook's run by papermill, in a kernel of its own. One thread runs it, and another may watch and stop it."""

import asyncio
import signal
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import nbformat
import papermill
from jupyter_client import AsyncKernelManager

from . import NotebookError
from .arguments import defaults, keeps_work
from .progress import Progress

CELL_TIMEOUT_S = 3600  # with the defaults; a user's own parameters, methods or model may take any time
OUTPUT_TIMEOUT_S = 60  # for a finished cell's last output to arrive; nbclient's own 4 s are short on a busy machine
TIMED = "timed"  # the tag of a cell that measures times, and so must have the machine to itself


class Job:
    """The notebook at `path`, with those of the `parameters` that it declares. Its executed `copy` is kept."""

    def __init__(self, path: Path, parameters: dict[str, Any], copy: Path, progress: Progress) -> None:
        self.path, self.parameters, self.copy, self._progress = path, parameters, copy, progress
        cells = [cell for cell in nbformat.read(path, as_version=4).cells if cell.cell_type == "code"]
        self._cells, self._cells_done = len(cells), 0
        self.timed_cells_left = sum(TIMED in _tags(cell) for cell in cells)
        self.executed: Any = None
        self.seconds = 0.0
        self._manager: AsyncKernelManager | None = None
        self._in_a_cell = self._stopped = False

    def __str__(self) -> str:
        return f"{self.path.stem}, {self._cells_done} of {self._cells} cells"

    def run(self) -> None:
        """Run the notebook, and return once its kernel has ended."""
        job, started = self, time.perf_counter()

        class Manager(AsyncKernelManager):  # papermill makes it, and would not tell us
            def __init__(self, **options: Any) -> None:
                super().__init__(**options)
                job._manager = self

        warnings = SimpleNamespace(write=lambda text: self._progress.write(text, self.path.stem), flush=lambda: None)
        self.copy.unlink(missing_ok=True)
        try:
            with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as elsewhere:
                self.executed = papermill.execute_notebook(
                    _literal(self.path),
                    _literal(self.copy),
                    {name: self.parameters[name] for name in defaults(self.path) if name in self.parameters},
                    kernel_name="python3",
                    kernel_manager_class=Manager,
                    # The kernel's folder. papermill's `cwd` would change that of all our threads.
                    resources={"metadata": {"path": elsewhere if keeps_work(self.path) else str(self.path.parent)}},
                    progress_bar=False,
                    stderr_file=warnings,
                    execution_timeout=None if self.parameters.keys() - {"out"} else CELL_TIMEOUT_S,
                    iopub_timeout=OUTPUT_TIMEOUT_S,
                    request_save_on_cell_execute=False,
                    on_cell_execute=self._before_cell,
                    on_cell_executed=self._after_cell,
                )
        except Exception as error:
            raise NotebookError(self._explain(error)) from error
        finally:
            self._manager = None
        self.seconds = time.perf_counter() - started

    def interrupt(self) -> None:
        """Interrupt the cell that runs, which may then tidy up, and begin no other."""
        self._stopped = True
        if self._in_a_cell:
            self._tell_kernel("send_signal", signal.SIGINT)

    def kill(self) -> None:
        self._stopped = True
        self._tell_kernel("kill")

    def _tell_kernel(self, method: str, *arguments: int) -> None:
        """Its provisioner also reaches the processes that a kernel has started, and knows the way on Windows."""
        if provisioner := getattr(self._manager, "provisioner", None):
            with suppress(OSError, AttributeError):  # the kernel has just ended
                asyncio.run(getattr(provisioner, method)(*arguments))

    def _before_cell(self, **_: Any) -> None:
        self._in_a_cell = True
        if self._stopped:
            raise InterruptedError

    def _after_cell(self, cell: Any, **_: Any) -> None:
        self._in_a_cell = False
        self._cells_done += "injected-parameters" not in _tags(cell)
        self.timed_cells_left -= TIMED in _tags(cell)

    def _explain(self, error: Exception) -> str:
        name, copy = self.path.name, self.copy
        cause = f"{getattr(error, 'ename', type(error).__name__)}: {getattr(error, 'evalue', error)}"
        cells = nbformat.read(copy, as_version=4).cells if copy.exists() else []
        code = [cell for cell in cells if cell.cell_type == "code" and "injected-parameters" not in _tags(cell)]
        begun = [cell for cell in code if cell.metadata.get("papermill", {}).get("start_time")]
        if not begun:
            return f"{name} could not start: {cause}"
        source = "\n".join(f"    {line}" for line in begun[-1].source.splitlines())
        return f"{name} failed in code cell {len(begun)}:\n{source}\n{cause}\nThe traceback is in {copy}"


def _tags(cell: Any) -> list[str]:
    return cell.metadata.get("tags", [])


def _literal(path: Path) -> str:
    """papermill takes a path for a template, in which {name} stands for a parameter."""
    return str(path).replace("{", "{{").replace("}", "}}")
