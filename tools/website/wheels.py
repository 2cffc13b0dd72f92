"""The wheels that a browser needs and Pyodide lacks, packed from what is here so that the build needs no network."""

import io
import zipfile
from importlib import metadata
from pathlib import Path

from .. import NOTEBOOKS, ROOT

INSTALLED = ("comm", "ipywidgets", "openpyxl", "et_xmlfile")  # all pure Python
OURS = "paretolib-0"  # a wheel's name needs a version, and nothing in the browser asks for it
START = Path(__file__).parent / "browser" / "start.py"  # IPython runs it, as its configuration file
METADATA = "Metadata-Version: 2.1\nName: paretolib\nVersion: 0\n"


def build() -> dict[str, bytes]:
    """The wheels, by file name."""
    contents = {OURS: _ours()} | {f"{name}-{metadata.version(name)}": _installed(name) for name in INSTALLED}
    return {f"{stem}-py3-none-any.whl": _zip(files) for stem, files in contents.items()}


def _ours() -> dict[str, bytes]:
    """The library, the notebooks' package, the example files, and the script that a kernel starts with."""
    data = f"{OURS}.data/data"  # unpacked at the root of the kernel's file system
    return {
        **_folder(ROOT / "paretolib", "paretolib"),
        **_folder(NOTEBOOKS / "companion", "companion"),
        **_folder(ROOT / "examples", f"{data}/share/paretolib/examples"),
        f"{data}/etc/ipython/ipython_config.py": START.read_bytes(),
        f"{OURS}.dist-info/METADATA": METADATA.encode(),
        f"{OURS}.dist-info/LICENSE": (ROOT / "LICENSE").read_bytes(),
    }


def _folder(folder: Path, name: str) -> dict[str, bytes]:
    paths = [path.relative_to(folder) for path in folder.rglob("*") if path.is_file()]
    kept = [path for path in paths if not any(part.startswith((".", "__pycache__")) for part in path.parts)]
    return {f"{name}/{path.as_posix()}": (folder / path).read_bytes() for path in kept}


def _installed(name: str) -> dict[str, bytes]:
    paths = [path for path in metadata.files(name) or [] if path.suffix != ".pyc" and ".." not in path.parts]
    return {path.as_posix(): path.read_binary() for path in paths if path.name != "direct_url.json"}  # a local path


def _zip(files: dict[str, bytes]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in sorted(files.items()):
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)  # undated: the same bytes each time
    return buffer.getvalue()
