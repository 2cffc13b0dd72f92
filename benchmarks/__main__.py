"""The full benchmark. It rewrites benchmarks/ and its figures in the docs, and needs the `peers` extra."""

import argparse
import json
import os
import platform
import re
import time
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

from .problems import RESULTS
from .studies import STUDIES, fronts
from .tables import filled

PAGES = (RESULTS.parent / "docs" / "adaptive.md", RESULTS.parent / "README.md")
SEEDS = range(1, 12)
PACKAGES = ("numpy", "scipy", "pymoo", "pygmo", "comocma", "cma")


def machine() -> dict[str, object]:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    return {
        "processor": f"{model[1] if model else platform.processor()} ({platform.machine()}, {platform.system()})",
        "cores": os.cpu_count(),
        "seeds": len(SEEDS),
        "versions": {"Python": platform.python_version()} | {name: version(name) for name in PACKAGES},
    }


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser("run_all.sh benchmark", description=__doc__)
    parser.add_argument("studies", nargs="*", help=f"any of {', '.join(STUDIES)} (default: all), or fronts")
    names = parser.parse_args(arguments).studies or list(STUDIES)
    if unknown := [name for name in names if name not in (*STUDIES, "fronts")]:
        parser.error(f"no study is called {unknown[0]}; choose from {', '.join(STUDIES)}, fronts")
    if missing := [name for name in PACKAGES if find_spec(name) is None]:
        parser.error(f"{missing[0]} is not installed; run: python -m pip install -e '.[notebooks,peers]'")
    for name in sorted(names, key=lambda name: name != "fronts"):  # the others are scored against the fronts
        started = time.perf_counter()
        print(f"{name} ...", end=" ", flush=True)
        table = fronts() if name == "fronts" else STUDIES[name](SEEDS).round({"share": 6, "seconds": 5})
        table.to_csv(RESULTS / f"{name}.csv", index=False, float_format="%.10g", lineterminator="\n")
        print(f"{time.perf_counter() - started:.0f} s")
        if name == "race":  # the one study that measures time
            (RESULTS / "hardware.json").write_text(f"{json.dumps(machine(), indent=2)}\n")
    for page in PAGES:
        page.write_bytes(filled(page.read_text(encoding="utf-8")).encode())


if __name__ == "__main__":
    main()
