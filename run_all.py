"""Check the command line, find or make an environment, and hand over to tools.runner there."""

import os
import sys

TOO_OLD = "paretolib needs Python 3.11 or newer, and {} is {}. The variable PYTHON tells run_all.sh to use another."


def main() -> int:
    if sys.version_info[:2] < (3, 11):  # noqa: UP036 - this is what an old Python is told
        sys.exit(TOO_OLD.format(sys.executable, sys.version.split()[0]))
    sys.path.insert(0, os.path.dirname(os.path.realpath(__file__)))  # PYTHONSAFEPATH would keep it out
    from tools import arguments, environment, processes, settings

    if not (sys.flags.ignore_environment and sys.flags.no_user_site):  # start again, the way that run_all.sh does
        return processes.become([sys.executable, "-E", "-s", __file__, *sys.argv[1:]], dict(os.environ))
    request = arguments.parse(sys.argv[1:])  # a mistake is refused before anything is installed
    python = environment.prepare(peers=request.command == "benchmark")
    if settings.has_own_import_path():
        print("run_all.sh does not use PYTHONPATH. Install what you need with: " + python + " -m pip", flush=True)
    variables = settings.variables(keep_jupyter=request.command == "lab")
    return processes.become([python, "-P", "-m", "tools.runner", *sys.argv[1:]], variables)


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:  # the installer or the runner has said so already
        sys.exit(130)
