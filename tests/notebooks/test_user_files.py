"""A user's Python files: where they fail, and which neighbours they get."""

import subprocess
import sys

import pytest

from companion import user_files


def write(folder, **files):
    for name, text in files.items():
        path = folder / f"{name.replace('__', '/')}.py"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
    return folder / "main.py"


def test_the_failing_line_is_the_last_of_the_users_own(tmp_path):
    main = write(tmp_path, main="import faulty", faulty="import numpy as np\nnp.random.default_rng(1).normal(0, -1)")
    with pytest.raises(ValueError, match=r"^faulty.py, line 2: ValueError: scale"):
        user_files.run(main)


@pytest.mark.slow
def test_a_cell_is_named_by_its_number():
    cells = [
        "from companion.user_files import failing_line",
        "def mine():\n    1 / 0",
        "try: mine()\nexcept Exception as error: print(failing_line(error))",
    ]
    program = f"""
from IPython import InteractiveShell
from traitlets.config import Config
shell = InteractiveShell.instance(config=Config(HistoryManager={{"enabled": False}}))
for cell in {cells!r}: shell.run_cell(cell, store_history=True)"""
    printed = subprocess.check_output([sys.executable, "-c", program], cwd=user_files.PROJECT / "notebooks", text=True)
    assert printed == "cell [2], line 2\n"
