"""What a kernel in the browser runs before the first cell, so that no notebook needs an install cell."""

import hashlib
import importlib
import io
import os
import sys
import sysconfig
import zipfile
from importlib.machinery import ModuleSpec, PathFinder

import js
import pyodide_js


class FetchOnImport:
    """Downloads one of Pyodide's packages at the moment when it is first imported.

    The kernel itself fetches what a cell imports, but cannot see that `result.to_frame()` will import pandas.
    Only the packages named are fetched: libraries try many optional imports, and Pyodide has hundreds of packages.
    """

    def __init__(self, names: list[str]) -> None:
        self.names = names
        self.packages = pyodide_js.lockfile.packages.to_py()

    def find_spec(self, name: str, *_where: object) -> ModuleSpec | None:
        if name not in self.names:
            return None
        self.install(name)
        importlib.invalidate_caches()
        return PathFinder.find_spec(name)

    def install(self, name: str) -> None:
        package = self.packages[name.lower().replace("_", "-")]
        if hasattr(pyodide_js.loadedPackages, package["name"]):
            return
        for dependency in package["depends"]:
            self.install(dependency)
        url = js.URL.new(package["file_name"], pyodide_js.lockfileBaseUrl).href
        wheel = download(url)
        if hashlib.sha256(wheel).hexdigest() != package["sha256"]:
            raise ImportError(f"could not download {name} from {url}; check the connection and run the cell again")
        zipfile.ZipFile(io.BytesIO(wheel)).extractall(sysconfig.get_path("purelib"))
        setattr(pyodide_js.loadedPackages, package["name"], "default channel")  # or the kernel would fetch it again


def download(url: str) -> bytes:
    """The answer's body, or nothing. It blocks, as an import must; a kernel may, since it is not the page's thread."""
    request = js.XMLHttpRequest.new()
    request.open("GET", url, False)
    request.responseType = "arraybuffer"
    try:
        request.send()
    except Exception:  # the browser's NetworkError
        return b""
    return request.response.to_bytes()


sys.meta_path.append(FetchOnImport(os.environ["FETCH_ON_IMPORT"].split()))

# The working folder comes last: each look into it is a round trip to the page, and every import would make one.
sys.path[:] = [*filter(None, sys.path), ""]

# With a service worker, the kernel sees the files of the file browser, at /drive. Plain http on a room's network allows
# none. The kernel then works beside the wheel's copy of examples/, so that ../examples is found either way.
if not os.path.exists("/drive"):
    os.mkdir("/share/paretolib/notebooks")
    os.chdir("/share/paretolib/notebooks")
