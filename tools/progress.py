"""How running notebooks show that they are alive: a live line on a terminal, and now and then a line in a log file."""

import shutil
import sys
import threading
import time

QUIET_S = 20.0  # the longest that a log stays silent


class Progress:
    """All that is printed while the notebooks run. Any thread may call it."""

    def __init__(self, total: int) -> None:
        self.total, self.done = total, 0
        self._lock = threading.Lock()
        self._terminal = sys.stdout.isatty()
        self._live = ""  # the line that a terminal shows below the others
        self._speaker: str | None = None  # the notebook whose words were printed last
        self._line_is_open = False
        self._started = self._last_status = time.monotonic()

    def started(self, name: str) -> None:
        if not self._terminal:
            self.write(f"{name} ...\n")

    def finished(self, name: str, seconds: float) -> None:
        self.done += 1
        self.write(f"[{self.done}/{self.total}] {name}: {seconds:.0f} s\n")

    def status(self, text: str) -> None:
        """Say how far the running notebooks are."""
        now = time.monotonic()
        text = f"after {now - self._started:.0f} s: {text}"
        if self._terminal:
            with self._lock:
                if not self._line_is_open:  # it may be a cell's own progress bar
                    self._draw(text[: shutil.get_terminal_size().columns - 1])
        elif now - self._last_status >= QUIET_S:
            self._last_status = now
            self.write(f"{text}\n")

    def write(self, text: str, speaker: str | None = None) -> None:
        """Print our own `text`, or that of the notebook `speaker` under its name."""
        with self._lock:
            if speaker != self._speaker:
                text = "\n" * self._line_is_open + (f"From {speaker}:\n" if speaker else "") + text
            self._draw("")
            print(text, end="", flush=True)
            self._speaker, self._line_is_open = speaker, text[-1:] not in ("", "\n")

    def close(self) -> None:
        self.write("")

    def _draw(self, live: str) -> None:
        if live != self._live:
            print(f"\r{' ' * len(self._live)}\r{live}", end="", flush=True)
            self._live = live
