"""Stopping a method whose budget is spent, even one that catches every exception and tries again."""

import dis
import sys
from types import FrameType
from typing import Any

PATIENCE = 1000  # how often a method is stopped before we give up


class BudgetSpent(BaseException):
    """Ends a method's run. Like Ctrl-C, it passes through any `except Exception` in the method."""


class Stopper:
    """The method runs inside `with stopper:`, and `stop` leaves that block. `forced` says whether the method resisted.

    >>> with Stopper() as stopper:
    ...     stopper.stop()
    >>> stopper.forced
    False
    """

    def __init__(self) -> None:
        self.attempts, self.forced = 0, False

    def __enter__(self) -> "Stopper":
        self._block, self._debugger, self._handled = sys._getframe(1), sys.gettrace(), sys.exception()
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> bool:
        if self.attempts > 1:
            sys.settrace(self._debugger)
        del self._block
        return self.attempts > 0 and isinstance(error, BudgetSpent | Exception)  # the stop, or a failure that it caused

    def stop(self) -> None:
        """Raise BudgetSpent. If that has been caught before, raise it once more from the first line after the handler.

        A bare `except:` catches whatever is raised inside its `try`. So we follow the method line by line, as a
        debugger does, until it is outside. If that is of no use, or it asks from another thread, `stop`
        returns, and the method may run to its own end.
        """
        self.attempts += 1
        if self.attempts > 1:
            frames = self._frames_inside_block()
            if not frames or self.attempts > PATIENCE:
                return
            for frame in frames:
                frame.f_trace = self._follow
            sys.settrace(lambda frame, event, value: None)  # turns tracing on, and follows no new call
        raise BudgetSpent

    def _frames_inside_block(self) -> list[FrameType]:
        frames: list[FrameType] = []
        frame = sys._getframe(1).f_back
        while frame is not None and frame is not getattr(self, "_block", None):
            frames.append(frame)
            frame = frame.f_back
        return frames if frame else []

    def _follow(self, frame: FrameType, event: str, value: object) -> Any:
        entering_a_handler = dis.opname[frame.f_code.co_code[frame.f_lasti]] == "PUSH_EXC_INFO"
        if event == "line" and not entering_a_handler and sys.exception() is self._handled:
            self.forced = True
            raise BudgetSpent
        return self._follow
