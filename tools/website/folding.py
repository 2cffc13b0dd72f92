"""Which of a notebook's code a page folds away: the set-up and the drawing."""

import re
from typing import Any

IMPORTS = re.compile(r"^(import|from) \w", re.MULTILINE)
PLOTS = re.compile(r"\bplt\.|\.subplots\(")


def label(cell: Any) -> str | None:
    """The words on the fold that hides this cell's code, or None if the code is there to be read."""
    tags = cell.metadata.get("tags", [])
    shown = {kind for output in cell.outputs for kind in output.get("data", {})}
    if "show-input" in tags:
        return None
    if "parameters" in tags:
        return "Settings"
    if "image/png" in shown:
        return "Code for the picture"
    if not cell.outputs and IMPORTS.search(cell.source):
        return "Set-up"
    if not cell.outputs and PLOTS.search(cell.source):
        return "Code for drawing"
    if "text/markdown" in shown or "hide-input" in tags:
        return "Code"
    return None
