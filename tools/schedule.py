"""Which notebooks may run side by side, in what order they start, and how many the machine has room for."""

from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from .arguments import keeps_work

# None of these reads what another saves. Started in this order, they keep the cores busy to the end.
LONGEST_FIRST = (
    "06_comparison",
    "07_replication",
    "09_your_own_problem",
    "08_beyond_the_paper",
    "05_evolution",
    "04_weighted_sum",
    "11_solutions",
    "02_ocdma_network",
    "01_dominance_and_trust_regions",
    "03_hypervolume",
    "12_template",
    "10_playground",
    "00_start_here",
)
BYTES_PER_JOB = 2**30  # a small run takes 300 MB; the rest is room for large networks and a user's own methods
CGROUPS, OWN_CGROUPS = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")


def groups(notebooks: list[Path], parameters: dict[str, Any], jobs: int) -> list[list[Path]]:
    """The notebooks in groups that run one after another. Those of one group run side by side.

    A notebook that we do not know may read what those before it have saved, so it is a group of its own. Two that keep
    their work in the user's `folder` are never in one group.
    """

    def fits(path: Path, group: list[Path]) -> bool:
        known = all(one.stem in LONGEST_FIRST for one in (path, *group))
        same_folder = "folder" in parameters and keeps_work(path) and any(map(keeps_work, group))
        return jobs > 1 and known and not same_folder

    found: list[list[Path]] = []
    for path in notebooks:
        if found and fits(path, found[-1]):
            found[-1].append(path)
        else:
            found.append([path])
    return found


def longest_first(group: list[Path]) -> list[Path]:
    return sorted(group, key=lambda path: LONGEST_FIRST.index(path.stem)) if len(group) > 1 else group


def default_jobs(parameters: dict[str, Any]) -> int:
    """One notebook for each core, as far as the memory goes."""
    if Path(parameters.get("network", "")).suffix.lower() == ".py":
        return 1  # several notebooks call a user's model, which may have one licence, or one file to work in
    from joblib import cpu_count  # it heeds a container's share of the cores

    return max(1, min(cpu_count(), free_bytes() // BYTES_PER_JOB))


def free_bytes() -> int:
    """The memory that is free, or less if Linux sets us a limit, as it does in a container or a batch job."""
    limits = [psutil.virtual_memory().available]
    for file in _limit_files():
        with suppress(OSError, ValueError):  # there is no such file, or it says "max"
            limits.append(int(file.read_text()))
    return min(limits)


def _limit_files() -> list[Path]:
    """Where a limit may stand: in our own control group or any above it, under either version of those groups."""
    try:
        lines = OWN_CGROUPS.read_text().splitlines()
    except OSError:
        return []
    files = []
    for line in lines:
        _, controllers, group = line.split(":", 2)
        own = Path(group.lstrip("/"))
        for folder in (own, *own.parents):
            if not controllers:
                files.append(CGROUPS / folder / "memory.max")
            elif "memory" in controllers.split(","):
                files.append(CGROUPS / "memory" / folder / "memory.limit_in_bytes")
    return files
